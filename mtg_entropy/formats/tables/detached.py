"""Rows without a parent that are no plants: twigs that a scan left detached."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, groups_of
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import as_numbers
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
    orders = column_names.matching(column_names.ORDER, table.columns)
    if orders and (order := as_numbers(table.values(orders[0]))) is not None:
        is_twig = order[roots] > pd.Series(order[roots]).groupby(plant).transform("min").to_numpy()
    elif column_names.cylinders(table.columns).start and not roles.is_ours:
        sizes = pd.Series(np.bincount(top)[roots])
        is_twig = (sizes < _TINY * sizes.groupby(plant).transform("max")).to_numpy()
    for line in table.lines[roots[is_twig]].tolist():
        message = (
            "this row has no parent, but looks like a detached twig and not like the base of a "
            "plant. It stays a tree of its own, within its plant, and its order() counts from 0."
        )
        table.doubts.add("detached", line, message)
    true_roots, base = roots[~is_twig], np.arange(len(table))
    base[roots] = true_roots[(np.searchsorted(true_roots, roots, "right") - 1).clip(min=0)]
    return base[top]
