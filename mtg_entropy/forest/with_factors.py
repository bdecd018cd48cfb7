"""A forest with the values that its effects need."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mtg_entropy.errors import InputError
from mtg_entropy.forest.factors import SLOPES, Asked, Factor, parse_effects
from mtg_entropy.forest.identity import is_of_plants, names_by, other_names
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import across_2000, as_years, is_numeric
from mtg_entropy.formats.values.spellings import numbered


def with_factors(trees: Trees, effects: Iterable[str] | None) -> Trees:
    """These in place of any that it had."""
    if not (asked := parse_effects(effects)):
        return trees
    recipe = trees.recipe.copy()
    recipe["effects"] = list(map(str, asked))
    return replace(trees, factors={x.name: _factor(trees, x) for x in asked}, recipe=recipe)


def _factor(trees: Trees, effect: Asked) -> Factor:
    if effect.name in trees.factors and not trees.sources:
        return trees.factors[effect.name]._replace(kind=effect.kind)
    if effect.kind in SLOPES:
        found = _covariate(trees, effect)
    else:
        names = numbered(names_by(trees, effect.expression))
        others = other_names(trees, effect.expression, names)
        found = Factor(effect.kind, names, is_of_plants(effect.expression), other_names=others)
    values = found.values
    if is_numeric(values) and len(wild := np.flatnonzero(np.abs(values) > 1e100)):
        raise InputError(
            f"{effect.name} is {values[wild[0]]}.", "Correct it.", at=trees.place(wild[0])
        )
    return found


def _covariate(trees: Trees, effect: Asked) -> Factor:
    """A slope needs numbers, and takes a date for its year."""
    column = look_up(trees, effect.expression)
    if (numbers := as_years(column)) is None:
        row = next(i for i, x in enumerate(column) if x is not None and not cells.is_number(x))
        raise InputError(
            f"{effect.name} is {column[row]!r}, but a slope needs numbers.",
            "Correct the value, or ask for the kind levels or random.",
            at=trees.place(row),
        )
    is_year = bool(
        column_names.matching(f"{column_names.YEAR}|index", [effect.name, effect.expression])
    )
    return Factor(effect.kind, across_2000(numbers) if is_year else numbers, is_year=is_year)
