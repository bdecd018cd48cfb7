"""Rows without a parent that are no plants: twigs that a scan left detached."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.errors import listing, warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, groups_of
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import as_numbers, plain
from mtg_entropy.runtime.parent_arrays import roots_of

_TINY = 0.05  # of the largest tree of its plant or file


def bearing_roots(
    table: Table, roles: Roles, parent: np.ndarray, is_lost: np.ndarray
) -> np.ndarray:
    """For each row, the root of its plant. A twig goes with the last true root above it."""
    if not roles.has_parents:
        return np.zeros(len(table), np.int64) if roles.time is None else roots_of(parent)
    top, roots = roots_of(parent), np.flatnonzero((parent < 0) & ~is_lost)
    if len(roots) < 2:
        return top
    plant, is_twig = groups_of(table, roles.tree)[roots], np.zeros(len(roots), bool)
    if column_names.matching(column_names.ORDER, table.columns):
        is_twig = _rises(table, column_names.ORDER, roots, plant)
    elif column_names.cylinders(table.columns).start and not roles.is_ours:
        sizes = pd.Series(np.bincount(top)[roots])
        is_twig = (sizes < _TINY * sizes.groupby(plant).transform("max")).to_numpy()
    if column_names.matching("positioninbranch", table.columns):
        is_twig = is_twig | _rises(table, "branch", roots, plant)  # TreeQSM gives them order 0
    _tell(table, roles, roots[is_twig])
    true_roots, base = roots[~is_twig], np.arange(len(table))
    base[roots] = true_roots[(np.searchsorted(true_roots, roots, "right") - 1).clip(min=0)]
    return base[top]


def _rises(table: Table, pattern: str, roots: np.ndarray, plant: np.ndarray) -> np.ndarray:
    """Which roots have more in that column than the least of their plant."""
    names = column_names.matching(pattern, table.columns)
    if not names or (values := as_numbers(table.values(names[0]))) is None:
        return np.zeros(len(roots), bool)
    return values[roots] > pd.Series(values[roots]).groupby(plant).transform("min").to_numpy()


def _tell(table: Table, roles: Roles, twigs: np.ndarray) -> None:
    outcome = "stays a tree of its own, within its plant, and its order() counts from 0."
    if table.lines.any():
        cause = "this row has no parent, but looks like a detached twig and not like the base of a"
        for line in table.lines[twigs].tolist():
            table.doubts.add("detached", line, f"{cause} plant. It {outcome}")
    elif len(twigs):
        names = map(plain, table.values(roles.vertex)[twigs]) if roles.vertex else twigs + 1
        warn(
            f"there is no parent for {roles.vertex or 'row'} {listing(names, 12)}. Each looks like "
            f"a detached twig and not like the base of a plant. It {outcome}",
            at=table.name,
        )
