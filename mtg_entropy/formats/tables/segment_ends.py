"""Segments that have only their two ends: the parent is the one that ends where another starts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, groups_of
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.runtime.parent_arrays import roots_of


def meet_at_their_ends(table: Table, roles: Roles) -> bool:
    start, end, _ = column_names.cylinders(table.columns)
    if not (start and end and all(is_numeric(table.values(x)) for x in (*start, *end))):
        return False
    return bool((parents_by_ends(table, roles) >= 0).mean() >= 0.5)


def parents_by_ends(table: Table, roles: Roles) -> np.ndarray:
    start, end, _ = column_names.cylinders(table.columns)
    points = np.vstack([np.column_stack([table.values(x) for x in axes]) for axes in (start, end)])
    lengths = np.linalg.norm(points[len(table) :] - points[: len(table)], axis=1)
    unit = 1e-6 * (np.nanmedian(lengths) or 1) if np.isfinite(lengths).any() else 1
    codes = np.tile(groups_of(table, roles.tree), 2)
    for axis in np.round(points / unit).T:
        codes = pd.factorize(codes * (len(axis) + 1) + pd.factorize(axis)[0] + 1)[0]
    starts, ends = np.split(codes, 2)
    ending = np.full(codes.max() + 1, -1)
    bearers = np.flatnonzero(lengths > 0)[::-1]  # of several that end at one point, the first
    ending[ends[bearers]] = bearers
    parent = np.where(np.isnan(points[: len(table)]).any(axis=1), -1, ending[starts])
    top = roots_of(parent)
    parent[top[parent[top] >= 0]] = -1  # a loop is opened
    return parent
