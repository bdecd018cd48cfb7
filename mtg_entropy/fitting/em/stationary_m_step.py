"""The M-step for a matrix P whose stationary law π is also the initial law.

It raises Q(P) = Σ n_jk log p_jk + Σ r_j log π_j(P), with n the expected edges and r the expected
roots. Resetting π after the usual step would ignore the second sum, and miss the maximum.
"""

from __future__ import annotations

import numpy as np
from scipy.special import xlogy

from mtg_entropy.emissions.proportions import proportions
from mtg_entropy.model.stationary import stationary_law


def tied(matrix: np.ndarray) -> np.ndarray:
    """(2, J, J) The stack of the recursions, for a stationary model."""
    return np.stack([np.tile(stationary_law(matrix), (len(matrix), 1)), matrix])


def improve_stationary(flows: np.ndarray, old: np.ndarray) -> np.ndarray:
    """One step uphill, which stands still only where Q is at a maximum."""
    roots, law, matrix = flows[0, 0], old[0, 0], old[1]
    # The gradient of the second sum in p_jk is π_j g_k. A constant added to g changes nothing.
    fundamental = np.eye(len(matrix)) * (1 + 1e-13) - matrix + law
    g = np.linalg.solve(fundamental, roots / np.maximum(law, 1e-100))
    target = proportions(flows[1] + matrix * law[:, None] * (g - g.min()), matrix)
    before = xlogy(flows, old).sum()
    for _ in range(20):
        if xlogy(flows, new := tied(target)).sum() >= before:
            return new
        target = (target + matrix) / 2
    return old
