"""States that are only larger and smaller versions of one another.

Cuts along a gradient of size replicate as well as true kinds do. What gives them away is that the
gradient goes on inside each state, which it cannot do if the model is true.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check
from mtg_entropy.advice.verdict.within_states import correlation, scores_of
from mtg_entropy.errors import in_prose
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.model.state_counts import HANDFUL

# Two states differ by so much in a category's shares, or in the chance of being the larger.
_APART = 0.1
_SIGMAS = 3.0


def size_classes(case: CheckInput) -> Iterator[Caveat]:
    if sizes := graded_sizes(case):
        verb = "rise together" if sizes[1:] else "rises"
        sure = "are size classes," if _is_merged(case) else "may be classes"
        yield Caveat(
            "size_classes",
            "states",
            f"The states differ only in size: {in_prose(sizes)} {verb} from one to the next"
            f"{'' if _is_merged(case) else ', and within them too'}. They {sure} cut from a "
            f"gradient, not kinds of {case.units}.",
        )


def graded_sizes(case: CheckInput) -> list[str]:
    """The traits of that gradient; none if the states are more than its classes."""
    gaps = {}
    for name, law, sample, weights in case.as_measured():
        totals = weights.sum(axis=1, keepdims=True)
        shares = weights / np.where(totals > HANDFUL, totals, np.nan)
        if law._is_numeric or (is_numeric(sample.values) and len(sample) > 2):
            below = shares.cumsum(axis=1) - shares / 2
            gaps[name] = np.nan_to_num(shares @ below.T - 0.5)
        elif (np.abs(shares[:, None] - shares).sum(axis=2) / 2 >= _APART).any():
            return []
    sizes = [name for name, gap in gaps.items() if gap.max() >= _APART]
    if not sizes:
        return []
    stack = np.array([gaps[name] for name in sizes])
    is_larger = stack.max(axis=0) >= _APART
    is_smaller = stack.min(axis=0) <= -_APART
    is_ordered = (is_larger != is_smaller) | np.eye(case.model.n_states, dtype=bool)
    return sizes if is_ordered.all() and (_is_merged(case) or _goes_on_within(case, sizes)) else []


def _is_merged(case: CheckInput) -> bool:
    """The axes of a scan are known to lie on one gradient."""
    return "merge" in case.trees.recipe


def _goes_on_within(case: CheckInput, sizes: list[str]) -> bool:
    """From one trait to another; or, with only one, from a parent to its child."""
    states, parent = case.drawn_states, case.trees.parent
    ranks = [scores_of(case, name, np.arange(len(states)))[0] for name in sizes]
    if len(ranks) > 1:
        return any(correlation(x, y, states).sigmas > _SIGMAS for x, y in combinations(ranks, 2))
    children = np.flatnonzero(parent >= 0)
    above = parent[children]
    pairs = states[above] * case.model.n_states + states[children]
    return correlation(ranks[0][above], ranks[0][children], pairs).sigmas > _SIGMAS


CHECK = Check(
    "size_classes",
    size_classes,
    "Nothing shows the states to be mere classes of size.",
    looks_for="states that differ only in size",
    rank=104,
    can_show=lambda case: case.has_several_states and case.trees.known.max() < 0,
)
