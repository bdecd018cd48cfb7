"""Walks over a parent array that never recurse, since a tree can be a million vertices deep."""

from __future__ import annotations

import numpy as np


def n_children(parent: np.ndarray) -> np.ndarray:
    return np.bincount(parent + 1, minlength=len(parent) + 1)[1:]


def roots_of(parent: np.ndarray) -> np.ndarray:
    """The root above each vertex, by pointer doubling. On a cycle, a vertex that has a parent."""
    top = np.where(parent < 0, np.arange(len(parent)), parent)
    for _ in range(len(parent).bit_length()):
        top, below = top[top], top
        if np.array_equal(top, below):
            break
    return top


def path_sums(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each vertex, the sum of `values` from its root down to itself, by pointer doubling."""
    total, above = values.copy(), parent.copy()
    for _ in range(len(parent).bit_length()):
        climbing = np.flatnonzero(above >= 0)
        total[climbing] += total[above[climbing]]
        above[climbing] = above[above[climbing]]
    return total


def parents_first(parent: np.ndarray) -> np.ndarray:
    """An order in which parents precede their children: the given one, if it already is."""
    given = np.arange(len(parent))
    return given if (parent < given).all() else depth_first(parent)


def take_rows(parent: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The parent array of some rows, and the new place of each old row (-1 if left out).

    The latter has one more entry, so that it maps -1 to -1.
    """
    place = np.full(len(parent) + 1, -1)
    place[rows] = np.arange(len(rows))
    return place[parent[rows]], place


def subtree_sums(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each vertex, the sum of `values` over itself and its descendants, by pointer doubling."""
    total, above = values.astype(float), parent.copy()
    while (climbing := np.flatnonzero(above >= 0)).size:
        total += np.bincount(above[climbing], total[climbing], len(total))
        above[climbing] = above[above[climbing]]
    return total


def depth_first(parent: np.ndarray) -> np.ndarray:
    """The order in which each vertex is followed at once by its descendants."""
    size = subtree_sums(parent, np.ones(len(parent))).astype(int)
    siblings = np.argsort(parent, kind="stable")
    before = size[siblings].cumsum() - size[siblings]
    eldest = np.searchsorted(parent[siblings], parent[siblings])
    offset = np.empty_like(size)
    offset[siblings] = before - before[eldest] + 1
    return np.argsort(path_sums(parent, offset))
