"""A comparison as a paragraph for a paper."""

from __future__ import annotations

import pandas as pd

from mtg_entropy.errors import counted, listing
from mtg_entropy.evaluation.groups.permutation_test import Outcome
from mtg_entropy.model.description import signature
from mtg_entropy.model.profiles import ProfileData

SIGNIFICANT = 0.05
_MOST_NAMED = 3  # transitions


def paragraph(
    factor: str,
    test: Outcome,
    plants: pd.DataFrame,
    shares: pd.DataFrame,
    transitions: pd.DataFrame,
    profile_data: ProfileData,
) -> str:
    n_states, sizes = profile_data.probability.shape[1], plants["group"].value_counts().sort_index()
    groups = listing((f"{group}: {size}" for group, size in sizes.items()), 12)
    deals = f"all {test.n_deals:,}" if test.is_exact else f"{test.n_deals - 1:,}"
    differs = test.p_value <= SIGNIFICANT
    text = (
        f"The {len(profile_data.trees):,} vertices of {len(plants):,} "
        f"{'simulated ' if profile_data.trees.notices else ''}plants ({groups}) were sorted into "
        f"{counted(n_states, 'state')} common to all. The shares of the states and their "
        f"transitions {'differed' if differs else 'did not differ significantly'} by {factor} "
        f"({deals} permutations of whole plants, p = {test.p_value:.2g})."
    )
    if n_states == 1:
        return f"{text} With one state, nothing can differ."
    if test.is_exact or test.smallest > 0.01 or test.p_value <= test.smallest:
        text += f" The smallest possible p-value was {test.smallest:.2g}."
    if not differs:
        return text
    tests = transitions.dropna(subset="p_value").groupby(["edge_type", "parent_state", "state"])
    states = [
        f"state {state} ({_traits(profile_data, state)}) held {_by_group(rows)}"
        for state, rows in shares[shares["p_value"] <= SIGNIFICANT].groupby("state")
    ]
    moves = sorted(
        (pair for pair in tests if pair[1]["p_value"].iloc[0] <= SIGNIFICANT),
        key=lambda pair: (pair[1]["p_value"].iloc[0], -pair[1]["estimate"].std()),
    )
    text += f" After correction for {n_states + len(tests)} tests (Westfall-Young), "
    text += f"{'; '.join(states)}." if states else "no state's share differed by itself."
    named = [
        f"from {j} to {k}{f' by {edge}' if edge else ''}, {_by_group(rows)}"
        for (edge, j, k), rows in moves[:_MOST_NAMED]
    ]
    if not named:
        return f"{text} No transition differed by itself."
    most = ", most clearly" if len(moves) > _MOST_NAMED else ""
    return f"{text} {counted(len(moves), 'transition')} differed{most}: {'; '.join(named)}."


def _traits(profile_data: ProfileData, state: int) -> str:
    laws = profile_data.evidence.emissions.items()
    return listing((f"{name} {signature(law)[state]}" for name, law in laws), 3)


def _by_group(rows: pd.DataFrame) -> str:
    seen = rows.dropna(subset="estimate")
    shown = listing((f"{x.estimate:.0%} in {x.group}" for x in seen.itertuples()), 8)
    return f"{shown} (p = {rows['p_value'].iloc[0]:.2g})"
