"""The analysis that `info` suggests: the defaults, with the cures that need no fit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from statistics import mode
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
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.missing import Code, likely_codes
from mtg_entropy.forest.table import Table
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.values import FEW_VALUES, is_numeric
from mtg_entropy.mtg.graph import MTG
from mtg_entropy.mtg.skeleton import Skeleton, skeleton_of

_ONE_MEASURE = 0.9  # a correlation; states alone seldom give so much


def options_for_graphs(graphs: list[MTG], plants: Any) -> tuple[list[Any], tuple[str, ...]]:
    """The words, and how the files were understood. Departures from the defaults are warnings."""
    skeletons = [skeleton_of(g) for g in graphs]
    try:
        trees = trees_from_graphs(graphs, _first_choices(skeletons))
    except InputError:
        trees = trees_from_graphs(graphs, _dated(*_structural(skeletons), skeletons))
    recipe: Any = trees.recipe
    words = _cured(trees, lambda codes: trees_from_graphs(graphs, Choices(**recipe, missing=codes)))
    if plants is None:
        return words, trees.remarks
    trees = trees_from_graphs(graphs, Choices(**recipe, plants=plants))
    return [*words, "--plants", plants, *_comparison(trees)], trees.remarks


def options_for_table(table: Table) -> list[Any]:
    trees = trees_from_table(table, None, None)
    return _cured(trees, lambda codes: trees_from_table(table, trees.variables, None, codes))


def _first_choices(skeletons: list[Skeleton]) -> Choices:
    """The features that serve in most files, at the scale that most would choose."""
    chosen = []
    for skeleton in skeletons:
        with suppress(InputError):
            chosen.append(defaults.candidates(skeleton, None))
    scale = mode([scale for scale, _ in chosen] or [0])
    found = pd.DataFrame([coverage for at, coverage in chosen if at == scale])
    coverage = {
        name: column.sum() / len(skeletons)
        for name, column in found.items()
        if column.count() >= len(skeletons) / 2 and all(name in x.features for x in skeletons)
    }
    if not coverage:
        return _dated(*_structural(skeletons), skeletons)
    is_many = len(coverage) > defaults.MOST_VARIABLES
    names = _best_measured(coverage, skeletons[0].name) if is_many else list(coverage)
    return _dated(scale, {name: name for name in names}, skeletons)


def _dated(scale: int, variables: dict[str, str], skeletons: list[Skeleton]) -> Choices:
    is_dated = any(has_dates(x, variables.keys() & x.features.keys()) for x in skeletons)
    return Choices(scale, variables, date="last" if is_dated else None)


def _structural(skeletons: list[Skeleton]) -> tuple[int, dict[str, str]]:
    """Those variables that every file can give."""
    scale = min(defaults.structural_variables(x)[0] for x in skeletons)
    first, *others = (defaults.structural_variables(x, scale)[1] for x in skeletons)
    shared = {name: x for name, x in first.items() if all(o.get(name) == x for o in others)}
    scattered = [name for name in skeletons[0].features if _is_scattered(name, skeletons, scale)]
    return scale, {name: f"first({name})" for name in scattered} | shared


def _is_scattered(name: str, skeletons: list[Skeleton], scale: int) -> bool:
    """A measure that nearly every shoot has once: on its own row, or on that of a component."""
    if not defaults.is_measure(name) or any(name not in x.features for x in skeletons):
        return False
    counts = np.concatenate(
        [
            np.bincount(x.at_scale(scale)[x.feature(name)[0]] + 1, minlength=len(x.ids) + 1)[1:][
                x.scale == scale
            ]
            for x in skeletons
        ]
    )
    return bool((counts == 1).mean() >= 0.85)


def _comparison(trees: Trees) -> list[str]:
    """By the first column of the table of plants that sorts them into a few groups."""
    for name in trees.sources[0].added:
        by_plant = pd.Series(look_up(trees, name)).groupby(trees.plants).first()
        if by_plant.notna().all() and 1 < by_plant.nunique() <= min(len(by_plant) / 2, FEW_VALUES):
            return ["--compare", name]
    return []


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
