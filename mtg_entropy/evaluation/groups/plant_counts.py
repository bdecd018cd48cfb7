"""What each plant shows: the expected numbers of its states and of its transitions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.forest.defaults import describes_plants
from mtg_entropy.inference.process import Process
from mtg_entropy.model.hidden_process import infer
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.profiles import ProfileData
from mtg_entropy.model.transition_kinds import TransitionKinds


class PlantCounts(NamedTuple):
    sizes: np.ndarray  # (P,) vertices
    shares: np.ndarray  # (P, J)
    entropy: np.ndarray  # (P,) the mean conditional one
    flows: np.ndarray  # (P, E - 1, J, J) for one kind of edge, or for two


def count_by_plant(profile_data: ProfileData, model: ModelParts) -> PlantCounts:
    """Flows go from vertex to vertex, so those from a state to itself tell how long it lasts."""
    kinds = model.kinds
    trees, edges = profile_data.trees, TransitionKinds.by_edge(kinds.edge_types)
    plant, process, sizes = trees.plants, profile_data.evidence.process, np.bincount(trees.plants)
    if kinds.has_levels and describes_plants(trees.level, plant):  # type: ignore[arg-type]
        process = _blind(profile_data, model, edges)
    codes = plant * len(edges) + edges.of_edges(trees.edge)
    probability, entropy, flows = process.smoothed(codes, len(sizes) * len(edges))
    shares = np.column_stack([np.bincount(plant, p) / sizes for p in probability.T])
    flows = flows.reshape(len(sizes), len(edges), *flows.shape[1:])
    return PlantCounts(sizes, shares, np.bincount(plant, entropy) / sizes, flows[:, 1:])


def _blind(profile_data: ProfileData, model: ModelParts, edges: TransitionKinds) -> Process:
    """With the levels pooled. A matrix for each treatment would pull each plant towards its own
    group, and the test would then find the difference that the model had put there."""
    trees, evidence = profile_data.trees, profile_data.evidence
    own, packed_occupancy = model.matrices, model.packed_occupancy
    pooled = np.zeros((len(edges), *own.shape[1:])) + 1e-300
    flows = evidence.process.smoothed().flows * (own > 0)
    np.add.at(pooled, model.kinds.within(edges), flows + 1e-9 * own)
    pooled /= pooled.sum(axis=2, keepdims=True)
    pooled[0] = own[0]
    return infer(
        trees.parent, edges.of_edges(trees.edge), pooled, packed_occupancy, evidence.log_density
    )
