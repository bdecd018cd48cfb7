"""H(S_u | x) = −Σ_j ξ_u(j) log ξ_u(j), with 0 log 0 = 0."""

from __future__ import annotations

import numpy as np


def marginal_entropy(probability: np.ndarray) -> np.ndarray:
    """The entropy of each row of an (n, J) array."""
    logs = np.maximum(probability, 1e-300)
    return np.abs(np.einsum("uj,uj->u", probability, np.log(logs, out=logs)))
