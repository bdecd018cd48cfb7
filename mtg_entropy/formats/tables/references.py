"""The row that each value of a column of parents refers to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.formats.tables.column_roles import (
    NO_PARENT,
    Roles,
    as_text,
    groups_of,
    identifiers,
)
from mtg_entropy.formats.tables.table import Table


class References(NamedTuple):
    ids: pd.Index  # what each row goes by: its own id, its track's, or its number
    above: pd.Index  # its parent's, as typed
    holder: np.ndarray  # the first row that goes by the same id, in the same plant
    parent: np.ndarray  # the first row that goes by its parent's, or -1
    is_unknown: np.ndarray  # it names a parent, and no row goes by that name

    @property
    def has_marked_roots(self) -> bool:
        """A list of edges has none: its roots hang on a node that has no row."""
        return bool(((self.parent < 0) & ~self.is_unknown).any())


def references(table: Table, roles: Roles) -> References:
    above, plant = identifiers(table, str(roles.parent)), groups_of(table, roles.tree)
    if name := roles.track[0] if roles.track else roles.vertex:
        ids = identifiers(table, name)
    else:
        # Each plant counts its own rows, unless some parents lie beyond any plant's last.
        is_shared = (
            above.dtype != object and above.max() >= np.bincount(plant).max() + roles.first_row
        )
        counted = np.zeros_like(plant) if is_shared else plant
        ids = pd.Index(pd.Series(counted).groupby(counted).cumcount().to_numpy() + roles.first_row)
    if ids.dtype == object or above.dtype == object:
        ids, above = as_text(ids), as_text(above)
    codes, distinct = ids.factorize()
    wanted = distinct.get_indexer(above)
    if (plant[_first_rows(codes)[codes]] != plant).any():  # each plant numbers its own
        codes, keys = pd.Index(plant * (len(distinct) + 1) + codes).factorize()
        wanted = np.where(wanted < 0, -1, keys.get_indexer(plant * (len(distinct) + 1) + wanted))
    first = _first_rows(codes)
    holder, parent = first[codes], np.where(wanted < 0, -1, first[wanted])
    is_marked = np.array(above.isna() | above.isin(NO_PARENT))
    is_unknown = (parent < 0) & ~is_marked
    if not roles.is_ours:  # some programs make the root its own parent
        is_own = parent == holder
        parent[is_own & (is_marked | (parent >= 0).all())] = -1
    return References(ids, above, holder, parent, is_unknown)


def _first_rows(codes: np.ndarray) -> np.ndarray:
    """By code, of which -1 is one."""
    first = np.zeros(codes.max() + 2, np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first
