"""The downward recursion: smoothed probabilities, and the entropy given the parent's state.

ξ_u(k) = P(S_u = k | x) = Σ_j ξ_parent(j) q_u(j, k)
H(S_u | S_parent, x) = −Σ_j ξ_parent(j) Σ_k q_u(j, k) log q_u(j, k)
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.inference.posterior import Posterior, log_step, step
from mtg_entropy.runtime.compiling.kernel import kernel


class Smoothed(NamedTuple):
    probability: np.ndarray  # (n, J) ξ
    conditional_entropy: np.ndarray  # (n,)
    flows: np.ndarray  # (E, J, J) the expected number of edges from j to k


def downward(posterior: Posterior, tally: np.ndarray | None = None, size: int = 0) -> Smoothed:
    """Flows are summed by kind of edge; or by `tally` (n,), which runs from 0 to below `size`."""
    n, J = posterior.beta.shape
    found = Smoothed(
        np.zeros((n, J)), np.empty(n), np.zeros((size or len(posterior.transition), J, J))
    )
    _downward(posterior, posterior.edge if tally is None else tally, *found)
    return found


@kernel
def _downward(
    posterior: Posterior, tally: np.ndarray, xi: np.ndarray, entropy: np.ndarray, flows: np.ndarray
) -> None:
    n, J = xi.shape
    for u in range(n):
        parent, edge = posterior.parent[u], tally[u]
        h = total = 0.0
        for j in range(J if parent >= 0 else 1):
            above = xi[parent, j] if parent >= 0 else 1.0
            for k in range(J):
                joint = above * step(posterior, u, j, k)
                if joint > 0:
                    xi[u, k] += joint
                    flows[edge, j, k] += joint
                    h -= joint * log_step(posterior, u, j, k)
        for k in range(J):
            total += xi[u, k]
        for k in range(J):  # or rounding would build up along a long axis
            xi[u, k] /= total
        entropy[u] = h if h > 0 else 0.0
