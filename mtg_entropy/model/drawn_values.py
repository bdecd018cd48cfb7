"""Values drawn from a law, moved by the effects that bear on each vertex."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mtg_entropy.emissions.effects.levels import extended
from mtg_entropy.emissions.effects.with_effects import WithEffects, effects_of
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Coded, Sample
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.observations import coded


def coded_factors(trees: Trees) -> dict[str, Coded]:
    return {name: coded(factor.values) for name, factor in trees.factors.items()}


def with_drawn_levels(
    law: Emission, factors: Mapping[str, Coded], rng: np.random.Generator
) -> Emission:
    """The random levels that it has not seen are drawn from their Gaussian."""
    if not isinstance(law, WithEffects):
        return law
    found, new = extended(law, _by_vertex(law, factors)[0])
    for effect in (x for x in found.effects if x.name in new and x.is_random):
        estimates = effect.estimates.copy()
        estimates[new[effect.name]] = rng.normal(0, effect.sd, len(new[effect.name]))
        found = found.with_effect(effect._replace(estimates=estimates))
    return found


def drawn_values(
    law: Emission, states: np.ndarray, factors: Mapping[str, Coded], rng: np.random.Generator
) -> np.ndarray:
    """`factors` go by vertex. Where one is missing, so is the value."""
    if not isinstance(law, WithEffects):
        return law._draw(states, rng)
    (sample, rows), found = _by_vertex(law, factors), np.full(len(states), np.nan)
    found[rows] = law.at(sample, states[rows])._draw(np.arange(len(rows)), rng)
    return found


def _by_vertex(law: Emission, factors: Mapping[str, Coded]) -> tuple[Sample, np.ndarray]:
    own = {effect.name: factors[effect.name] for effect in effects_of(law)}
    rows = np.flatnonzero(np.all([x.codes >= 0 for x in own.values()], axis=0))
    kept = {name: Coded(x.values, x.codes[rows]) for name, x in own.items()}
    return Sample(np.zeros(len(rows)), factors=kept), rows
