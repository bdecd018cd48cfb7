"""The analyses that `info` suggests: one to start with, and others that the files allow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.advice.info.first_options import first_options
from mtg_entropy.errors import InputError, warn, withheld_warnings
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.formats.mtg.graph import MTG
from mtg_entropy.formats.values.columns import FEW_VALUES
from mtg_entropy.options.all_options import Options

_LONG_SEQUENCE, _FEWEST_SEQUENCES = 10, 10  # for zones to show


class Suggestions(NamedTuple):
    first: Options
    others: dict[str, Options]  # by what they are for
    remarks: tuple[str, ...]  # how the files were understood


def suggestions(graphs: list[MTG], plants: Any) -> Suggestions:
    """What the first leaves out, or takes for missing, is a warning."""
    options, (_, *steps) = first_options(graphs, Options.from_names({}))
    trees = trees_from_graphs(graphs, options.forest._replace(plants=plants))
    for step in steps:
        is_cure = step.change.startswith("Use ")
        done = step.change.replace("Use", "has", 1) if is_cure else "leaves that out"
        warn(f"{step.reason} The command {done}.")
    options = options.changed(guided=len(trees) >= limits.TO_SPLIT)
    others = dict(_zones(graphs, trees, options))
    if plants is not None:
        options = options.changed(plants=plants, compare=_factor(trees))
    return Suggestions(options, others, trees.remarks)


def _factor(trees: Trees) -> str | None:
    """The first column of the table of plants that sorts them into a few groups."""
    for name in trees.sources[0].added:
        by_plant = pd.Series(look_up(trees, name)).groupby(trees.plants).first()
        if by_plant.notna().all() and 1 < by_plant.nunique() <= min(len(by_plant) / 2, FEW_VALUES):
            return name
    return None


def _zones(graphs: list[MTG], trees: Trees, options: Options) -> Iterator[tuple[str, Options]]:
    if trees.is_sequences:
        if len(trees) >= max(_LONG_SEQUENCE * trees.n_trees, limits.TO_SPLIT):
            yield "zones along the sequences", options.changed(semi_markov=True)
        return
    if trees.sources[0].linked or not (classes := _long_classes(graphs, trees.recipe["scale"])):
        return
    zones = Options.from_names({"within": classes, "variables": {"lateral": "lateral()"}}).changed(
        scale=int(trees.recipe["scale"]) + 1, semi_markov=True, guided=True
    )
    try:
        with withheld_warnings():
            nodes = trees_from_graphs(graphs, zones.forest)
    except InputError:
        return
    if (nodes.values["lateral"] != "none").mean() >= 0.05:
        yield "zones along the long shoots, by what each node bears", zones


def _long_classes(graphs: list[MTG], scale: Any) -> str:
    """Those whose shoots are long rows of components."""
    sizes = []
    for flat in map(flatten, graphs):
        counts = np.bincount(flat.complex[flat.scale == scale + 1], minlength=len(flat.ids))
        sizes.append(pd.Series(counts, flat.classes)[flat.scale == scale])
    found = pd.concat(sizes).groupby(level=0).agg(["median", "size"])
    is_long = found["median"] >= _LONG_SEQUENCE
    return (
        ",".join(found.index[is_long]) if found["size"][is_long].sum() >= _FEWEST_SEQUENCES else ""
    )
