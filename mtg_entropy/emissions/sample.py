"""The distinct values of one variable, with what the families would otherwise compute again."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from mtg_entropy.emissions.measuring_step import measuring_step
from mtg_entropy.formats.values.columns import plain


class Coded(NamedTuple):
    """The values of one variable on n vertices."""

    values: np.ndarray  # (K,) distinct; sorted if they are numbers
    codes: np.ndarray  # (n,) each one's place among them, or -1 if it is missing


class Sample:
    """`values` (K,) are sorted, distinct and never missing. `counts` (K,) go with them."""

    def __init__(
        self, values: np.ndarray, counts: np.ndarray | None = None, whole: Sample | None = None
    ) -> None:
        """A part of the data is measured on the scale of the `whole`."""
        self._whole = whole
        self.values = values
        self.counts = np.ones(len(values)) if counts is None else counts.astype(float)
        self._positions: dict[tuple[Hashable, ...], np.ndarray] = {}
        self._shifted: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, kept: np.ndarray) -> Sample:
        return self if kept.all() else Sample(self.values[kept], self.counts[kept], self)

    @cached_property
    def logs(self) -> np.ndarray:
        return np.log(self.values)

    @cached_property
    def ranks(self) -> np.ndarray:
        """The share of the observations that lie below each value, with half of its own."""
        return (self.counts.cumsum() - self.counts / 2) / self.counts.sum()

    @cached_property
    def step(self) -> float:
        return measuring_step(self.values, self.counts) if self._whole is None else self._whole.step

    @property
    def least_sd(self) -> float:
        """Summed over the grid, a narrower density exceeds 1 / step, and a value wins a state."""
        return max(0.6 * self.step, 1e-100)

    def shifted(self, shift: int) -> tuple[np.ndarray, np.ndarray]:
        """k = value − shift, and log k!."""
        if shift not in self._shifted:
            self._shifted[shift] = self.values - shift, gammaln(self.values - shift + 1)
        return self._shifted[shift]

    def positions(self, categories: tuple[Hashable, ...]) -> np.ndarray:
        """Each value's place among `categories`, or -1. The text "1" is the number 1."""
        if categories not in self._positions:
            place = {str(plain(name)): i for i, name in enumerate(categories)}
            place |= {"01"[x]: i for i, x in enumerate(categories) if isinstance(x, bool)}
            found = [place.get(str(plain(value)), -1) for value in self.values]
            self._positions[categories] = np.array(found, dtype=np.int64)
        return self._positions[categories]
