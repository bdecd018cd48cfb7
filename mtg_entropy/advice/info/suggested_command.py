"""The analysis that `info` suggests: the defaults, with the cures that need no fit."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.advice.correlated_variables import one_measure
from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.info.first_variables import fallback_options, first_options
from mtg_entropy.advice.young_shoots import censored_variables
from mtg_entropy.errors import InputError, listing, warn
from mtg_entropy.forest import defaults
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.formats.mtg.graph import MTG
from mtg_entropy.formats.values.columns import FEW_VALUES
from mtg_entropy.formats.values.missing_codes import likely_codes
from mtg_entropy.options.all_options import Options


def suggested_options(graphs: list[MTG], plants: Any) -> tuple[Options, tuple[str, ...]]:
    """With how the files were understood. Departures from the defaults are warnings."""
    flats = [flatten(g) for g in graphs]
    try:
        trees = trees_from_graphs(graphs, first_options(flats))
    except InputError:
        if flats[0].linked:
            raise
        trees = trees_from_graphs(graphs, fallback_options(flats))
    options = Options.from_names({}).with_forest(trees)
    if cure := _missing_codes(trees):
        options = cure.applied_to(options)
        trees = trees_from_graphs(graphs, options.forest)
    options = _variables(trees).applied_to(options)
    if len(trees) >= limits.TO_SPLIT:
        options = options.changed(criterion="replication")
    if plants is not None:
        trees = trees_from_graphs(graphs, options.forest._replace(plants=plants))
        options = options.changed(plants=plants, compare=_factor(trees))
    return options, trees.remarks


def _factor(trees: Trees) -> str | None:
    """The first column of the table of plants that sorts them into a few groups."""
    for name in trees.sources[0].added:
        by_plant = pd.Series(look_up(trees, name)).groupby(trees.plants).first()
        if by_plant.notna().all() and 1 < by_plant.nunique() <= min(len(by_plant) / 2, FEW_VALUES):
            return name
    return None


def _missing_codes(trees: Trees) -> Cure:
    cure = Cure()
    for name, column in trees.values.items():
        if found := likely_codes(column.to_numpy()):
            warn(f"In {name}, {listing(found)} looks like a code for a missing value.")
            cure |= Cure(missing=tuple(found))
    return cure


def _variables(trees: Trees) -> Cure:
    cure, expressions = Cure(), trees.recipe["variables"]
    for kept, *others in one_measure(trees.values):
        warn(f"{kept} goes so closely with {listing(others)} that the command keeps it alone.")
        cure |= Cure(dropped=frozenset(others))
    left = expressions.keys() - cure.dropped
    for censored in censored_variables(trees):
        if censored.variable in left and len(left) > 1:
            warn(f"The last year's shoots are too young for {censored.variable} to be counted.")
            cure |= Cure(definitions={censored.variable: censored.definition})
    families = {x: _family(trees.values[x].to_numpy(), expressions[x]) for x in left}
    return cure | Cure(families=families)


def _family(column: np.ndarray, definition: str | None) -> str:
    family = defaults.default_family(column, definition)
    return "zero_inflated_gamma" if family == "gaussian" and np.nanmin(column) == 0 else family
