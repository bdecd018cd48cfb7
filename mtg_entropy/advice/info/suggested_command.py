"""The analysis that `info` suggests: the defaults, with the cures that need no fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.advice.info.first_variables import fallback_choices, first_choices
from mtg_entropy.advice.young_shoots import censored_variables
from mtg_entropy.errors import InputError, listing, warn
from mtg_entropy.forest import defaults
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.options import Choices
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import skeleton_of
from mtg_entropy.formats.mtg.graph import MTG
from mtg_entropy.formats.values.columns import FEW_VALUES, is_numeric
from mtg_entropy.formats.values.missing_codes import Code, likely_codes
from mtg_entropy.options.as_command import variable_option

_ONE_MEASURE = 0.9  # a correlation; states alone seldom give so much


def suggested_options(graphs: list[MTG], plants: Any) -> tuple[list[Any], tuple[str, ...]]:
    """The words, and how the files were understood. Departures from the defaults are warnings."""
    skeletons = [skeleton_of(g) for g in graphs]
    choices = first_choices(skeletons)
    try:
        trees = trees_from_graphs(graphs, choices)
    except InputError:
        if skeletons[0].linked:
            raise
        trees = trees_from_graphs(graphs, fallback_choices(skeletons))
    recipe: Any = trees.recipe
    words = _cured(trees, lambda codes: trees_from_graphs(graphs, Choices(**recipe, missing=codes)))
    if plants is None:
        return words, trees.remarks
    trees = trees_from_graphs(graphs, Choices(**recipe, plants=plants))
    return [*words, "--plants", plants, *_comparison(trees)], trees.remarks


def _comparison(trees: Trees) -> list[str]:
    """By the first column of the table of plants that sorts them into a few groups."""
    for name in trees.sources[0].added:
        by_plant = pd.Series(look_up(trees, name)).groupby(trees.plants).first()
        if by_plant.notna().all() and 1 < by_plant.nunique() <= min(len(by_plant) / 2, FEW_VALUES):
            return ["--compare", name]
    return []


def linked_groups(names: list[str], pairs: list[tuple[str, str]]) -> list[list[str]]:
    """The names that a chain of pairs joins, in their order."""
    group = {name: name for name in names}
    for a, b in pairs:
        group = {name: group[a] if label == group[b] else label for name, label in group.items()}
    found = ([name for name in names if group[name] == label] for label in names)
    return [members for members in found if len(members) > 1]


def _cured(trees: Trees, read_without: Callable[[list[Code]], Trees]) -> list[Any]:
    codes: list[Code] = []
    for name, column in trees.values.items():
        if found := likely_codes(column.to_numpy()):
            warn(f"In {name}, {listing(found)} looks like a code for a missing value.")
            codes += [code for code in found if code not in codes]
    trees = read_without(codes) if codes else trees
    recipe: dict[str, Any] = dict(trees.recipe)
    definitions = dict(recipe["variables"])
    for kept, *others in _one_measure(trees.values):
        warn(f"{kept} goes so closely with {listing(others)} that the command keeps it alone.")
        definitions = {name: x for name, x in definitions.items() if name not in others}
    for censored in censored_variables(trees):
        if censored.variable in definitions and len(definitions) > 1:
            warn(f"The last year's shoots are too young for {censored.variable} to be counted.")
            definitions[censored.variable] = censored.definition
    flags = {"scale": "--scale", "date": "--date", "group_by": "--group-by"}
    words = [x for name, flag in flags.items() if name in recipe for x in (flag, recipe[name])]
    for name, definition in definitions.items():
        words += variable_option(
            name, definition, _family(trees.values[name].to_numpy(), definition)
        )
    words += [word for code in codes for word in ("--missing", code)]
    return [*words, "--criterion", "replication"] if len(trees) >= limits.TO_SPLIT else words


def _family(column: np.ndarray, definition: str) -> str:
    family = defaults.default_family(column, definition)
    return "zero_inflated_gamma" if family == "gaussian" and np.nanmin(column) == 0 else family


def _one_measure(values: pd.DataFrame) -> list[list[str]]:
    numbers = values[[name for name, column in values.items() if is_numeric(column.to_numpy())]]
    numbers = numbers.iloc[:: len(numbers) // 50_000 + 1]
    is_tied = numbers.corr(min_periods=30).abs() >= _ONE_MEASURE
    is_tied &= (
        numbers.corr("spearman", min_periods=30).abs() >= _ONE_MEASURE - 0.1
    )  # not by outliers
    names = list(numbers.columns)
    return linked_groups(names, [(names[i], names[j]) for i, j in np.argwhere(is_tied.to_numpy())])
