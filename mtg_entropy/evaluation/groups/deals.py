"""The ways in which the units could have been randomised."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product
from math import factorial, prod
from typing import NamedTuple

import numpy as np
import pandas as pd


class Deals(NamedTuple):
    orders: np.ndarray  # (B, U) the unit that takes each unit's place. The first is the true one
    is_exact: bool  # whether those are all that there are
    smallest: float  # the least p-value that they could give


def deals_of(
    group: np.ndarray,
    block: np.ndarray,
    marks: np.ndarray,
    permutations: int,
    rng: np.random.Generator,
) -> Deals:
    """Units change places within their block only. The arrays are (U,), and the first two from 0.

    They are taken in the order of their `marks`, so that a seed deals them alike under any names.
    """
    ranked = np.argsort(marks, kind="stable")
    deals = _dealt(
        pd.factorize(group[ranked])[0], pd.factorize(block[ranked])[0], permutations, rng
    )
    return deals._replace(orders=ranked[deals.orders][:, np.argsort(ranked)])


def _dealt(
    group: np.ndarray, block: np.ndarray, permutations: int, rng: np.random.Generator
) -> Deals:
    counts = np.zeros((block.max() + 1, group.max() + 1), int)
    np.add.at(counts, (block, group), 1)
    possible = prod(factorial(sum(x)) // prod(map(factorial, x)) for x in counts.tolist())
    true, places = np.arange(len(group)), np.lexsort((group, block))
    if is_exact := possible <= permutations + 1:
        ways = (_every_deal(true[block == b].tolist(), x) for b, x in enumerate(counts.tolist()))
        others = [np.concatenate(x) for x in product(*ways)]
        others = [x for x in others if not np.array_equal(x, places)]
    else:
        others = [np.lexsort((rng.random(len(group)), block)) for _ in range(permutations)]
    orders = np.array([places, *others])[:, np.argsort(places)]
    # Groups that have as many units in each block can swap their names, which changes nothing.
    twins = prod(map(factorial, Counter(map(tuple, counts.T.tolist())).values()))
    return Deals(orders, is_exact, max(twins / possible, 1 / len(orders)))


def _every_deal(units: list[int], sizes: list[int]) -> Iterator[list[int]]:
    """Those of the first group, then those of the second, and so on."""
    if not sizes:
        yield []
        return
    for chosen in combinations(units, sizes[0]):
        for rest in _every_deal([x for x in units if x not in chosen], sizes[1:]):
            yield [*chosen, *rest]
