"""P(k) = C(trials, k) p^k (1 − p)^(trials − k), with k = value − shift."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, gammaln, xlog1py, xlogy

from mtg_entropy.emissions.checks import integer, per_state
from mtg_entropy.emissions.counts import Counts, default_shift
from mtg_entropy.emissions.emission import weighted_mean
from mtg_entropy.emissions.sample import Sample


class Binomial(Counts):
    """Counts from `shift` to `shift + trials`."""

    family = "binomial"
    _settings = ("shift", "trials")
    trials: int
    probability: np.ndarray

    def __init__(self, trials: int, probability: ArrayLike, shift: int = 0) -> None:
        self._set(
            shift=integer("shift", shift),
            trials=integer("trials", trials, 1),
            probability=per_state("probability", probability, 0, 1),
        )

    def means(self) -> np.ndarray:
        return self.trials * self.probability + self.shift

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        shift = settings.get("shift", default_shift(sample))
        return cls(settings.get("trials", max(int(sample.values[-1]) - shift, 1)), [0.5], shift)

    def _supports(self, sample: Sample) -> np.ndarray:
        return super()._supports(sample) & (sample.values <= self.shift + self.trials)

    def _support(self) -> str:
        return f"{super()._support()} to {self.shift + self.trials}"

    def _log_density(self, sample: Sample) -> np.ndarray:
        (k, log_factorial), p = sample.shifted(self.shift), self.probability[:, None]
        log_ways = gammaln(self.trials + 1) - log_factorial - gammaln(self.trials - k + 1)
        return log_ways + xlogy(k, p) + xlog1py(self.trials - k, -p)

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        shares = (sample.values - self.shift) / self.trials
        return self._with(probability=weighted_mean(weights, shares, self.probability).clip(max=1))

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        k = np.minimum(values - self.shift, self.trials)
        return np.nan_to_num(bdtr(k, self.trials, self.probability[:, None]))

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.binomial(self.trials, self.probability[states]) + self.shift
