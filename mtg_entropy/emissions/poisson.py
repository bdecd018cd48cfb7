"""P(k) = exp(−rate) rate^k / k!, with k = value − shift."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr, xlogy

from mtg_entropy.emissions.checks import integer, per_state
from mtg_entropy.emissions.counts import Counts, default_shift
from mtg_entropy.emissions.emission import weighted_mean
from mtg_entropy.emissions.sample import Sample


class Poisson(Counts):
    """Counts whose variance equals their mean. `rate` is the mean of value − shift."""

    family = "poisson"
    rate: np.ndarray

    def __init__(self, rate: ArrayLike, shift: int = 0) -> None:
        self._set(shift=integer("shift", shift), rate=per_state("rate", rate, 0))

    def means(self) -> np.ndarray:
        return self.rate + self.shift

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([1], settings.get("shift", default_shift(sample)))

    def _log_density(self, sample: Sample) -> np.ndarray:
        k, log_factorial = sample.shifted(self.shift)
        return xlogy(k, self.rate[:, None]) - self.rate[:, None] - log_factorial

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        return self._with(rate=weighted_mean(weights, sample.shifted(self.shift)[0], self.rate))

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return np.nan_to_num(pdtr(values - self.shift, self.rate[:, None]))

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.poisson(self.rate[states]) + self.shift
