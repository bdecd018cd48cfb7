"""f(x) = exp(−(x − mean)² / 2 sd²) / (sd √2π)."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mtg_entropy.emissions.checks import per_state
from mtg_entropy.emissions.emission import Emission, weighted_mean
from mtg_entropy.emissions.sample import Sample


class Gaussian(Emission):
    """Measures that are symmetric round their mean."""

    family = "gaussian"
    mean: np.ndarray
    sd: np.ndarray

    def __init__(self, mean: ArrayLike, sd: ArrayLike) -> None:
        self._set(mean=per_state("mean", mean), sd=per_state("sd", sd, positive=True))

    def means(self) -> np.ndarray:
        return self.mean

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([0], [1e150])

    def _log_density(self, sample: Sample) -> np.ndarray:
        return normal_log_density(sample.values, self.mean, self.sd)

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        mean = weighted_mean(weights, sample.values, self.mean)
        sd = normal_sd(sample.values, weights, mean, self.sd, sample.least_sd)
        return self._with(mean=mean, sd=sd)

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return ndtr((values - self.mean[:, None]) / self.sd[:, None])

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.normal(self.mean[states], self.sd[states])


def normal_log_density(values: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    found = values - mean[:, None]  # then in place: this array is as large as the data
    found *= np.sqrt(0.5) / sd[:, None]
    found *= found
    return np.subtract(-np.log(sd[:, None] * np.sqrt(2 * np.pi)), found, out=found)


def normal_sd(
    values: np.ndarray, weights: np.ndarray, mean: np.ndarray, old: np.ndarray, least: float
) -> np.ndarray:
    """A state with one value would get a spread of 0 and an infinite likelihood: hence `least`.

    The floor never lifts the spread above the old one, so the likelihood cannot fall.
    """
    squares = values - mean[:, None]
    squares *= squares
    return np.maximum(np.sqrt(weighted_mean(weights, squares, old**2)), np.minimum(least, old))
