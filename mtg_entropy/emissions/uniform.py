"""P(value) = 1 / (high − low + 1). Only the models of the authors' program use it."""

from __future__ import annotations

from typing import Self

import numpy as np

from mtg_entropy.emissions.checks import integer
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Sample


class Uniform(Emission):
    """One state, in which the whole numbers from `low` to `high` are equally likely."""

    family = "uniform"  # only read from the files of the authors' program
    _is_discrete = True
    low: int
    high: int

    def __init__(self, low: int, high: int) -> None:
        self._set(low=integer("low", low))
        self._set(high=integer("high", high, self.low))

    @property
    def n_states(self) -> int:
        return 1

    def means(self) -> np.ndarray:
        return np.array([(self.low + self.high) / 2])

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls(sample.values[0], sample.values[-1])

    def _supports(self, sample: Sample) -> np.ndarray:
        return sample.values == np.rint(sample.values).clip(self.low, self.high)

    def _support(self) -> str:
        return f"whole numbers from {self.low} to {self.high}"

    def _log_density(self, sample: Sample) -> np.ndarray:
        return np.full((1, len(sample)), -np.log(self.high - self.low + 1))

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        return self  # the bounds are settings

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return ((np.floor(values) - self.low + 1) / (self.high - self.low + 1)).clip(0, 1)[None]

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.integers(self.low, self.high, len(states), endpoint=True)
