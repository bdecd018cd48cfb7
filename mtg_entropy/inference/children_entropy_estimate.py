"""H(S_u | states of u's children, x) by simulation, for a vertex past the budget for counting.

Draw S_u and its children's states from the posterior, and average the entropy of S_u given them.
"""

from __future__ import annotations

import numpy as np

from mtg_entropy.inference.marginal_entropy import marginal_entropy
from mtg_entropy.inference.posterior import Posterior, log_steps

_MOST_DRAWS, _LEAST_DRAWS, _MOST_CHILD_DRAWS = 20_000, 200, 2_000_000


def estimate_children_entropy(
    posterior: Posterior, probability: np.ndarray, children: np.ndarray, rng: np.random.Generator
) -> tuple[float, float]:
    """The estimate and its standard error. `probability` (J,) is the vertex's own."""
    draws = int(np.clip(_MOST_CHILD_DRAWS // len(children), _LEAST_DRAWS, _MOST_DRAWS))
    states = rng.choice(len(probability), draws, p=probability)
    with np.errstate(divide="ignore"):
        log_joint = np.tile(np.log(probability), (draws, 1))
    for log_q in log_steps(posterior, children):
        cumulated = np.exp(log_q).cumsum(axis=1)[states]
        drawn = (cumulated <= rng.random((draws, 1)) * cumulated[:, -1:]).sum(axis=1)
        log_joint += log_q.T[drawn]
    joint = np.exp(log_joint - log_joint.max(axis=1, keepdims=True))
    entropies = marginal_entropy(joint / joint.sum(axis=1, keepdims=True))
    # The spread of the draws cannot show a doubtful case that is too rare to have been drawn.
    unseen = marginal_entropy(probability[None])[0] / draws
    return float(entropies.mean()), float(np.hypot(entropies.std(ddof=1) / np.sqrt(draws), unseen))
