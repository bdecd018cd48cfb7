"""The k most probable state trees of a Markov tree.

A state tree is described from the root down by the rank of each choice: given the parent's
state, the best state, the second best... Each choice costs its regret, and regrets add up. The
next best tree is always one already found, with one more deviation at or after its last.
"""

from __future__ import annotations

import heapq

import numpy as np

from mtg_entropy.inference.viterbi import TIE, best_scores
from mtg_entropy.runtime.compiling.kernel import kernel


def best_trees(parent: np.ndarray, log_steps: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Up to k rows of states, best first, and their log probabilities.

    `log_steps` (n, J, J) is log P(S_u = k | S_parent = j); a root uses its row 0.
    """
    n, n_states, _ = log_steps.shape
    vertices = np.arange(n)
    delta, best, log_scale = best_scores(parent, vertices, log_steps, np.zeros((n, n_states)))
    regret = np.where(best > -np.inf, best, 0)[:, :, None] - log_steps - delta[:, None]
    choice = np.argsort(np.rint(regret / TIE), axis=2, kind="stable")
    regret = np.take_along_axis(regret, choice, axis=2).clip(min=0)
    regret = np.append(regret, np.full((n, n_states, 1), np.inf), axis=2)

    found, costs = list[np.ndarray](), list[float]()
    waiting: list[tuple[float, tuple[tuple[int, int], ...]]] = [(0.0, ())]
    while waiting and len(found) < k:
        cost, deviations = heapq.heappop(waiting)
        ranks, states = np.zeros(n, np.int64), np.empty(n, np.int64)
        for vertex, rank in deviations:
            ranks[vertex] = rank
        _follow(parent, choice, ranks, states)
        found.append(states)
        costs.append(cost)
        last = deviations[-1][0] if deviations else 0
        later, above = vertices[last:], np.where(parent < 0, 0, states[parent])[last:]
        added = regret[later, above, ranks[later] + 1] - regret[later, above, ranks[later]]
        for i in np.argsort(added, kind="stable")[: k - len(found)].tolist():
            if added[i] < np.inf:
                kept = tuple(pair for pair in deviations if pair[0] != last + i)
                heapq.heappush(waiting, (cost + added[i], (*kept, (last + i, ranks[last + i] + 1))))
    return np.array(found), log_scale.sum() - np.array(costs)


@kernel
def _follow(parent: np.ndarray, choice: np.ndarray, ranks: np.ndarray, states: np.ndarray) -> None:
    for u in range(len(parent)):
        states[u] = choice[u, states[parent[u]] if parent[u] >= 0 else 0, ranks[u]]
