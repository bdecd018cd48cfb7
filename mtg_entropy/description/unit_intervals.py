"""Means of groups and their differences, with Student's intervals on whole units.

Units may differ in weight and in spread, so the variance is the sandwich of Bell and McCaffrey
(2002), with their degrees of freedom. On equal units, those are just Student's own.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import stdtrit

LEVEL = 0.95
_ALONE = 1e-9  # a unit that lacks only so much of its group's weight


def group_means(values: np.ndarray, weights: np.ndarray, group: np.ndarray) -> np.ndarray:
    """(3, G) For one quantity: each mean, and the two ends. NaN where they cannot be known.

    The arguments have an entry for each unit of each group.
    """
    totals = np.bincount(group, weights)
    share = weights / np.where(totals > 0, totals, 1)[group]
    means = np.bincount(group, weights * values) / np.where(totals > 0, totals, np.nan)
    slack = (1 - share).clip(min=_ALONE)
    residuals = np.where(weights > 0, values - means[group], 0)
    variance = np.bincount(group, (share * residuals) ** 2 / slack)
    a = share / slack
    spread = np.bincount(group, a * a * (1 - 2 * share)) + np.bincount(group, a * share) ** 2
    freedom = (1 / spread.clip(min=1e-300)).clip(min=1)
    reach = stdtrit(freedom, (1 + LEVEL) / 2) * np.sqrt(variance)
    reach[np.bincount(group, slack <= _ALONE) > 0] = np.nan
    return np.array([means, means - reach, means + reach])


def wilson(p: Any, n: Any, z: float) -> tuple[Any, Any]:
    """The interval of a share of n independent draws, at z standard errors."""
    added = z * z / n
    centre = (p + added / 2) / (1 + added)
    reach = np.sqrt(np.maximum(added * p * (1 - p), 0) + added * added / 4) / (1 + added)
    return (centre - reach) * (p >= 1e-9), np.where(p > 1 - 1e-9, 1, centre + reach)[()]


def differences(
    values: np.ndarray, weights: np.ndarray, group: np.ndarray, block: np.ndarray, pairs: np.ndarray
) -> np.ndarray:
    """(3, pairs) Likewise for the first group of each pair less the second, within blocks."""
    members, blocks = np.eye(group.max() + 1), np.eye(block.max() + 1)[block, 1:]
    wanted = np.pad(members[pairs[:, 0]] - members[pairs[:, 1]], ((0, 0), (0, blocks.shape[1])))
    return _estimates(values, weights, np.hstack([members[group], blocks]), wanted)


def _estimates(
    values: np.ndarray, weights: np.ndarray, columns: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """Of weighted least squares on (U, k) columns, for (m, k) combinations of their terms."""
    root, found = np.sqrt(weights), np.full((3, len(wanted)), np.nan)
    basis, lengths, turn = np.linalg.svd(columns * root[:, None], full_matrices=False)
    is_kept = lengths > 1e-9 * lengths[0]
    basis, lengths, turn, y = basis[:, is_kept], lengths[is_kept], turn[is_kept], values * root
    residuals, slack = y - basis @ (y @ basis), 1 - (basis**2).sum(axis=1)
    for i, row in enumerate(wanted):
        if np.abs(row - turn @ row @ turn).max() > 1e-6:  # a group has no value
            continue
        pull = basis @ (turn @ row / lengths)
        found[0, i] = pull @ y
        counts = np.abs(pull) > 1e-9 * np.abs(pull).max()  # without blocks, two groups' units
        if (slack[counts] > 1e-9).all():
            a = pull**2 / slack.clip(min=1e-9)
            own = basis[counts] * np.sqrt(a[counts, None])
            products = own @ own.T if len(own) < own.shape[1] else own.T @ own  # of the same norm
            spread = (a * a * (2 * slack - 1)).sum() + (products**2).sum()
            freedom = max((pull @ pull) ** 2 / max(spread, 1e-300), 1)
            reach = stdtrit(freedom, (1 + LEVEL) / 2) * np.sqrt(a @ residuals**2)
            found[1:, i] = found[0, i] - reach, found[0, i] + reach
    return found
