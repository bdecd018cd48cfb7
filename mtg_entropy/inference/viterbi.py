"""The most probable state tree, and the best that can be done with each vertex in each state.

δ_u(k) = max log P(values and states of u's subtree | S_u = k), up to a constant
profile_u(k) = max over state trees s with s_u = k of log P(S = s | x)
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling.kernel import kernel

# Scores this close are a tie, which the lowest state wins whatever the rounding.
TIE = 1e-11


class Viterbi(NamedTuple):
    state: np.ndarray  # (n,)
    log_ratio: np.ndarray  # (n, J) profile_u(k), less that of the most probable state tree
    log_scale: np.ndarray  # (n,) their sum over a tree is max log P(S = s, x)


def viterbi(
    parent: np.ndarray, edge: np.ndarray, log_transition: np.ndarray, log_density: np.ndarray
) -> Viterbi:
    """For a forest that is possible under the model."""
    delta, best, log_scale = best_scores(parent, edge, log_transition, log_density)
    state = np.empty(len(parent), np.int64)
    _downward(parent, edge, log_transition, best, delta, state)
    return Viterbi(state, delta, log_scale)


def best_scores(
    parent: np.ndarray, edge: np.ndarray, log_transition: np.ndarray, log_density: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """δ (n, J), then max_k log p_jk + δ_u(k) (n, J), and `Viterbi.log_scale`."""
    found = log_density.copy(), np.empty(log_density.shape), np.empty(len(parent))
    _upward(parent, edge, log_transition, *found)
    return found


@kernel
def _upward(
    parent: np.ndarray,
    edge: np.ndarray,
    log_p: np.ndarray,
    delta: np.ndarray,
    best: np.ndarray,
    log_scale: np.ndarray,
) -> None:
    n, J = delta.shape
    for u in range(n - 1, -1, -1):
        top = -inf
        for k in range(J):
            top = max(top, delta[u, k])
        for k in range(J):
            delta[u, k] -= top
        for j in range(J):
            score = -inf
            for k in range(J):
                score = max(score, log_p[edge[u], j, k] + delta[u, k])
            best[u, j] = score
            if parent[u] >= 0:
                delta[parent[u], j] += score
        log_scale[u] = top + best[u, 0] if parent[u] < 0 else top


@kernel
def _downward(
    parent: np.ndarray,
    edge: np.ndarray,
    log_p: np.ndarray,
    best: np.ndarray,
    delta: np.ndarray,
    state: np.ndarray,
) -> None:
    """Turns δ into the profile."""
    n, J = delta.shape
    for u in range(n):
        j, k = (state[parent[u]] if parent[u] >= 0 else 0), 0
        while log_p[edge[u], j, k] + delta[u, k] < best[u, j] - TIE:
            k += 1
        state[u] = k
        for j in range(J):  # the best score of all that lies outside u's subtree
            above = delta[parent[u], j] if parent[u] >= 0 else 0.0
            best[u, j] = above - best[u, j] if above > -inf else -inf
        for k in range(J):
            score = -inf
            for j in range(J):
                score = max(score, best[u, j] + log_p[edge[u], j, k])
            delta[u, k] += score
