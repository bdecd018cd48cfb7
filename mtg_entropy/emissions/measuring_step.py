"""The step of the scale that a variable was measured on."""

from __future__ import annotations

import numpy as np

_MOST = 0.75  # of the observations
_CANDIDATES = 8


def measuring_step(values: np.ndarray, counts: np.ndarray) -> float:
    """The coarsest grid that most observations lie on, so that a few finer ones do not move it.

    Without one, it is the first decile of the gaps between values, which no outlier sways.
    """
    if len(values) < 2:
        return float(np.abs(values).sum()) / 100 or 1.0
    is_repeated = counts > 1
    if counts[is_repeated].sum() > counts.sum() / 2:
        votes = np.where(np.arange(len(counts)) == counts.argmax(), 0, counts)
        for step in _common_gaps(values[is_repeated]):
            turns = (values - values[counts.argmax()]) / step  # the mode lies on every grid
            is_on = np.abs(turns - np.rint(turns)) < 1e-3
            if (is_on & is_repeated).sum() > 2 and votes[is_on].sum() >= _MOST * votes.sum():
                return step
    return float(np.sort(values[1:] - values[:-1])[(len(values) - 2) // 10])


def _common_gaps(values: np.ndarray) -> list[float]:
    """The widest first. A finer value may lie between two of the grid, so some skip one or two."""
    gaps = np.concatenate([values[reach:] - values[:-reach] for reach in (1, 2, 3)])
    _, first, times = np.unique(np.log(gaps).round(5), return_index=True, return_counts=True)
    return sorted(
        gaps[first[np.argsort(-times, kind="stable")[:_CANDIDATES]]].tolist(), reverse=True
    )
