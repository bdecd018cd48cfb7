"""The weighted mean over a group's plants, with an interval from resampling whole plants."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr, stdtrit

LEVEL, _RESAMPLES = 0.95, 2000


def mean_with_interval(
    values: np.ndarray, weights: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """(3, Q) The mean, and the two ends. NaN without weight, and the ends too for a lone plant.

    Plain percentiles are too narrow for a few plants, so they are widened as Student's t widens
    the Gaussian (Hesterberg 2015).
    """
    n, found = len(values), np.full((3, values.shape[1]), np.nan)
    is_seen = weights.sum(axis=0) >= 0.5
    weighted, weights = (weights * values)[:, is_seen], weights[:, is_seen]
    found[0, is_seen] = weighted.sum(axis=0) / weights.sum(axis=0)
    if n > 1:
        times = rng.multinomial(n, np.full(n, 1 / n), _RESAMPLES)
        means = (times @ weighted + 1e-9 * found[0, is_seen]) / (times @ weights + 1e-9)
        tail = ndtr(np.sqrt(n / (n - 1)) * stdtrit(n - 1, (1 - LEVEL) / 2))
        found[1:, is_seen] = np.quantile(means, [tail, 1 - tail], axis=0)
    return found
