"""What each unit shows: the shares of its states, its transitions, its measures and its totals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.evaluation.groups.membership import n_kinds
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.model.evidence import Evidence
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.transition_kinds import TransitionKinds
from mtg_entropy.model.zones import zones_of

TESTS = ("shares", "transitions", "measures", "totals")
ZONES = "zones"  # a fifth test, where the model has zones
OF_THE_STATES = (*TESTS[:2], ZONES)
SIZE, PRESENCE = "n_vertices", "zone presence"
_FEWEST = 5  # expected in all plants; testing anything rarer would only cost power
_SEEN = 0.5  # expected in one unit; with less, it has no value
_MOST_CATEGORIES = 10
MOST_MISSING = 0.05  # of one plant's values, for totals to be compared


class Quantity(NamedTuple):
    """A ratio of two sums over plants."""

    test: str
    name: str
    sums: np.ndarray  # (P,)
    weights: np.ndarray  # (P,) what they are divided by
    least: float = 0.0
    most: float = 1.0
    state: int | None = None
    edge_type: str = ""
    parent_state: int | None = None
    variable: str = ""
    category: object = None
    effect: str = ""


class Quantities(NamedTuple):
    """Q of them, on U units."""

    names: pd.DataFrame  # the fields of `Quantity` that describe it
    values: np.ndarray  # (U, Q)
    weights: np.ndarray  # (U, Q) of each unit in its group's mean; 0 where it has no value
    sizes: np.ndarray  # (U, Q) how many observations each value rests on
    importance: np.ndarray  # (Q,) 0 for those that are not tested


def plant_shares(trees: Trees, probability: np.ndarray) -> np.ndarray:
    """(P, J)"""
    sums = np.column_stack([np.bincount(trees.plants, p) for p in probability.T])
    return sums / np.bincount(trees.plants)[:, None]


def quantities_of(
    trees: Trees, evidence: Evidence, model: ModelParts, unit: np.ndarray
) -> Quantities:
    """In a share or a total every unit weighs alike; elsewhere, by the vertices that it has."""
    edges, size = TransitionKinds.by_edge(model.kinds.edge_types), np.bincount(trees.plants)
    codes = trees.plants * len(edges) + edges.of_edges(trees.edge)
    probability, _, flows = evidence.process.smoothed(codes, len(size) * len(edges))
    flows = model.hidden.transitions_among(flows.reshape(len(size), len(edges), *flows.shape[1:]))
    listed = [
        *(
            Quantity("shares", "share", x, size * 0 + 1, state=j)
            for j, x in enumerate(plant_shares(trees, probability).T)
        ),
        *(_zones(trees, evidence) if model.hidden.length_laws else ()),
        *_transitions(flows, edges),
        *_measures(trees, evidence, probability),
        *_plant_effects(trees, evidence),
        *_totals(trees, evidence),
    ]
    names = pd.DataFrame(listed).drop(columns=["sums", "weights"])
    names = names.astype({"state": "Int64", "parent_state": "Int64"})
    sums, sizes = (
        np.column_stack([np.bincount(unit, getattr(x, field)) for x in listed])
        for field in ("sums", "weights")
    )
    is_seen, is_share = sizes >= _SEEN, (names["test"] == "shares").to_numpy()
    is_pooled = ~is_share & names["state"].notna().to_numpy()
    values = np.where(is_seen, sums / sizes.clip(min=_SEEN), 0)
    weights = np.where(is_pooled, sizes, 1) * is_seen
    sizes[:, is_share] = (np.bincount(unit) ** 2 / np.bincount(unit, 1 / size))[:, None]
    is_count = is_pooled & (names["most"] == 1).to_numpy()
    frequency = np.where(is_count, sums.sum(axis=0), sizes.sum(axis=0))
    importance = np.where(is_pooled, frequency * (frequency >= _FEWEST), 1)
    seen = np.ma.masked_array(values, ~is_seen)
    varies = seen.std(axis=0) > 1e-6 * np.where(names["most"] == 1, 1, abs(seen).max(axis=0))
    return Quantities(names, values, weights, sizes, importance * varies.filled(False))


def _zones(trees: Trees, evidence: Evidence) -> Iterator[Quantity]:
    """As they are counted on the Viterbi states: the sequences that have each, and its length."""
    states, plants = evidence.process.viterbi().state, trees.plants
    zones = zones_of(trees, states)
    by_plant = partial(np.bincount, minlength=plants.max() + 1)
    n_sequences = by_plant(plants[trees.roots])
    for j in range(evidence.log_density.shape[1]):
        is_own = states[zones.first] == j
        firsts = zones.first[is_own]
        having = by_plant(plants[trees.roots[np.unique(trees.tree[firsts])]])
        yield Quantity(ZONES, PRESENCE, having, n_sequences, state=j)
        covered = by_plant(plants[firsts], zones.lengths[is_own])
        yield Quantity(ZONES, "zone length", covered, by_plant(plants[firsts]), 0, np.inf, j)


def _transitions(flows: np.ndarray, edges: TransitionKinds) -> Iterator[Quantity]:
    """From zone to zone, where a state has zones. Elsewhere, its own tells how long it lasts."""
    states = range(flows.shape[2])
    for (e, (edge, _)), j, k in product(enumerate(edges.named, 1), states, states):
        yield Quantity(
            "transitions",
            f"transition from {j}{f' by {edge}' if edge else ''}",
            flows[:, e, j, k],
            flows[:, e, j].sum(axis=1),
            state=k,
            edge_type=edge,
            parent_state=j,
        )


def _measures(trees: Trees, evidence: Evidence, probability: np.ndarray) -> Iterator[Quantity]:
    """A category has no mean, so its share stands in."""
    alone = softmax(evidence.log_density + np.log(probability.mean(axis=0) + 1e-300), axis=1)
    for v, (name, law) in enumerate(evidence.emissions.items()):
        sample, codes = evidence.data.samples[v], evidence.data.column(v).codes
        if law._is_numeric:
            columns = {None: np.append(sample.values, 0)[codes]}
            least, most = _least(sample.values), np.inf
        else:
            main, least, most = np.argsort(-sample.counts, kind="stable")[:_MOST_CATEGORIES], 0, 1
            columns = {
                plain(sample.values[k]): codes == k for k in ([1] if len(main) == 2 else main)
            }
        weights, own = (x * (codes >= 0)[:, None] for x in (probability, alone))
        for category, x in columns.items():
            title = f"mean {name}" if category is None else f"{name} is {category}"
            for j, pair in enumerate(zip(_in_states(x, weights, own).T, weights.T)):
                sums, sizes = (np.bincount(trees.plants, y) for y in pair)
                yield Quantity(
                    "measures", title, sums, sizes, least, most, j, "", None, name, category
                )


def _in_states(x: np.ndarray, probability: np.ndarray, alone: np.ndarray) -> np.ndarray:
    """(n, J) What each value adds to each state's sum. `alone` goes by a vertex's own values.

    Where states overlap, a plant with many long shoots would seem to have longer short ones. So we
    take off each value's deviation what is expected to leak in from the other states.
    """
    mean = np.einsum("u,uj->j", x, probability) / (probability.sum(axis=0) + 1e-300)
    deviations = alone * (x[:, None] - mean)
    each = probability / (probability.sum(axis=0) + 1e-300)
    confusion, leak = (np.einsum("uk,uj->kj", each, y) for y in (alone, deviations))
    return probability * mean + deviations - alone @ np.linalg.lstsq(confusion, leak, 1e-2)[0]


def _least(values: np.ndarray) -> float:
    return 0.0 if values.min(initial=0) >= 0 else -np.inf


def _plant_effects(trees: Trees, evidence: Evidence) -> Iterator[Quantity]:
    """The random effects that are the same all over a plant, which take in any treatment."""
    for v, (name, law) in enumerate(evidence.emissions.items()):
        sample, codes = evidence.data.samples[v], evidence.data.column(v).codes
        plants, codes, n = trees.plants[codes >= 0], codes[codes >= 0], len(trees.plant_table)
        own = [
            x
            for x in law._effects
            if x.is_random and len(codes) and n_kinds(x.places(sample)[codes], plants).max() == 1
        ]
        if own:
            sums, title = np.zeros(n), " + ".join(x.name for x in own)
            sums[plants] = sum(x.shifts(sample)[0] for x in own)[codes]  # type: ignore[index]
            yield Quantity(
                "measures",
                f"{title} effect on {name}",
                sums,
                1.0 * (np.bincount(plants, minlength=n) > 0),
                -np.inf,
                np.inf,
                variable=name,
                effect=title,
            )


def _totals(trees: Trees, evidence: Evidence) -> Iterator[Quantity]:
    size = np.bincount(trees.plants)
    yield Quantity("totals", SIZE, size, size * 0 + 1, 0, np.inf, variable=SIZE)
    for name, lacking in missing_shares(trees, evidence.emissions).items():
        x = trees.values[name].to_numpy(float)
        sums, seen = (np.bincount(trees.plants, y) for y in (np.nan_to_num(x), ~np.isnan(x)))
        is_known = (seen > 0) & (lacking <= MOST_MISSING)
        totals = sums * size / seen.clip(min=1) * is_known  # the few others count at the mean
        least = _least(np.nan_to_num(x))
        yield Quantity(
            "totals", f"total {name}", totals, 1.0 * is_known, least, np.inf, variable=name
        )


def missing_shares(trees: Trees, laws: Mapping[str, Emission]) -> dict[str, float]:
    """For each count or measure, the largest share of its values that a measured plant lacks."""
    numeric = [name for name, law in laws.items() if law._is_numeric]
    shares = trees.values[numeric].isna().groupby(trees.plants).mean()
    return shares.where(shares < 1).max().fillna(0).to_dict()
