"""Groups of plants, compared by the shares of common states and by their transitions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from mtg_entropy import limits
from mtg_entropy.errors import warn, whole_number
from mtg_entropy.evaluation.groups.intervals import mean_with_interval
from mtg_entropy.evaluation.groups.membership import By, factor_name, groups_of
from mtg_entropy.evaluation.groups.paragraph import SIGNIFICANT, paragraph
from mtg_entropy.evaluation.groups.permutation_test import permutation_test
from mtg_entropy.evaluation.groups.plant_counts import PlantCounts, count_by_plant
from mtg_entropy.model.models import parts_of
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.model.transition_kinds import TransitionKinds
from mtg_entropy.runtime.notebook_html import as_html

_FEWEST_EDGES = 5  # expected in all plants; testing a rarer transition would only cost power


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. Printing it gives a paragraph to quote.

    Attributes:
        by: The name of the factor.
        p_value: Of the hypothesis that the groups differ in nothing.
        plants: A row a plant: `source`, `plant`, `group`, `n_vertices`, `mean_entropy` given the
            parent, and `share_j` for each state.
        shares: By `group` and `state`: the `estimate`, which is the mean over its plants; `lower`
            and `upper` at 95 %; and the state's `p_value`, corrected for the number of tests.
        transitions: Likewise by `group`, `edge_type`, `parent_state` and `state`. One that is
            expected fewer than 5 times has no p-value.
    """

    by: str
    p_value: float
    plants: pd.DataFrame
    shares: pd.DataFrame
    transitions: pd.DataFrame
    _paragraph: str

    def _repr_html_(self) -> str:
        return as_html(
            f"States by {self.by}",
            self._paragraph,
            self.shares.set_index(["state", "group"]).sort_index(),
        )

    def __repr__(self) -> str:
        return self._paragraph


def compare(profiles: Profiles, by: By, permutations: int = 999, *, seed: int = 0) -> Comparison:
    """Do groups of plants differ in their states? Whole plants are permuted and resampled.

    `by` is a feature of the plants, or a dict or Series from `plants.index` to a group. Where the
    plants can be dealt out in no more ways than `permutations`, every way is tried.
    """
    profile_data, kinds = data_of(profiles), parts_of(profiles.model).kinds
    permutations = whole_number("permutations", permutations, 1, limits.PERMUTATIONS)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    group, names = groups_of(profile_data.trees, by)
    counts = count_by_plant(profile_data, parts_of(profiles.model))
    values, weights, importance = _quantities(counts)
    is_tested, corrected = importance.any(axis=1), np.full(len(importance), np.nan)
    importance = importance[is_tested][:, importance.any(axis=0)]
    test = permutation_test(
        group, values[:, is_tested], weights[:, is_tested], importance, permutations, rng
    )
    corrected[is_tested] = test.corrected
    if test.smallest >= SIGNIFICANT:
        warn(
            f"With so few plants or permutations, the smallest possible p-value is "
            f"{test.smallest:.2g}: no difference can be shown at 5 %."
        )
    n_states, found = counts.shares.shape[1], []
    for number, name in enumerate(names):
        ends = mean_with_interval(values[group == number], weights[group == number], rng)
        columns = dict(zip(("estimate", "lower", "upper"), ends), p_value=corrected)
        found.append(pd.DataFrame({"group": name, **_names(kinds, n_states), **columns}))
    table = pd.concat(found, ignore_index=True)
    is_share = table["parent_state"] < 0
    shares = table[is_share].drop(columns=["edge_type", "parent_state"]).reset_index(drop=True)
    transitions = table[~is_share].reset_index(drop=True)
    plants = profile_data.trees.plant_table.assign(
        group=[names[number] for number in group],
        n_vertices=counts.sizes,
        mean_entropy=counts.entropy,
        **{f"share_{j}": column for j, column in enumerate(counts.shares.T)},
    )
    words = paragraph(factor_name(by), test, plants, shares, transitions, profile_data)
    return Comparison(
        by=factor_name(by),
        p_value=test.p_value,
        plants=plants,
        shares=shares,
        transitions=transitions,
        _paragraph=words,
    )


def _quantities(counts: PlantCounts) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(P, Q) values and weights of the shares, then of the transitions; and (Q, 2) importances.

    Every plant's shares weigh alike. Its transitions weigh by the parents that it has for them.
    The shares make one sum, and the transitions another, by their frequency.
    """
    (P, J), flows = counts.shares.shape, counts.flows
    parents = np.broadcast_to(flows.sum(axis=3, keepdims=True), flows.shape).reshape(P, -1)
    flows = flows.reshape(P, -1)
    frequency = np.where(flows.sum(axis=0) >= _FEWEST_EDGES, flows.sum(axis=0), 0)
    return (
        np.hstack([counts.shares, flows / (parents + 1e-300)]),
        np.hstack([np.ones((P, J)), parents]),
        block_diag(np.ones((J, 1)), frequency[:, None]),
    )


def _names(kinds: TransitionKinds, n_states: int) -> dict[str, Any]:
    edges = [kind.edge_type for kind in TransitionKinds.by_edge(kinds.edge_types).named]
    states = range(n_states)
    rows = [("", -1, k) for k in states] + [
        (e, j, k) for e in edges for j in states for k in states
    ]
    return dict(zip(("edge_type", "parent_state", "state"), zip(*rows)))
