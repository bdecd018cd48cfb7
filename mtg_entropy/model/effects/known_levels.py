"""Which of a forest's plants and levels a model has seen.

A plant is known by its values. Its name tells nothing, since every file may have a P1.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.emissions.effects.effect import Effect
from mtg_entropy.emissions.effects.with_effects import moved_laws
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import listing, warn
from mtg_entropy.forest.factors import Factor
from mtg_entropy.forest.identity import fingerprints
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import plain

_TWO_DIGITS = 130  # years up to this have lost their century
Laws = Mapping[str, Emission]


def with_fingerprints(laws: Laws, trees: Trees) -> dict[str, Emission]:
    """Of a model that was just fitted to these plants."""
    found = dict(laws)
    for v, law in moved_laws(laws.values()).items():
        for x in (x for x in law.effects if trees.factors[x.name].is_plant):
            marks = {str(level): mark for level, mark in _marks(laws, trees, x.name).items()}
            law = law.with_effect(x._replace(fingerprints=marks))
        found[list(laws)[v]] = law
    return found


def on_these_plants(laws: Laws, trees: Trees) -> dict[str, Emission]:
    """With each level under the name that the forest has for it, and under no other's."""
    found = dict(laws)
    for v, law in moved_laws(laws.values()).items():
        for x in (x for x in law.effects if x.name in trees.factors):
            law = law.with_effect(_matched(x, laws, trees))
        found[list(laws)[v]] = law
    return found


def _matched(effect: Effect, laws: Laws, trees: Trees) -> Effect:
    factor = trees.factors[effect.name]
    if effect.is_slope:
        return _in_their_century(effect, factor) if factor.is_year else effect
    if not (factor.is_plant or factor.other_names):
        return effect
    levels = list(map(plain, pd.Series(factor.values).dropna().unique()))
    known = {str(level): i for i, level in enumerate(effect.levels)}
    by_name: dict[Any, int] = {}
    for level in levels:
        names = (x for x in (*factor.other_names.get(level, ()), str(level)) if x in known)
        by_name |= {level: known[name]} if (name := next(names, "")) else {}
    if not (factor.is_plant and set(laws) <= set(trees.variables)):  # a shape to simulate on
        return _renamed(effect, by_name, levels)
    marks = _marks(laws, trees, effect.name)
    places = _by_fingerprint(effect, marks)
    if not (effect.fingerprints and effect.is_random):  # a fixed level cannot be estimated anew
        assumed = {level: i for level, i in by_name.items() if level not in places}
        _tell(effect, factor, assumed, trees)
        places |= assumed
    renamed = _renamed(effect, places, levels)
    own = {str(level): mark for level, mark in marks.items()}
    return renamed._replace(fingerprints={**renamed.fingerprints, **own})


def _marks(laws: Laws, trees: Trees, name: str) -> dict[Any, str]:
    """By level, from all that its estimate depends on."""
    others = {x.name for law in laws.values() for x in law._effects}
    factors = [trees.factors[x] for x in sorted(others) if x in trees.factors]
    columns = [trees.values[x].to_numpy() for x in laws]
    columns += [x.values for x in factors if not (x.is_plant or x.has_levels)]
    codes, levels = pd.factorize(trees.factors[name].values)
    found = fingerprints(trees, columns, codes)
    return {plain(level): f"{mark:016x}" for level, mark in zip(levels, found.tolist())}


def _by_fingerprint(effect: Effect, marks: Mapping[Any, str]) -> dict[Any, int]:
    """Of plants that have the very same values, each keeps the estimate of its own name."""
    places = {str(level): i for i, level in enumerate(effect.levels)}
    by_mark = {mark: places[name] for name, mark in effect.fingerprints.items() if name in places}
    return {
        level: places.get(str(level), by_mark[mark])
        if effect.fingerprints.get(str(level)) == mark
        else by_mark[mark]
        for level, mark in marks.items()
        if mark in by_mark
    }


def _tell(effect: Effect, factor: Factor, assumed: Mapping[Any, int], trees: Trees) -> None:
    """Unless the model's name for a plant holds that of its file."""
    unsure = [
        level
        for level, i in assumed.items()
        if effect.fingerprints or str(effect.levels[i]) != factor.other_names.get(level, [""])[0]
    ]
    if unsure:
        warn(
            f"the model cannot tell whether {listing(unsure, 6)} are the plants that it was fitted "
            f"to. They are assumed to be, by their names, and get its effects of {effect.name}.",
            "If they are others, fit it again on them, with --start.",
            at=trees.name,
        )


def _renamed(effect: Effect, places: Mapping[Any, int], levels: list[Any]) -> Effect:
    """`places` gives the forest's levels their places among the effect's.

    Any other level of the effect stays, unless the forest has its name for something else.
    """
    taken, used = set(map(str, levels)), set(places.values())
    others = {x: i for i, x in enumerate(effect.levels) if i not in used and str(x) not in taken}
    pairs = sorted([*places.items(), *others.items()], key=lambda pair: pair[1])
    rows = [i for _, i in pairs]
    return effect._replace(
        levels=tuple(level for level, _ in pairs),
        estimates=effect.estimates[rows],
        errors=effect.errors[rows],
        fingerprints={name: x for name, x in effect.fingerprints.items() if name not in taken},
    )


def _in_their_century(effect: Effect, factor: Factor) -> Effect:
    """The year 03 is 103 to a model of the years 95 to 05, and 2003 to one with four digits."""
    known = factor.values[~np.isnan(factor.values)]
    if not len(known) or min(known.max(), effect.span[1]) > _TWO_DIGITS:
        return effect
    shift = 100.0 * round((known.mean() - effect.centre) / 100)
    low, high = effect.span
    return effect._replace(centre=effect.centre + shift, span=(low + shift, high + shift))
