"""log x is Gaussian, with mean `log_mean` and standard deviation `log_sd`."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mtg_entropy.emissions.checks import per_state
from mtg_entropy.emissions.emission import Emission, weighted_mean
from mtg_entropy.emissions.gaussian import normal_log_density, normal_sd
from mtg_entropy.emissions.sample import Sample


class LogNormal(Emission):
    """Positive measures with a long right tail."""

    family = "lognormal"
    log_mean: np.ndarray
    log_sd: np.ndarray

    def __init__(self, log_mean: ArrayLike, log_sd: ArrayLike) -> None:
        self._set(
            log_mean=per_state("log_mean", log_mean),
            log_sd=per_state("log_sd", log_sd, positive=True),
        )

    def means(self) -> np.ndarray:
        return np.exp(np.minimum(self.log_mean + self.log_sd**2 / 2, 700))

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([0], [1e150])

    def _supports(self, sample: Sample) -> np.ndarray:
        return sample.values > 0

    def _support(self) -> str:
        return "numbers above 0"

    def _log_density(self, sample: Sample) -> np.ndarray:
        found = normal_log_density(sample.logs, self.log_mean, self.log_sd)
        return np.subtract(found, sample.logs, out=found)

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        mean = weighted_mean(weights, sample.logs, self.log_mean)
        sd = normal_sd(sample.logs, weights, mean, self.log_sd, 1e-6)
        # The floor is on the spread of the values themselves, log_sd × exp(log_mean).
        least = np.minimum(sample.least_sd, self.log_sd * np.exp(self.log_mean)) / np.exp(mean)
        if (narrow := sd < least).any():
            rise = _rise_along_floor(sd[narrow], least[narrow])
            mean[narrow], sd[narrow] = mean[narrow] + rise, least[narrow] * np.exp(-rise)
        return self._with(log_mean=mean, log_sd=sd)

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        logs = np.log(np.maximum(values, 1e-300))
        return ndtr((logs - self.log_mean[:, None]) / self.log_sd[:, None])

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.lognormal(self.log_mean[states], self.log_sd[states])


def _rise_along_floor(sd: np.ndarray, least: np.ndarray) -> np.ndarray:
    """On the floor, the best log_mean is higher by d, where d + d² + sd² = least² e^−2d."""
    d = np.log1p(least**2) / 2
    for _ in range(12):
        floor = least**2 * np.exp(-2 * d)
        d -= (d + d**2 + sd**2 - floor) / (1 + 2 * d + 2 * floor)
    return d
