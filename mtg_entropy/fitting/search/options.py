"""How hard to try."""

from __future__ import annotations

from numbers import Real
from typing import NamedTuple

import numpy as np

from mtg_entropy import limits
from mtg_entropy.errors import InputError, whole_number

RESTARTS, MAX_ITERATIONS = 20, 5000


class SearchOptions(NamedTuple):
    """`fit` explains each."""

    restarts: int = RESTARTS
    max_iterations: int = MAX_ITERATIONS
    tolerance: float | None = None
    seed: int = 0

    def checked(self) -> SearchOptions:
        given = self.tolerance
        if given is not None and not (isinstance(given, Real) and (given >= 0 or given == -np.inf)):
            raise InputError(f"tolerance must be a number, 0 or more, not {given!r}.")
        return SearchOptions(
            restarts=whole_number("restarts", self.restarts, 1, limits.REPEATS),
            max_iterations=whole_number("max_iterations", self.max_iterations, 1),
            tolerance=None if given is None else float(given),
            seed=whole_number("seed", self.seed, 0),
        )

    def tolerance_for(self, n_vertices: int) -> float:
        """On a large forest, the last digits take hours and mean nothing."""
        by_size = min(1e-9 * max(n_vertices / 1000, 1) ** 2, 1e-3)
        return by_size if self.tolerance is None else self.tolerance
