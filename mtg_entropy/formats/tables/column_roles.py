"""The parts that columns play in the shape of the trees, and how a user names them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import as_numbers, is_numeric, is_whole, plain
from mtg_entropy.formats.values.spellings import spelt

Columns = Mapping[str, "str | Sequence[str] | None"]
NO_PARENT = [-1, 0, "-1", "0"]  # unless it is an id
_NAMED_BY_USERS = ("vertex", "parent", "tree", "edge_type", "label", "time", "positions")
_MOST_WEIGHED = 40  # columns


class Roles(NamedTuple):
    vertex: str | None = None
    parent: str | None = None
    tree: tuple[str, ...] = ()  # together they name the plant
    edge_type: str | None = None
    label: str | None = None
    time: str | None = None  # orders the rows of a sequence, or of a track
    track: tuple[str, ...] = ()  # the rows that share these follow one another
    first_row: int = 1  # its number, where parents refer to rows
    by_ends: bool = False  # a segment's parent is the one that ends where it starts

    @property
    def is_ours(self) -> bool:
        """Whether the links have the very names that we write."""
        return [str(name).casefold() for name in self[:2]] == ["vertex", "parent"]

    @property
    def has_parents(self) -> bool:
        return self.parent is not None or self.by_ends

    @property
    def columns(self) -> set[str]:
        """Those that hold nothing but the shape."""
        return {x for x in (self.vertex, self.parent, *self.tree, self.edge_type, self.label) if x}

    @property
    def sequence(self) -> tuple[str, ...]:
        """The columns that together name a sequence."""
        return *self.tree, *self.track

    def free(self, table: Table) -> list[str]:
        """The columns that have no role yet."""
        taken = {*self.columns, self.time, *self.track}
        return [name for name in table.columns if name not in taken]


def checked_roles(table: Table, columns: Columns | None) -> dict[str, Any]:
    """With `tree` as a tuple, and `positions` as its first and last columns."""
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must name the roles, as in {"vertex": "ID", "parent": "up"}.')
    given: dict[str, Any] = {}
    for role, value in (columns or {}).items():
        if role not in _NAMED_BY_USERS:
            raise unknown("role of a column", role, _NAMED_BY_USERS)
        value = None if value == "none" and "none" not in table.columns else value
        names = [] if value is None else list(value) if isinstance(value, list | tuple) else [value]
        mark = {"tree": ",", "positions": ":"}.get(role)
        if mark and isinstance(value, str) and value not in table.columns:
            names = [name.strip() for name in value.split(mark)]
        for name in names:
            if name not in table.columns:
                raise unknown("column", name, table.columns, table.name)
        if names and role != "tree" and len(names) != (2 if mark else 1):
            wanted = "its first and last columns, as in node1:node9" if mark else "one column"
            raise InputError(f"The role {role} takes {wanted}.")
        given[role] = tuple(names) if mark else next(iter(names), None)
    return given


def identifiers(table: Table, name: str) -> pd.Index:
    """Integers where all spell integers, or else text."""
    numbers = as_numbers(column := table.values(name))
    if numbers is not None and is_whole(numbers) and not (np.abs(numbers) > 2**53).any():
        return pd.Index(numbers if np.isnan(numbers).any() else numbers.astype(np.int64))
    return as_text(pd.Index(table.text(name) if is_numeric(column) else column))


def as_text(ids: pd.Index) -> pd.Index:
    codes, distinct = ids.factorize()
    return pd.Index(np.array([*(str(plain(x)) for x in distinct), None], object)[codes], object)


def names_in(table: Table, name: str) -> pd.Index:
    """As `identifiers`, but 01 and 1 stay two names where both occur."""
    ids, typed = identifiers(table, name), table.columns[name]
    if ids.dtype == object:
        return pd.Index(spelt(ids.to_numpy()), object) if _has_accents(typed) else ids
    if isinstance(typed, str) and not re.search(r"(?:^|\0) *0\d", typed):
        return ids
    texts = as_text(pd.Index(table.text(name)))
    return texts if texts.nunique() > ids.nunique() else ids


def _has_accents(typed: str | np.ndarray) -> bool:
    return not (isinstance(typed, str) and typed.isascii())


def groups_of(table: Table, columns: Sequence[str]) -> np.ndarray:
    """A number for each combination of values, from 0 in the order of the rows."""
    found = np.zeros(len(table), np.int64)
    for name in columns:
        codes, distinct = names_in(table, name).factorize()
        found = pd.factorize(found * (len(distinct) + 1) + codes + 1)[0]
    return found


def discrete_columns(table: Table, columns: Sequence[str]) -> list[str]:
    """Those that could name something."""
    weighed = {name: table.values(name) for name in columns[:_MOST_WEIGHED]}
    return [name for name, x in weighed.items() if not is_numeric(x) or is_whole(x)]


def is_constant_within(values: np.ndarray, groups: np.ndarray) -> bool:
    codes = pd.factorize(values)[0]
    some = np.zeros(groups.max() + 1, codes.dtype)
    some[groups] = codes
    return bool((some[groups] == codes).all())


def n_runs(groups: np.ndarray) -> int:
    return int(np.count_nonzero(np.diff(groups))) + 1
