"""The test: deal the groups out to the plants anew, and see how often they differ as much.

Each quantity has a value and a weight for each plant. Its statistic is the share of its weighted
variance that lies between the groups, standardised over all the deals. The shares and the
transitions each give a weighted sum of those, standardised again. The overall statistic is the
larger, so that a difference in one is not diluted by the other. Each quantity's own p-value is
corrected by the step-down rule of Westfall and Young, which allows for their being correlated.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, islice
from math import factorial, prod
from typing import NamedTuple

import numpy as np

_TIE = 1e-9
_AT_ONCE = 2_000_000  # numbers


class Outcome(NamedTuple):
    p_value: float
    corrected: np.ndarray  # (Q,)
    n_deals: int  # with the true one
    is_exact: bool  # whether those are all that there are
    smallest: float  # the least p-value that they could give


def permutation_test(
    group: np.ndarray,
    values: np.ndarray,
    weights: np.ndarray,
    importance: np.ndarray,
    permutations: int,
    rng: np.random.Generator,
) -> Outcome:
    """`group` is (P,), from 0; `values` and `weights` are (P, Q), and `importance` (Q, kinds)."""
    sizes = np.bincount(group).tolist()
    possible = factorial(len(group)) // prod(map(factorial, sizes))
    is_exact = possible <= permutations + 1
    others = (
        (deal for deal in _every_deal(sizes) if not np.array_equal(deal, group))
        if is_exact
        else (rng.permutation(group) for _ in range(permutations))
    )
    deviations = values - (weights * values).sum(axis=0) / weights.sum(axis=0)
    between = [_between(group[None], weights * deviations, weights)]
    while deals := list(islice(others, _AT_ONCE // len(sizes) // max(values.shape) + 1)):
        between.append(_between(np.array(deals), weights * deviations, weights))
    shares = np.concatenate(between) / ((weights * deviations**2).sum(axis=0) + 1e-12)
    z = _standardised(shares)
    overall = _standardised(z @ importance).max(axis=1)
    order = np.argsort(z[0], kind="stable")
    exceeded = (np.maximum.accumulate(z[:, order], axis=1) >= z[0, order] - _TIE).mean(axis=0)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(exceeded[::-1])[::-1]
    # Groups of one size can swap their names, which changes nothing.
    twins = prod(map(factorial, Counter(sizes).values()))
    return Outcome(
        p_value=float((overall >= overall[0] - _TIE).mean()),
        corrected=corrected,
        n_deals=len(z),
        is_exact=is_exact,
        smallest=max(twins / possible, 1 / len(z)),
    )


def _standardised(statistics: np.ndarray) -> np.ndarray:
    return (statistics - statistics.mean(axis=0)) / (statistics.std(axis=0) + 1e-6)


def _between(deals: np.ndarray, weighted: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(B, Q) The sum of squares between the groups, for each of B deals."""
    members = (deals[:, None] == np.arange(deals.max() + 1)[:, None]).astype(float)
    return ((members @ weighted) ** 2 / (members @ weights + 1e-300)).sum(axis=1)


def _every_deal(sizes: list[int]) -> Iterator[np.ndarray]:
    if len(sizes) == 1:
        yield np.zeros(sizes[0], int)
        return
    for chosen in combinations(range(sum(sizes)), sizes[-1]):
        for rest in _every_deal(sizes[:-1]):
            deal = np.full(sum(sizes), len(sizes) - 1)
            deal[np.setdiff1d(np.arange(len(deal)), chosen)] = rest
            yield deal
