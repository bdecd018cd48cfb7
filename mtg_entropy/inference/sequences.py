"""A forest without branches, as sequences that lie end to end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.parent_arrays import roots_of


class Sequences(NamedTuple):
    order: np.ndarray  # (n,) the row at each position
    bounds: np.ndarray  # sequence s has the positions from bounds[s] to bounds[s + 1]

    @classmethod
    def of(cls, parent: np.ndarray) -> Sequences:
        order = np.argsort(roots_of(parent), kind="stable")
        return cls(order, np.append(np.flatnonzero(parent[order] < 0), len(parent)))

    @property
    def reach(self) -> int:
        """The longest."""
        return int(np.diff(self.bounds).max())

    @property
    def rank(self) -> np.ndarray:
        """(n,) Each row's place in its sequence, from 0."""
        return self.by_row(
            np.arange(len(self.order)) - self.bounds[:-1].repeat(np.diff(self.bounds))
        )

    def by_row(self, by_position: np.ndarray) -> np.ndarray:
        found = np.empty_like(by_position)
        found[self.order] = by_position
        return found
