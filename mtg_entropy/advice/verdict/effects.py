"""Does the year, or the plant, explain much of what the states leave?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check, Fault, Finding, Stage
from mtg_entropy.advice.verdict.effect_trial import explained
from mtg_entropy.errors import listing
from mtg_entropy.forest.factors import Asked
from mtg_entropy.forest.trees import Trees
from mtg_entropy.options.as_command import as_flags

_AS_AGE = 0.95  # the share of the years' variance that the plants' ages explain


def effects(case: CheckInput) -> Iterator[Finding]:
    trees, year = case.trees, case.year
    if year and not _is_age(trees, year[1]):
        yield from _cured(case, Asked("year", year[0], "random"), year[1])
    elif year and (own := _effects_that_follow(trees, year[1])):
        yield Caveat(
            "effect_holds_age",
            "year",
            f"The plants are all of one age, so the effect of {own} holds both the weather and "
            "their ageing, which the states then do not show.",
            "Add plants of other ages to tell the two apart.",
        )
    elif unsafe := _year_taken_for_age(case):
        yield unsafe
    yield from _cured(case, Asked("plant", "plant()", "random"), trees.plants)


def _year_taken_for_age(case: CheckInput) -> Caveat | None:
    """Where the year explains much, and its effect would not be safe."""
    if not ((year := case.year) and _is_age(case.trees, year[1])):
        return None
    effect = _named(Asked("year", year[0], "random"), case.trees)
    shares, is_tried = explained(case, effect.name, year[1])
    if not shares:
        return None
    flags = as_flags({"effects": [str(effect)]})
    return Caveat(
        "year_is_age",
        "year",
        f"{_finding('year', shares)}. But the plants are all of one age, so the year cannot be "
        "told from their age, and an effect of it could swallow the phases of growth.",
        f"To take out both the weather and the ageing: {flags}" if is_tried else "",
        forgone="an effect of the year",
    )


def _cured(case: CheckInput, asked: Asked, factor: np.ndarray) -> Iterator[Finding]:
    subject, effect = asked.name, _named(asked, case.trees)
    shares, is_tried = explained(case, effect.name, factor)
    is_held = not case.model.emissions.keys().isdisjoint(case.options.structure.fixed)
    if shares and is_tried and not is_held:
        yield Fault(
            "lacks_an_effect",
            subject,
            f"{_finding(subject, shares)}.",
            Cure(effects=(str(effect),), definitions=_only_where_dated(case, effect, factor)),
            danger=f"States may be spent on it, or {case.units} put in the wrong one.",
        )
    elif shares:
        yield Caveat(
            "unexplained",
            subject,
            f"{_finding(subject, shares)}, which the model does not allow for.",
        )


def _finding(subject: str, shares: dict[str, float]) -> str:
    sizes = listing(f"{share:.0%} for {name}" for name, share in shares.items())
    return f"The {subject} explains much of the variance that the states leave ({sizes})"


def _named(effect: Asked, trees: Trees) -> Asked:
    is_taken = effect.name in trees.factors
    return _named(effect._replace(name=f"{effect.name}_effect"), trees) if is_taken else effect


def _is_age(trees: Trees, year: np.ndarray) -> bool:
    """As in one even-aged stand. A plant's age counts from its first year."""
    age = year - pd.Series(year).groupby(trees.plants).transform("min").to_numpy()
    left = pd.Series(year).groupby(age).transform("mean").to_numpy() - year
    return bool(np.nanmean(left**2) <= (1 - _AS_AGE) * np.nanvar(year))


def _effects_that_follow(trees: Trees, year: np.ndarray) -> str:
    """Those with a level for each year, or a slope on the year itself."""
    found = []
    for name, (kind, values, *_) in trees.factors.items():
        by_year = pd.Series(values).groupby(year)
        if by_year.nunique().max() == 1 and len(own := by_year.first().dropna()) > 1:
            is_trend = own.is_monotonic_increasing or own.is_monotonic_decreasing
            found += [name] if is_trend or kind in ("levels", "random") else []
    return ", ".join(found)


def _only_where_dated(case: CheckInput, effect: Asked, factor: np.ndarray) -> dict[str, str]:
    """A value without a year can have no effect of it."""
    return {
        name: f"{definition} if has({effect.expression})"
        for name, definition in case.trees.recipe.get("variables", {}).items()
        if name in case.residuals and (np.isnan(factor) & case.trees.values[name].notna()).any()
    }


CHECK = Check(
    "effects",
    effects,
    "Neither the year nor the plant explains much of what the states leave.",
    looks_for="effects of the year or the plant",
    rank=60,
    can_show=lambda case: bool(case.adjusted and (case.year or case.trees.plants.any())),
    stage=Stage.EFFECTS,
)
