"""Drawing a state tree from the root down, given the values."""

from __future__ import annotations

import numpy as np

from mtg_entropy.inference.posterior import Posterior, step
from mtg_entropy.runtime.compiling.kernel import kernel


def draw_posterior(posterior: Posterior, rng: np.random.Generator) -> np.ndarray:
    """(n,) An exact draw from P(S | x)."""
    states = np.empty(len(posterior.parent), np.int64)
    _draw(posterior, rng.random(len(states)), states)
    return states


@kernel
def _draw(posterior: Posterior, uniform: np.ndarray, states: np.ndarray) -> None:
    for u in range(len(states)):
        j = states[posterior.parent[u]] if posterior.parent[u] >= 0 else 0
        left = uniform[u]
        for k in range(posterior.beta.shape[1]):
            q = step(posterior, u, j, k)
            if q > 0 and left >= 0:  # so that rounding never lands on an impossible state
                states[u], left = k, left - q
