"""f(x) = exp(−(x − mean)² / 2 sd²) / (sd √2π)."""

from __future__ import annotations

from math import pi, sqrt
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mtg_entropy.emissions.checks import per_state
from mtg_entropy.emissions.compiled import (
    EMPTY,
    Block,
    Compiled,
    Kernels,
    weighted_moments,
)
from mtg_entropy.emissions.sample import Sample
from mtg_entropy.runtime.compiling import vector_math
from mtg_entropy.runtime.compiling.kernel import kernel
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, lane, load, store


@kernel
def normal_log_density(block: Block, table: np.ndarray) -> None:
    """Of the first column of the values, plus the second."""
    mean, sd = load(block.estimate, 0, EIGHT), load(block.estimate, 1, EIGHT)
    peak, slope = 0.0 - vector_math.log(sd * sqrt(2 * pi)), sqrt(0.5) / sd
    for i in range(len(table)):
        z = (block.values[i, 0] - mean) * slope
        store(table, i, peak - z * z + block.values[i, 1])


@kernel
def _maximise(block: Block, weights: np.ndarray) -> None:
    """A state with one value would get a spread of 0 and an infinite likelihood: hence a floor.

    The floor never lifts the spread above the old one, so the likelihood cannot fall.
    """
    values, least_sd, n_states, estimate = block
    total, means, variance = weighted_moments(values, weights)
    for j in range(n_states):
        if lane(total, j) > EMPTY:
            estimate[0, j] = lane(means, j)
            estimate[1, j] = max(sqrt(lane(variance, j)), min(least_sd, estimate[1, j]))


class Gaussian(Compiled):
    """Measures that are symmetric round their mean."""

    family = "gaussian"
    _kernels = Kernels(normal_log_density, _maximise)
    mean: np.ndarray
    sd: np.ndarray

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        self._set(mean=per_state("mean", mean), sd=per_state("sd", sd, positive=True))

    def means(self) -> np.ndarray:
        return self.mean

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([0], [1e150])

    def _prepared(self, sample: Sample) -> tuple[Any, Any, float]:
        return sample.values, 0, sample.least_sd

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return ndtr((values - self.mean[:, None]) / self.sd[:, None])

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.normal(self.mean[states], self.sd[states])
