"""What each plant shows: the expected numbers of its states and of its transitions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.forest.defaults import describes_plants
from mtg_entropy.inference.process import Process
from mtg_entropy.model.hidden_process import infer
from mtg_entropy.model.parts import Parts
from mtg_entropy.model.profiles import Inferred
from mtg_entropy.model.transition_kinds import Kinds


class Tallies(NamedTuple):
    sizes: np.ndarray  # (P,) vertices
    shares: np.ndarray  # (P, J)
    entropy: np.ndarray  # (P,) the mean conditional one
    flows: np.ndarray  # (P, E - 1, J, J) for one kind of edge, or for two


def tally(inferred: Inferred, model: Parts) -> Tallies:
    """Flows go from each vertex to the next, so those from a state to itself tell its stays."""
    kinds = model.kinds
    trees, edges = inferred.trees, Kinds.by_edge(kinds.edge_types)
    plant, process, sizes = trees.plants, inferred.evidence.process, np.bincount(trees.plants)
    if kinds.has_levels and describes_plants(trees.level, plant):  # type: ignore[arg-type]
        process = _blind(inferred, model, edges)
    codes = plant * len(edges) + edges.of_edges(trees.edge)
    probability, entropy, flows = process.smoothed(codes, len(sizes) * len(edges))
    shares = np.column_stack([np.bincount(plant, p) / sizes for p in probability.T])
    flows = flows.reshape(len(sizes), len(edges), *flows.shape[1:])
    return Tallies(sizes, shares, np.bincount(plant, entropy) / sizes, flows[:, 1:])


def _blind(inferred: Inferred, model: Parts, edges: Kinds) -> Process:
    """With the levels pooled. A matrix for each treatment would pull each plant towards its own
    group, and the test would then find the difference that the model had put there."""
    trees, evidence = inferred.trees, inferred.evidence
    own, stays = model.matrices, model.stays
    pooled = np.zeros((len(edges), *own.shape[1:])) + 1e-300
    flows = evidence.process.smoothed().flows * (own > 0)
    np.add.at(pooled, model.kinds.within(edges), flows + 1e-9 * own)
    pooled /= pooled.sum(axis=2, keepdims=True)
    pooled[0] = own[0]
    return infer(trees.parent, edges.of_edges(trees.edge), pooled, stays, evidence.log_density)
