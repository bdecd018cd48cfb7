"""Giving a law the levels and covariates of a sample."""

from __future__ import annotations

from collections.abc import Mapping
from math import nan

import numpy as np

from mtg_entropy.emissions.effects.effect import Effect
from mtg_entropy.emissions.effects.with_effects import WithEffects, effects_of
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Sample, places_among
from mtg_entropy.forest.factors import SLOPES
from mtg_entropy.formats.values.columns import plain

_FIRST_SPREAD = 0.3  # on a logarithmic scale, or as a share of the values' own


def with_effects(law: Emission, sample: Sample, kinds: Mapping[str, str]) -> Emission:
    """To set out from: those that the law has keep their estimates, and the others are 0."""
    if not sample.factors:
        return law
    own = {(x.name, x.kind): x for x in effects_of(law)}
    bare = WithEffects(law._plain, ())
    effects = (own.get(key) or _blank(bare, sample, *key) for key in kinds.items())
    return restricted(bare._with(effects=tuple(effects)), sample)


def _blank(law: WithEffects, sample: Sample, name: str, kind: str) -> Effect:
    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=sample.counts))

    effect = Effect(name, kind, np.zeros(0), np.zeros(0))
    if kind in SLOPES:
        covariate = effect.covariate(sample)
        span = covariate.min().item(), covariate.max().item()
        effect = effect._replace(centre=mean(covariate), span=span)
        return effect.with_estimates(np.zeros(law.n_states if effect.is_by_state else 1))
    spread = mean((sample.values - mean(sample.values)) ** 2) ** 0.5 or 1
    spread = _FIRST_SPREAD * (spread if law.response.scale == "identity" else 1)
    return effect._replace(sd=spread if effect.is_random else nan)


def restricted(law: Emission, sample: Sample) -> Emission:
    """With just the levels of the sample."""
    if not isinstance(law, WithEffects):
        return law
    return law._with(effects=tuple(_on(x, _levels_in(sample, x)) for x in law.effects))


def extended(law: WithEffects, sample: Sample) -> tuple[WithEffects, dict[str, np.ndarray]]:
    """With the levels of the sample too; and, by effect, the places of those that are new."""
    effects, new = [], {}
    for x in law.effects:
        known = set(map(str, x.levels))
        added = tuple(level for level in _levels_in(sample, x) if str(level) not in known)
        effects.append(_on(x, x.levels + added))
        if added:
            new[x.name] = len(x.levels) + np.arange(len(added))
    return law._with(effects=tuple(effects)), new


def _levels_in(sample: Sample, effect: Effect) -> tuple[object, ...]:
    names, codes, _ = sample.factors[effect.name]
    return () if effect.is_slope else tuple(map(plain, names[np.unique(codes)]))


def _on(effect: Effect, levels: tuple[object, ...]) -> Effect:
    if effect.is_slope:
        return effect
    places = places_among(effect.levels, levels)
    return effect._replace(
        levels=levels,
        estimates=np.append(effect.estimates, 0)[places],
        errors=np.append(effect.errors, nan)[places],
    )
