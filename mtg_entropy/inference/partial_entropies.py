"""Entropies of parts of a state tree. By the chain rule, each is a sum of conditional entropies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling.kernel import kernel


class PartialEntropies(NamedTuple):
    path_entropy: np.ndarray  # H(states from the root down to u)
    subtree_entropy: np.ndarray  # H(states of u and its descendants)
    subtree_given_parent_entropy: np.ndarray  # the same, given the parent's state
    outside_entropy: np.ndarray  # H(states outside u's subtree)


def partial_entropies(
    parent: np.ndarray, conditional: np.ndarray, marginal: np.ndarray
) -> PartialEntropies:
    path, subtree, outside = conditional.copy(), conditional.copy(), np.zeros(len(parent))
    _accumulate(parent, path, subtree, outside)
    return PartialEntropies(path, subtree - conditional + marginal, subtree, outside)


@kernel
def _accumulate(
    parent: np.ndarray, path: np.ndarray, subtree: np.ndarray, outside: np.ndarray
) -> None:
    for u in range(len(parent) - 1, -1, -1):
        if parent[u] >= 0:
            subtree[parent[u]] += subtree[u]
    for u in range(len(parent)):
        if parent[u] >= 0:
            path[u] += path[parent[u]]
            outside[u] = outside[parent[u]] + (subtree[parent[u]] - subtree[u])
