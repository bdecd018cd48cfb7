"""What the families of counts share: they describe value − shift."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from mtg_entropy.emissions.compiled import Compiled
from mtg_entropy.emissions.sample import Sample


class Counts(Compiled):
    shift: int
    _is_discrete = True
    _settings: ClassVar[tuple[str, ...]] = ("shift",)

    def _supports(self, sample: Sample) -> np.ndarray:
        return (sample.values >= self.shift) & (sample.values == np.rint(sample.values))

    def _support(self) -> str:
        return f"whole numbers from {self.shift}"


def default_shift(sample: Sample) -> int:
    """Counts that start at 1, such as internodes, are one more than a count from 0."""
    return int(sample.values[0] == 1)
