"""A value that probably means that nothing was measured."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mtg_entropy.advice.cure import Cure, as_missing
from mtg_entropy.advice.false_values import false_values
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Check, Fault, Stage
from mtg_entropy.errors import listing
from mtg_entropy.forest.factors import Asked, parse_effects
from mtg_entropy.formats.values.missing_codes import is_nines, likely_codes


def missing_code(case: CheckInput) -> Iterator[Fault]:
    for name in case.model.emissions:
        for codes, reason in false_values(case.trees, name):
            yield Fault("missing_code", name, reason, as_missing(case.trees, name, codes))
    for effect in parse_effects(case.trees.recipe.get("effects")):
        yield from _in_an_effect(case, effect)


def _in_an_effect(case: CheckInput, effect: Asked) -> Iterator[Fault]:
    """A measure is of no use without its covariate, so the cure makes the measure missing."""
    trees, factor = case.trees, case.trees.factors.get(effect.name)
    moved = [name for name, law in case.model.emissions.items() if law._effects]
    if factor is None or factor.is_plant or not moved:
        return
    values = factor.values[trees.values[moved].notna().any(axis=1)]
    codes = [
        x for x in likely_codes(values) if not factor.has_levels or (is_nines(float(x)) and x != 99)
    ]
    if codes:
        conditions = "".join(f" if {effect.expression} != {code}" for code in codes)
        given = trees.recipe.get("variables", {})
        yield Fault(
            "missing_code",
            effect.name,
            f"The effect {effect.name} takes {listing(codes)} for a value "
            f"({np.isin(values, codes).sum():,} in all). It looks like a code for a missing one.",
            Cure(definitions={x: given[x] + conditions for x in moved if given.get(x)}),
        )


CHECK = Check(
    "missing_code",
    missing_code,
    "No value looks like a code for a missing one.",
    looks_for="codes that stand for missing values",
    rank=10,
    stage=Stage.VALUES,
)
