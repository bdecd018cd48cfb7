"""Any other feature of a forest's vertices, fetched from where the forest came from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mtg_entropy.errors import unknown, warnings_by_kind
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.forest.expression_values import evaluate_factor
from mtg_entropy.forest.recipe import Definition
from mtg_entropy.forest.source import Source
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.within import holders
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.formats.values.columns import as_column


def look_up(trees: Trees, definition: Definition) -> np.ndarray:
    """A variable, an expression, a feature of the plant, or a column of the table; by row."""
    if definition in trees.variables:
        return trees.values[definition].to_numpy()
    if definition in ("tree", "edge_type", "label"):
        return as_column(trees.table()[definition].to_numpy())
    if not trees.sources:
        raise unknown("variable", definition, trees.variables)
    with warnings_by_kind():
        columns = [evaluate_factor(units_of(trees, source), definition) for source in trees.sources]
    return as_column(np.concatenate(columns))


def units_of(trees: Trees, source: Source) -> Units:
    """The units that a graph's rows stand for, numbered from that graph's first row."""
    flat, first = flatten(source.graph), source.rows.min()
    flat = replace(flat, features={**flat.features, **source.added})
    members = np.searchsorted(flat.ids, source.members)
    scale, unit = int(flat.scale[members[0]]), np.full(len(flat.ids) + 1, -1)
    unit[members] = source.rows - first
    owner = np.append(unit[flat.at_scale(scale)], -1)
    date, missing = trees.recipe.get("date"), tuple(trees.recipe.get("missing", ()))
    within = holders(flat, trees.recipe["within"])[0] if "within" in trees.recipe else None
    return Units(
        graph=source.graph,
        flat=flat,
        scale=scale,
        date=date,
        basal=np.searchsorted(flat.ids, source.basal),
        owner=owner,
        missing=missing,
        within=within,
    )


def measures_behind(trees: Trees, name: str) -> np.ndarray:
    """The values that a variable was made from: a code for no value hides inside a sum."""
    definition, found = trees.recipe.get("variables", {}).get(name), []
    for source in trees.sources:
        if definition:
            features = source.graph.properties()
            function, arguments, _ = parse_expression(definition, features)
            if function in ("sum", "mean", "min", "max"):
                found.append(units_of(trees, source).feature(arguments[0])[1])
    return as_column(np.concatenate(found)) if found else trees.values[name].to_numpy()
