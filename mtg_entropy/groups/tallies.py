"""What each plant shows: the expected numbers of its states and of its transitions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.forest.defaults import describes_plants
from mtg_entropy.inference.conditional_entropy import downward
from mtg_entropy.inference.posterior import Posterior, upward
from mtg_entropy.model.kinds import Kinds
from mtg_entropy.model.profiles import Inferred


class Tallies(NamedTuple):
    sizes: np.ndarray  # (P,) vertices
    shares: np.ndarray  # (P, J)
    entropy: np.ndarray  # (P,) the mean conditional one
    flows: np.ndarray  # (P, E - 1, J, J) for one kind of edge, or for two


def tally(inferred: Inferred, kinds: Kinds) -> Tallies:
    trees, edges = inferred.trees, Kinds.by_edge(kinds.edge_types)
    plant, posterior, sizes = trees.plants, inferred.evidence.posterior, np.bincount(trees.plants)
    if kinds.has_levels and describes_plants(trees.level, plant):  # type: ignore[arg-type]
        posterior = _blind(inferred, kinds.within(edges), edges)
    codes = plant * len(edges) + edges.of_edges(trees.edge)
    probability, entropy, flows = downward(posterior, codes, len(sizes) * len(edges))
    shares = np.column_stack([np.bincount(plant, p) / sizes for p in probability.T])
    flows = flows.reshape(len(sizes), len(edges), *flows.shape[1:])
    return Tallies(sizes, shares, np.bincount(plant, entropy) / sizes, flows[:, 1:])


def _blind(inferred: Inferred, pooled_in: np.ndarray, edges: Kinds) -> Posterior:
    """With the levels pooled. A matrix for each treatment would pull each plant towards its own
    group, and the test would then find the difference that the model had put there."""
    trees, evidence = inferred.trees, inferred.evidence
    own = evidence.posterior.transition
    pooled = np.zeros((len(edges), *own.shape[1:])) + 1e-300
    np.add.at(pooled, pooled_in, downward(evidence.posterior).flows + 1e-9 * own)
    pooled /= pooled.sum(axis=2, keepdims=True)
    pooled[0] = own[0]
    return upward(trees.parent, edges.of_edges(trees.edge), pooled, evidence.log_density)
