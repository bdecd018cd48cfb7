"""The analysis that `info` suggests: the defaults, with the cures that need no fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, warn
from mtg_entropy.files import limits
from mtg_entropy.forest import defaults
from mtg_entropy.forest.censoring import censored_variables
from mtg_entropy.forest.choices import Choices
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.from_mtg import trees_from_graphs
from mtg_entropy.forest.from_table import trees_from_table
from mtg_entropy.forest.missing import Code, likely_codes
from mtg_entropy.forest.table import Table
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.values import is_numeric
from mtg_entropy.mtg.graph import MTG
from mtg_entropy.mtg.skeleton import skeleton_of

_ONE_MEASURE = 0.9  # a correlation; states alone seldom give so much


def options_for_graph(g: MTG) -> list[Any]:
    """Each departure from the defaults is told as a warning."""
    skeleton = skeleton_of(g)
    try:
        scale, coverage = defaults.candidates(skeleton, None)
        choices = Choices()
        if len(coverage) > defaults.MOST_VARIABLES:
            names = _best_measured(coverage, skeleton.name)
            choices = Choices(scale, names, date="last" if has_dates(skeleton, names) else None)
        trees = trees_from_graphs(g, choices)
    except InputError:
        trees = trees_from_graphs(g, Choices(*defaults.structural_variables(skeleton)))
    recipe: Any = trees.recipe
    return _cured(trees, lambda codes: trees_from_graphs(g, Choices(**recipe, missing=codes)))


def options_for_table(table: Table, trees: Trees) -> list[Any]:
    return _cured(trees, lambda codes: trees_from_table(table, trees.variables, None, codes))


def variable_option(name: str, definition: str | None, family: str | None) -> list[str]:
    text = name if definition in (name, None) else f"{name}={definition}"
    return ["--var", f"{text}:{family}" if family else text]


def linked_groups(names: list[str], pairs: list[tuple[str, str]]) -> list[list[str]]:
    """The names that a chain of pairs joins, in their order."""
    group = {name: name for name in names}
    for a, b in pairs:
        group = {name: group[a] if label == group[b] else label for name, label in group.items()}
    found = ([name for name in names if group[name] == label] for label in names)
    return [members for members in found if len(members) > 1]


def _best_measured(coverage: Mapping[str, float], file: str) -> list[str]:
    ranked = sorted(coverage, key=lambda name: -coverage[name])
    best = [x for x in ranked if coverage[x] >= coverage[ranked[0]] / 2][: defaults.MOST_VARIABLES]
    warn(
        f"{file} has {len(ranked)} features, too many to be independent measures. The command "
        f"takes the best measured, and leaves out {listing(ranked[len(best) :], 12)}."
    )
    return [name for name in coverage if name in best]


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
    words = [x for name in ("scale", "date") if name in recipe for x in (f"--{name}", recipe[name])]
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
