"""Where a parent is a track of several rows, such as an axis: which row bears the child."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles
from mtg_entropy.formats.tables.references import References
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import as_numbers
from mtg_entropy.runtime.parent_arrays import n_children, path_sums


def bearers_in_tracks(
    table: Table, roles: Roles, found: References, before: np.ndarray
) -> np.ndarray:
    """The row of the rank that a column such as `parent_rank` gives, or else the last."""
    last, tips = np.arange(len(table)), np.flatnonzero(n_children(before) == 0)
    last[found.holder[tips]] = tips
    bearer = np.where(found.parent < 0, -1, last[found.parent])
    names = column_names.matching(column_names.INSERTION, set(table.columns) - {str(roles.parent)})
    if not names or (wanted := as_numbers(table.values(names[0]))) is None:
        return bearer
    rank = as_numbers(table.values(roles.time)) if roles.time else None
    rank = path_sums(before, np.ones(len(table))) if rank is None else rank
    places = pd.MultiIndex.from_arrays([found.holder, rank])
    once = np.flatnonzero(~places.duplicated())
    at = np.append(once, -1)[
        places[once].get_indexer(pd.MultiIndex.from_arrays([found.parent, wanted]))
    ]
    for line in table.lines[(at < 0) & (bearer >= 0) & (before < 0)].tolist():
        message = f"its parent has no row of this {names[0]}, so it is taken to grow from the last."
        table.doubts.add("insertion", line, message)
    return np.where(at < 0, bearer, at)
