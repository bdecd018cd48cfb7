"""The test: deal the units out to the groups anew, and see how often they differ as much.

Each quantity and pair of groups has Welch's statistic. They are all corrected together by the
step-down rule of Westfall and Young, in which each of the four tests has an equal share. A
quantity's p-value is the least of its pairs', and a test's the least of its quantities', so none of
them can contradict another.

Small plants vary more than large ones. Where the groups differ in the size of their units, what is
dealt out is each unit's residual, scaled from its own spread to that of the place it takes.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from mtg_entropy.evaluation.groups.quantities import OF_THE_STATES, Quantities

_TIE = 1e-9
_AT_ONCE = 500_000  # numbers
_UNEQUAL = 1.5  # the ratio of two groups' sizes
_BORROWED = 0.25  # degrees of freedom, which a group's variance takes from the pooled one


class Outcome(NamedTuple):
    p_value: float  # of the shares and the transitions together
    corrected: np.ndarray  # (pairs, Q), NaN where it is not tested
    is_scaled: bool


def pairs_of(n_groups: int) -> np.ndarray:
    return np.column_stack(np.triu_indices(n_groups, 1))


def permutation_test(
    found: Quantities, group: np.ndarray, block: np.ndarray, orders: np.ndarray
) -> Outcome:
    tested, tests = found.importance > 0, found.names["test"].to_numpy()
    corrected = np.full((len(pairs_of(group.max() + 1)), len(tested)), np.nan)
    noise = np.bincount(group, 1 / found.sizes[:, 0]) / np.bincount(group)
    is_scaled = bool(noise.max() > _UNEQUAL * noise.min())
    if not tested.any():
        return Outcome(1.0, corrected, is_scaled)
    values, weights, sizes = (x[:, tested] for x in (found.values, found.weights, found.sizes))
    spread = _spreads(values, weights > 0, sizes, block) if is_scaled else None
    tests, importance = tests[tested], found.importance[tested]
    rivals = np.array([(tests == test).sum() for test in tests])
    is_first = np.isin(tests, OF_THE_STATES)
    shares = importance[:, None] * (tests[:, None] == OF_THE_STATES)
    n_above, sums, highest, true = 0, [], [], None
    for z in _statistics(values, weights, spread, group, block, orders):  # a few deals at a time
        scores = -log_ndtr(-z) - np.log(rivals)
        true = scores[0].ravel() if true is None else true
        n_above = n_above + _count_above(scores.reshape(len(z), -1), true)
        sums.append((z * z).mean(axis=1) @ shares)
        highest.append(scores[..., is_first].max(axis=(1, 2), initial=-np.inf))
    assert true is not None
    corrected[:, tested] = _step_down(np.divide(n_above, len(orders)), true).reshape(
        len(corrected), -1
    )
    overall = _overall(np.concatenate(sums), np.concatenate(highest)) if is_first.any() else 1.0
    least = corrected[:, tested][:, is_first].min(initial=1)
    return Outcome(float(min(overall, least)), corrected, is_scaled)


def _centred(values: np.ndarray, weights: np.ndarray, block: np.ndarray) -> np.ndarray:
    sums, totals = np.zeros((2, block.max() + 1, values.shape[1]))
    np.add.at(sums, block, weights * values)
    np.add.at(totals, block, weights)
    return (values - (sums / (totals + 1e-300))[block]) * (weights > 0)


def _spreads(
    values: np.ndarray, is_seen: np.ndarray, sizes: np.ndarray, block: np.ndarray
) -> np.ndarray:
    """(U, Q) The root of a + b / size, for the likeliest a and b. It does not see the groups."""
    noise = np.where(is_seen, 1 / sizes.clip(min=0.5), 0)
    noise /= noise.sum(axis=0) / is_seen.sum(axis=0)
    best, found = np.full(values.shape[1], np.inf), np.ones_like(values)
    for own in (1, 0.8, 0.6, 0.4, 0.25, 0.15, 0.08, 0.04, 0.02, 0.01, 0):
        variance = np.where(is_seen, own + (1 - own) * noise, 1)
        weights = is_seen / variance
        squares = (weights * _centred(values, weights, block) ** 2).sum(axis=0) + 1e-300
        loss = (is_seen.sum(axis=0) - 1) * np.log(squares) + np.log(variance).sum(axis=0)
        loss += np.log(weights.sum(axis=0))
        found, best = np.where(loss < best - 1e-9, variance, found), np.minimum(loss, best)
    return np.sqrt(found)


def _statistics(
    values: np.ndarray,
    weights: np.ndarray,
    spread: np.ndarray | None,
    group: np.ndarray,
    block: np.ndarray,
    orders: np.ndarray,
) -> Iterator[np.ndarray]:
    """(deals, pairs, Q) How far apart the groups are in each deal, as a Gaussian deviate."""
    is_seen = weights > 0
    if spread is None:
        residuals = _centred(values, weights, block)
    else:
        residuals = _centred(values, is_seen / spread**2, block) / spread
    residuals /= np.sqrt((residuals**2).mean(axis=0)) + 1e-300
    members = (group == np.arange(group.max() + 1)[:, None]).astype(float)
    step = _AT_ONCE // (values.shape[1] * max(len(group), len(members) ** 2)) + 1
    for low in range(0, len(orders), step):
        dealt = orders[low : low + step]
        if spread is None:
            yield _welch(members, residuals[dealt], weights[dealt])
        else:
            yield _welch(members, residuals[dealt] * spread, weights * is_seen[dealt])


def _welch(members: np.ndarray, y: np.ndarray, w: np.ndarray) -> np.ndarray:
    """From (G, U) members and (B, U, Q) values and weights."""
    total, squares = members @ w + 1e-100, members @ (w * w) + 1e-200
    mean, n = members @ (wy := w * y) / total, total**2 / squares  # Kish's number of units
    scatter = members @ (wy * wy) - 2 * mean * (members @ (w * wy)) + mean**2 * squares
    scatter, is_there = scatter.clip(min=0) * n / squares, total > 1e-50
    pooled = scatter.sum(axis=1, keepdims=True) / ((n - 1).sum(axis=1, keepdims=True) + 1e-9)
    variance = (scatter + _BORROWED * (pooled + 1e-6)) / (n - 1 + _BORROWED) / n
    a, b = pairs_of(len(members)).T
    t2 = (mean[:, a] - mean[:, b]) ** 2 / (variance[:, a] + variance[:, b])
    looseness = 1 / (n * n * (n - 1 + _BORROWED))
    freedom = (1 / n[:, a] + 1 / n[:, b]) ** 2 / (looseness[:, a] + looseness[:, b])
    z = np.sqrt(freedom * np.log1p(t2 / freedom)) * (8 * freedom + 1) / (8 * freedom + 3)  # Wallace
    is_open = is_there[:, a] & is_there[:, b] & ((n - 1).sum(axis=1, keepdims=True) > 1e-3)
    return z * is_open


def _count_above(scores: np.ndarray, true: np.ndarray) -> np.ndarray:
    """From the weakest true score up: in how many deals it, or a weaker one, scores as much."""
    order = np.argsort(true, kind="stable")
    return (np.maximum.accumulate(scores[:, order], axis=1) >= true[order] - _TIE).sum(axis=0)


def _step_down(shares: np.ndarray, true: np.ndarray) -> np.ndarray:
    """No score has a smaller p-value than a stronger one."""
    found = np.empty(len(true))
    found[np.argsort(true, kind="stable")] = np.maximum.accumulate(shares[::-1])[::-1]
    return found


def _overall(sums: np.ndarray, highest: np.ndarray) -> float:
    """The largest of a sum over the shares, the transitions or the zones, and of any contrast."""
    largest = np.max([_standardised(x) for x in sums.T], axis=0)
    ranks = [_share_above(largest), 2 * _share_above(highest)]
    return float(_share_above(-np.minimum(*ranks))[0])


def _standardised(x: np.ndarray) -> np.ndarray:
    return (x - x.mean()) / x.std() if x.std() > _TIE else np.full(len(x), -np.inf)


def _share_above(x: np.ndarray) -> np.ndarray:
    return 1 - np.searchsorted(np.sort(x), x - _TIE) / len(x)
