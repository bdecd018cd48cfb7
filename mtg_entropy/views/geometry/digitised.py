"""A plant from its coordinates. XX, YY and ZZ are the top of a segment, at whatever scale."""

from __future__ import annotations

import numpy as np

from mtg_entropy.errors import unknown
from mtg_entropy.forest.drawn_tree import DrawnTree
from mtg_entropy.runtime.parent_arrays import path_sums
from mtg_entropy.views.geometry.sketch import directions

# Rotations, not mirror images, which would reverse the phyllotaxy.
_UPRIGHT = {
    "z": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "-z": [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "y": [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    "-y": [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
    "x": [[0, 0, -1], [0, 1, 0], [1, 0, 0]],
    "-x": [[0, 0, 1], [0, 1, 0], [-1, 0, 0]],
}


def guess_up(frame: DrawnTree, top: np.ndarray) -> str:
    """Digitisers often have z pointing down: the crown then lies below the base."""
    known = np.flatnonzero(~np.isnan(top[:, 2]))
    if frame.flat.linked and not np.ptp(top[known, 2]):  # traced on an image, whose y points down
        return "-y"
    depth = path_sums(frame.parent, np.ones_like(frame.parent))[known]
    plants, height = frame.plant[known], top[known, 2]
    order = np.lexsort((depth, plants))
    basal = order[np.searchsorted(plants[order], plants)]
    return "-z" if (height - height[basal]).sum() < 0 else "z"


def rotation(up: str) -> np.ndarray:
    if up not in _UPRIGHT:
        raise unknown("upward axis", up, _UPRIGHT)
    return np.array(_UPRIGHT[up], float).T


def filled(
    frame: DrawnTree, top: np.ndarray, base: np.ndarray, angle: float, phyllotaxy: float
) -> tuple[np.ndarray, np.ndarray]:
    """The base and top of every element, with the points that were not digitised filled in.

    They are spread evenly on the way to the next digitised point, along the axis if possible.
    What lies beyond the last one is sketched, and short.
    """
    parent, top = frame.parent, top.copy()
    target, steps = _next_points(frame, ~np.isnan(top[:, 0]))
    start = np.full_like(top, np.nan)
    for v in np.flatnonzero(parent < 0):
        first = top[target[v]] if target[v] >= 0 else np.zeros(3)
        start[v] = first if np.isnan(base[v, 0]) else base[v]
    for v in np.flatnonzero((target >= 0) & (steps > 0)):
        below = top[parent[v]] if parent[v] >= 0 else start[v]
        top[v] = below + (top[target[v]] - below) / (steps[v] + 1)
    start[parent >= 0] = top[parent[parent >= 0]]
    span = top - start
    length = np.linalg.norm(span, axis=1)
    usual = np.median(length[length > 0]) if (length > 0).any() else 1.0
    given = span / np.where(length > 0, length, np.nan)[:, None]
    guessed = directions(frame, np.ones(len(parent)), angle, phyllotaxy, given) * 0.6 * usual
    beyond = target < 0
    anchor = np.where(beyond[:, None], guessed + np.nan_to_num(start), top)
    top = path_sums(np.where(beyond & beyond[parent], parent, -1), anchor)
    start[parent >= 0] = top[parent[parent >= 0]]
    return start, top


def _next_points(frame: DrawnTree, is_known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each element, the digitised one that it leads to, or -1, and in how many steps."""
    n = len(is_known)
    target = np.where(is_known, np.arange(n), -1).tolist()
    cost = [(0, 0) if known else (n, 0) for known in is_known]  # branchings, then steps
    for v, p, branches in zip(
        range(n - 1, -1, -1), frame.parent[::-1].tolist(), frame.is_branch[::-1].tolist()
    ):
        if p >= 0 and target[v] >= 0 and (way := (cost[v][0] + branches, cost[v][1] + 1)) < cost[p]:
            target[p], cost[p] = target[v], way
    return np.array(target), np.array([steps for _, steps in cost])
