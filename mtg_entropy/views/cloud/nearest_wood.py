"""The cylinder whose surface is nearest to each point, found exactly in a tree of boxes.

A tree of points, such as SciPy's, knows no radius: it gives a trunk's bark to the nearest twig.
"""

from __future__ import annotations

from math import sqrt
from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.views.geometry.segments import Segments


class WoodTree(NamedTuple):
    """Box b holds boxes 2b and 2b + 1. The second half of them are the leaves, a cylinder each."""

    boxes: np.ndarray  # (2 * leaves, 6) the lowest and the highest corner
    cylinders: np.ndarray  # (leaves, 8) the start, the direction, the length and the radius
    segment: np.ndarray  # (leaves,) a segment may fill several


def wood_tree(segments: Segments) -> WoodTree:
    depth = (len(segments.start) - 1).bit_length()
    order = np.arange(2**depth) * len(segments.start) // 2**depth
    middle = (segments.start + segments.end) / 2
    for level in range(depth):  # halve each box across its longest side
        groups = order.reshape(2**level, -1)
        longest = np.ptp(middle[groups], axis=1).argmax(axis=1)
        ranks = middle[groups, longest[:, None]].argsort(axis=1, kind="stable")
        order = np.take_along_axis(groups, ranks, axis=1).ravel()
    start, end, radius = (
        segments.start[order],
        segments.end[order],
        segments.end_radius[order, None],
    )
    boxes = np.zeros((2 * len(order), 6))
    boxes[len(order) :] = np.hstack(
        [np.minimum(start, end) - radius, np.maximum(start, end) + radius]
    )
    for first in 2 ** np.arange(depth)[::-1]:
        pairs = boxes[2 * first : 4 * first].reshape(first, 2, 6)
        boxes[first : 2 * first] = np.hstack(
            [pairs[..., :3].min(axis=1), pairs[..., 3:].max(axis=1)]
        )
    length = np.linalg.norm(end - start, axis=1, keepdims=True)
    return WoodTree(boxes, np.hstack([start, segments.bases()[0][order], length, radius]), order)


def nearest_wood(tree: WoodTree, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point its segment, and its distance to it, which is 0 inside the wood."""
    leaf, distance = np.empty(len(points), np.int64), np.empty(len(points))
    _search(
        tree, np.ascontiguousarray(points), np.empty(128, np.int64), np.empty(128), leaf, distance
    )
    return tree.segment[leaf], distance


@kernel
def _search(
    tree: WoodTree,
    points: np.ndarray,
    waiting: np.ndarray,
    gaps: np.ndarray,
    leaf: np.ndarray,
    distance: np.ndarray,
) -> None:
    """`waiting` is a stack of boxes, and `gaps` has the square of the distance to each."""
    boxes, cylinders, n_leaves = tree.boxes, tree.cylinders, len(tree.segment)
    for i in range(len(points)):
        x, y, z = points[i, 0], points[i, 1], points[i, 2]
        best, reach, size = 1e150, 1e300, 1
        waiting[0], gaps[0] = 1, 0.0
        while size:
            size -= 1
            box = waiting[size]
            if gaps[size] > reach:
                continue
            if box >= n_leaves:
                found = _to_cylinder(cylinders, box - n_leaves, x, y, z)
                if found < best:
                    best, leaf[i], reach = found, box - n_leaves, max(found, 0.0) ** 2
                continue
            left, right = _to_box(boxes, 2 * box, x, y, z), _to_box(boxes, 2 * box + 1, x, y, z)
            waiting[size], gaps[size] = 2 * box + (left <= right), max(left, right)
            waiting[size + 1], gaps[size + 1] = 2 * box + (left > right), min(left, right)
            size += 2
        distance[i] = max(best, 0.0)


@inline
def _to_box(boxes: np.ndarray, b: int, x: float, y: float, z: float) -> float:
    dx = max(max(boxes[b, 0] - x, x - boxes[b, 3]), 0.0)
    dy = max(max(boxes[b, 1] - y, y - boxes[b, 4]), 0.0)
    dz = max(max(boxes[b, 2] - z, z - boxes[b, 5]), 0.0)
    return dx * dx + dy * dy + dz * dz


@inline
def _to_cylinder(cylinders: np.ndarray, c: int, x: float, y: float, z: float) -> float:
    """Below 0 inside it, so that the base of a twig takes no point from the branch around it."""
    dx, dy, dz = x - cylinders[c, 0], y - cylinders[c, 1], z - cylinders[c, 2]
    along = dx * cylinders[c, 3] + dy * cylinders[c, 4] + dz * cylinders[c, 5]
    aside = sqrt(max(dx * dx + dy * dy + dz * dz - along * along, 0.0)) - cylinders[c, 7]
    beyond = max(-along, along - cylinders[c, 6])
    return aside if beyond <= 0 else sqrt(beyond * beyond + max(aside, 0.0) ** 2)
