"""Are the children of one shoot more alike than its state explains?

For each state of the parent, κ is by how much pairs of siblings share a state more often than any
two such children do, as a part of what is left: 0 for independence, 1 for identical siblings.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check, named_states
from mtg_entropy.evaluation.resampling.intervals import what_to_resample
from mtg_entropy.formats.mtg.flat_graph import BRANCH

_KAPPA, _SIGMAS, _FEWEST_FAMILIES = 0.05, 4, 10


def siblings(case: CheckInput) -> Iterator[Caveat]:
    trees, states, J = case.trees, case.drawn_states, case.model.n_states
    # A successor is unlike a branch for another reason, which has its own check.
    children = np.flatnonzero(trees.edge == BRANCH if trees.has_edge_types else trees.parent >= 0)
    bearers, family = np.unique(trees.parent[children], return_inverse=True)
    counts = np.bincount(family * J + states[children], minlength=len(bearers) * J).reshape(-1, J)
    found = {}
    for state in range(J):
        kappa = _kappa(counts[(states[bearers] == state) & (counts.sum(axis=1) > 1)])
        if kappa >= _KAPPA:
            found[state] = kappa
    if found:
        kind = "branches" if trees.has_edge_types else "children"
        yield Caveat(
            "alike_siblings",
            named_states(found),
            f"Where {kind} share a parent in {named_states(found)}, they are more alike than its "
            f"state explains (κ up to {max(found.values()):.2f}), and the model takes them for "
            "independent." + _what_it_narrows(case),
        )


def _what_it_narrows(case: CheckInput) -> str:
    """Whole plants carry their siblings with them."""
    if what_to_resample(case.trees, case.options.extras.resample) == "plants":
        return ""
    return " So any intervals on the transitions to them are too narrow."


def _kappa(counts: np.ndarray) -> float:
    """From the (families, J) numbers of children in each state; 0 if chance could give it."""
    if len(counts) < _FEWEST_FAMILIES:
        return 0.0
    sizes = counts.sum(axis=1)
    pairs = sizes * (sizes - 1) / 2
    p = (counts * (sizes - 1)[:, None]).sum(axis=0) / (2 * pairs.sum())
    expected = (p**2).sum()
    excess = (counts * (counts - 1)).sum() / 2 / pairs.sum() - expected
    variance = (expected - 2 * (p**3).sum() + expected**2) / pairs.sum()
    is_real = expected < 0.9 and excess > _SIGMAS * np.sqrt(max(variance, 0))
    return float(excess / (1 - expected)) if is_real else 0.0


CHECK = Check(
    "siblings",
    siblings,
    "Siblings are about as alike as their parent's state explains.",
    looks_for="siblings that are more alike than the model allows",
    rank=120,
    can_show=lambda case: case.has_several_states and not case.trees.is_sequences,
)
