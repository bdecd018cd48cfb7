"""The tree that gets drawn and measured: the finest elements of a graph, whatever their scale."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mtg_entropy.errors import InputError, error_about
from mtg_entropy.forest.dates import observations
from mtg_entropy.formats.mtg.flat_graph import BRANCH, FlatGraph
from mtg_entropy.formats.values.columns import as_column, as_numbers
from mtg_entropy.runtime.parent_arrays import (
    n_children,
    parents_first,
    path_sums,
    roots_of,
    subtree_sums,
    take_rows,
)


@dataclass(frozen=True, eq=False)
class DrawnTree:
    """One entry for each vertex without components, parents first."""

    flat: FlatGraph
    position: np.ndarray  # in the flat graph
    parent: np.ndarray  # the element that bears it, or -1
    is_branch: np.ndarray
    tip: np.ndarray  # for each position of the flat graph, the element at its top

    @cached_property
    def n_tips(self) -> np.ndarray:
        """How many tips each element feeds, as the pipe model counts."""
        is_tip = n_children(self.parent) == 0
        return subtree_sums(self.parent, is_tip)

    @cached_property
    def plant(self) -> np.ndarray:
        return self.flat.plant[self.position]

    def numbers(self, name: str) -> np.ndarray:
        """A feature at its last date, for each position of the flat graph, or NaN."""
        positions, values = observations(self.flat, name, "last")
        numbers = as_numbers(as_column(values))
        if numbers is None:
            raise InputError(f"{name} holds text, so it gives no geometry.", at=self.flat.name)
        found = np.full(len(self.flat.ids), np.nan)
        found[positions] = np.where(np.isfinite(numbers), numbers, np.nan)
        return found

    def ends(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each element's top, and the nearest point that a complex gives as a base; NaN if none.

        `points` has a row for each position of the flat graph.
        """
        flat = self.flat
        has_point = ~np.isnan(points).any(axis=1)
        carrying = np.bincount(flat.scale[has_point], minlength=1).argmax()
        top = np.full((len(self.parent), 3), np.nan)
        for scale in range(carrying, flat.scale.max() + 1):
            at = np.flatnonzero(has_point & (flat.scale == scale))
            top[self.tip[at]] = points[at]
        top = np.where(has_point[self.position, None], points[self.position], top)
        base = np.full_like(top, np.nan)
        for scale in range(1, carrying):
            holder = flat.at_scale(scale)[self.position]
            base = np.where((has_point[holder] & (holder >= 0))[:, None], points[holder], base)
        return top, base

    def first_feature(self, *patterns: str) -> str | None:
        """The first feature with numbers whose name fits, trying the patterns in turn."""
        for pattern in patterns:
            for name in self.flat.features:
                if re.fullmatch(pattern, name, re.I):
                    numbers = as_numbers(as_column(observations(self.flat, name, "last")[1]))
                    if numbers is not None and np.isfinite(numbers).any():
                        return name
        return None


def drawn_tree_of(flat: FlatGraph) -> DrawnTree:
    n = len(flat.ids)
    is_element = n_children(flat.complex) == 0
    elements = np.flatnonzero(is_element & (flat.scale > 0))
    if not len(elements):
        raise error_about(flat.name, "has no vertex to draw.")
    tip = _tips(flat)
    # A first component hangs where its complex does.
    opener, is_branch = elements, flat.edge[elements] == BRANCH
    for _ in range(flat.scale.max()):
        origin = flat.origin[opener]
        climbs = ((origin < 0) | (origin == flat.complex[opener])) & (opener > 0)
        opener = np.where(climbs, flat.complex[opener], opener)
        is_branch |= flat.edge[opener] == BRANCH
    bearer = np.full(n, -1)
    bearer[elements] = np.where(opener > 0, tip[flat.origin[opener]], -1)
    parent, _ = take_rows(bearer, elements)
    parent[parent[roots_of(parent)] >= 0] = -1  # scales that contradict each other can form a loop
    order = parents_first(parent)
    _, place = take_rows(bearer, elements[order])
    return DrawnTree(
        flat=flat,
        position=elements[order],
        parent=take_rows(parent, order)[0],
        is_branch=is_branch[order],
        tip=place[tip],
    )


def _tips(flat: FlatGraph) -> np.ndarray:
    """For each vertex, its last component along its own axis, down to the finest scale."""
    order = path_sums(flat.parent, (flat.edge == BRANCH).astype(int))
    depth = path_sums(flat.parent, np.ones_like(order))
    ranked = np.lexsort((depth, -order))
    ranked = ranked[flat.complex[ranked] >= 0]
    last = np.full(len(order), -1)
    last[flat.complex[ranked]] = ranked  # the last one written wins
    return roots_of(last)
