"""The entropy of a whole state tree by one upward recursion; on a sequence, Hernando's.

h_u(j) = H(states below u | S_u = j, x) = Σ_children v Σ_k q_v(j, k) (h_v(k) − log q_v(j, k))
"""

from __future__ import annotations

import numpy as np

from mtg_entropy.inference.posterior import Posterior, log_step, step
from mtg_entropy.runtime.compiling.kernel import kernel


def global_entropy(posterior: Posterior) -> float:
    """H(S | x), summed over the trees."""
    n, n_states = posterior.beta.shape
    return max(_upward(posterior, np.zeros((n + 1, n_states))), 0.0)


@kernel
def _upward(posterior: Posterior, below: np.ndarray) -> float:
    """The last row of `below` stands for the parent of the roots, which is -1."""
    n, J = posterior.beta.shape
    for v in range(n - 1, -1, -1):
        for j in range(J):
            h = 0.0
            for k in range(J):
                q = step(posterior, v, j, k)
                if q > 0:
                    h += q * (below[v, k] - log_step(posterior, v, j, k))
            below[posterior.parent[v], j] += h
    return below[-1, 0]
