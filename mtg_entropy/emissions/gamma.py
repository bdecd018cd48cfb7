"""f(x) = x^(shape − 1) exp(−x / scale) / (Γ(shape) scale^shape)."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, gammainc, gammaln, zeta

from mtg_entropy.emissions.checks import per_state
from mtg_entropy.emissions.emission import Emission, weighted_mean
from mtg_entropy.emissions.sample import Sample

_MOST_SHAPE = 1e6  # beyond it the density loses its digits


class Gamma(Emission):
    """Positive measures, such as lengths. The mean is shape × scale."""

    family = "gamma"
    shape: np.ndarray
    scale: np.ndarray

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self._set(
            shape=per_state("shape", shape, positive=True),
            scale=per_state("scale", scale, positive=True),
        )

    def means(self) -> np.ndarray:
        return self.shape * self.scale

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([1], [1e150])

    def _supports(self, sample: Sample) -> np.ndarray:
        return sample.values > 0

    def _support(self) -> str:
        return "numbers above 0"

    def _log_density(self, sample: Sample) -> np.ndarray:
        shape, scale = self.shape[:, None], self.scale[:, None]
        found = (shape - 1) * sample.logs
        found -= sample.values * (1 / scale)
        return np.subtract(found, gammaln(shape) + shape * np.log(scale), out=found)

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        mean = weighted_mean(weights, sample.values, self.means())
        mean_log = weighted_mean(weights, sample.logs, digamma(self.shape) + np.log(self.scale))
        gap = np.maximum(np.log(mean) - mean_log, 1e-7)
        # Newton's method for log shape − ψ(shape) = gap, on 1 / shape, where it is nearly linear.
        shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        for _ in range(3):
            error = np.log(shape) - digamma(shape) - gap
            shape = 1 / (1 / shape + error / (shape - shape**2 * zeta(2, shape)))
        shape = np.minimum(shape, np.maximum(self.shape, _MOST_SHAPE))
        scale = mean / shape
        least = np.minimum(sample.least_sd, np.sqrt(self.shape) * self.scale)
        if (narrow := np.sqrt(shape) * scale < least).any():
            shape[narrow] = _shape_at_sd(mean[narrow], mean_log[narrow], least[narrow])
            scale[narrow] = (least / np.sqrt(shape))[narrow]
        return self._with(shape=shape, scale=scale)

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return gammainc(self.shape[:, None], np.maximum(values, 0) / self.scale[:, None])

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return np.maximum(rng.gamma(self.shape[states], self.scale[states]), 1e-300)


def _shape_at_sd(mean: np.ndarray, mean_log: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The best shape among the laws of a given spread, by Newton's method on its logarithm."""
    shape = (mean / sd) ** 2 + 1
    for _ in range(12):
        pull = mean / (2 * sd * np.sqrt(shape))
        slope = mean_log - np.log(sd) - pull + (1 + np.log(shape)) / 2 - digamma(shape)
        curvature = np.minimum((pull + 1) / 2 - shape * zeta(2, shape), -0.05)
        shape *= np.exp(np.clip(-slope / curvature, -1, 1))
    return shape
