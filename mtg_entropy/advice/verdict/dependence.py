"""Variables that stay correlated within a state count as several witnesses of one fact."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.advice.correlated_variables import linked_groups
from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check, Fault, Finding
from mtg_entropy.advice.verdict.size_classes import graded_sizes
from mtg_entropy.advice.verdict.within_states import correlation, scores_of
from mtg_entropy.errors import in_prose, listing

_STRONG, _TWINS, _SIGMAS = 0.5, 0.8, 4.5
_MOST_VERTICES = 30_000


class _Tie(NamedTuple):
    pair: tuple[str, str]
    by_state: dict[int, float]  # the correlations that are strong
    pooled: float

    @property
    def strength(self) -> float:
        return max([self.pooled, *self.by_state.values()])

    def __str__(self) -> str:
        own = in_prose(f"by {r:.2f} in state {state}" for state, r in self.by_state.items())
        how = own if self.by_state else f"by {self.pooled:.2f} within the states"
        return f"{in_prose(self.pair)} correlate {how}"


def dependence(case: CheckInput) -> Iterator[Finding]:
    names = list(case.model.emissions)
    ties = list(_ties(case, names))
    spare = _spare(case, [x.pair for x in ties])
    for group in linked_groups(names, [x.pair for x in ties]):
        strongest = max((x for x in ties if x.pair[0] in group), key=lambda x: x.strength)
        opening = f"{in_prose(group)} are not independent within a state: " * (len(group) > 2)
        words = f"{opening}{strongest}. Fitted together, they make the entropies too low."
        # Size classes correlate along the gradient that they are cut from.
        if "merge" in case.trees.recipe and graded_sizes(case):
            yield Caveat("correlated", listing(group), words)
            continue
        yield Fault(
            "correlated",
            listing(group),
            words,
            Cure(dropped=spare),
            f"Leave out {in_prose(x for x in group if x in spare)}:",
            danger="States may also be spent on it.",
        )


def _ties(case: CheckInput, names: list[str]) -> Iterator[_Tie]:
    rows = np.arange(0, len(case.trees), len(case.trees) // _MOST_VERTICES + 1)
    scores = {name: scores_of(case, name, rows) for name in names}
    states = case.drawn_states[rows]
    likeliest = case.viterbi_states[rows]
    members = {state: np.flatnonzero(states == state) for state in range(case.model.n_states)}
    for a, b in combinations(names, 2):
        pairs = list(product(scores[a], scores[b]))
        pooled = _strength(pairs, states)
        own = {
            j: _strength([(x[at], y[at]) for x, y in pairs], states[at])
            for j, at in members.items()
        }
        strong = {j: _among(pairs, likeliest == j) for j, r in own.items() if r >= _STRONG}
        # States that merely slice one measure hide much of the correlation of its twins.
        are_twins = pooled >= _STRONG / 2 and _strength(pairs, 0 * states) >= _TWINS
        if strong or pooled >= _STRONG or are_twins:
            yield _Tie((a, b), strong, pooled)


def _strength(pairs: list[tuple[np.ndarray, np.ndarray]], groups: np.ndarray) -> float:
    """The strongest correlation, in absolute value; 0 if chance could give it."""
    found = (correlation(x, y, groups) for x, y in pairs)
    return max((abs(x.r) for x in found if abs(x.sigmas) > _SIGMAS), default=0.0)


def _among(pairs: list[tuple[np.ndarray, np.ndarray]], is_member: np.ndarray) -> float:
    """Spearman's, as a user would find it from the table of vertices."""
    tables = (pd.DataFrame({"x": x[is_member], "y": y[is_member]}) for x, y in pairs)
    return max(np.nan_to_num(abs(table.corr("spearman").to_numpy()[0, 1])) for table in tables)


def _spare(case: CheckInput, pairs: list[tuple[str, str]]) -> frozenset[str]:
    """The most tied goes first; among equals, the worst measured, and then the last."""
    sizes, spare = case.trees.values.count(), set[str]()
    while pairs:
        ties = Counter(name for pair in pairs for name in pair)
        name = max(reversed(case.trees.variables), key=lambda x: (ties[x], -sizes[x]))
        spare.add(name)
        pairs = [pair for pair in pairs if name not in pair]
    return frozenset(spare)


CHECK = Check(
    "dependence",
    dependence,
    "No two variables stay strongly correlated, in any state.",
    looks_for="variables that correlate within a state",
    rank=70,
    # With one state, those that were not fitted would explain it.
    can_show=lambda case: case.has_several_states and len(case.model.emissions) > 1,
)
