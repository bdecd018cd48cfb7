"""log P(S_u = j | the values of all other vertices), up to a constant for each vertex.

Dividing u's own density out of its posterior would fail just where it matters: on a value that
some state finds impossible. So sums of logarithms keep their infinite terms apart.
"""

from __future__ import annotations

from math import inf

import numpy as np

from mtg_entropy.inference.posterior import Posterior, log_dot
from mtg_entropy.runtime.compiling.kernel import kernel


def log_context(posterior: Posterior, log_density: np.ndarray) -> np.ndarray:
    """(n, J)"""
    parent, message = posterior.parent, posterior.log_message
    is_zero = message == -inf
    finite = np.where(is_zero, 0, message)
    total, zeros = (
        np.column_stack(
            [np.bincount(parent + 1, column, len(parent) + 1)[1:] for column in terms.T]
        )
        for terms in (finite, is_zero)
    )
    siblings = np.where(zeros[parent] > is_zero, -inf, total[parent] - finite)
    outside = np.where(parent[:, None] < 0, 0, log_density[parent] + siblings)
    columns = posterior.log_transition.transpose(0, 2, 1).copy()
    _downward(parent, posterior.edge, columns, outside, np.empty(outside.shape[1]))
    return outside + np.where(zeros > 0, -inf, total)


@kernel
def _downward(
    parent: np.ndarray,
    edge: np.ndarray,
    columns: np.ndarray,
    outside: np.ndarray,
    above: np.ndarray,
) -> None:
    """Turns what u's parent and siblings say of the parent into what all outside says of u."""
    n, J = outside.shape
    for u in range(n):
        top = -inf
        for j in range(J):
            above[j] = outside[u, j] + (outside[parent[u], j] if parent[u] >= 0 else 0.0)
            top = max(top, above[j])
        for k in range(J):
            outside[u, k] = log_dot(above, columns[edge[u], k]) - top
