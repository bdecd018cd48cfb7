"""The length of each unit along the points that were digitised. None is ever filled in."""

from __future__ import annotations

from functools import partial

import numpy as np

from mtg_entropy.errors import error_about
from mtg_entropy.forest.drawn_tree import drawn_tree_of
from mtg_entropy.forest.measured_points import measured_points
from mtg_entropy.forest.units import Units
from mtg_entropy.formats.values.columns import as_numbers
from mtg_entropy.runtime.parent_arrays import path_sums, roots_of


def measured_lengths(units: Units) -> np.ndarray:
    """From its bearer's top, or a cylinder's own start, to its tip; NaN unless both are known."""
    frame = drawn_tree_of(units.flat)
    if (points := measured_points(frame, partial(_coordinate, units))) is None:
        raise error_about(
            units.flat.name,
            "has no coordinates, such as XX, YY and ZZ, which length() and --merge need.",
            "If it has lengths of its own, name their feature, as in sum(Length).",
        )
    top, base, start = points
    has_point = ~np.isnan(top[:, 0])
    # The last point before each element, on the way up from the root.
    last = roots_of(np.where(has_point, -1, frame.parent))
    reached = np.where(has_point[last, None], top[last], base[last])
    is_root = frame.parent < 0
    before = np.where(is_root[:, None], base, reached[frame.parent])
    has_start = ~np.isnan(start[:, 0])
    before[has_start] = start[has_start]
    has_base = np.where(is_root, ~np.isnan(base[:, 0]), has_point[frame.parent]) | has_start
    is_foot = is_root & ~has_base & units.is_merged  # the first node of a skeleton is no wood
    steps = np.where(has_point & ~is_foot, np.linalg.norm(top - before, axis=1), 0)
    owner = units.owner[frame.position]
    inside = np.where(owner == owner[frame.parent], frame.parent, -1)
    tip = frame.tip[_last_members(units)]
    first = roots_of(inside)[tip]
    has_base |= is_foot & has_point
    is_measured = has_base[first] & has_point[tip] & ~is_foot[tip]
    return np.where(is_measured, path_sums(inside, steps)[tip], np.nan)


def _last_members(units: Units) -> np.ndarray:
    depth = path_sums(units.flat.parent, np.ones_like(units.flat.parent))
    members = units.members[np.argsort(depth[units.members], kind="stable")]
    last = units.basal.copy()
    last[units.owner[members]] = members  # the last one written wins
    return last


def _coordinate(units: Units, name: str) -> np.ndarray:
    """At the date and without the missing codes of the analysis."""
    positions, column = units.feature(name)
    found = np.full(len(units.flat.ids), np.nan)
    found[positions] = as_numbers(column)
    return np.where(np.isfinite(found), found, np.nan)
