"""Any other feature of a forest's vertices, fetched from where the forest came from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mtg_entropy.errors import InputError, unknown, warnings_by_kind, withheld_warnings
from mtg_entropy.forest.expression_values import as_typed, evaluate
from mtg_entropy.forest.several_files import joined_column
from mtg_entropy.forest.source import Source
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.within import holders
from mtg_entropy.formats.mtg.flat_graph import BRANCH, SUCCESSOR, edge_signs, flatten
from mtg_entropy.formats.values.columns import as_column
from mtg_entropy.formats.values.missing_codes import likely_codes
from mtg_entropy.formats.values.spellings import spelt
from mtg_entropy.options.declared import Definition

_OF_THE_SHAPE = ("tree", "edge_type", "label")


def look_up(trees: Trees, definition: Definition) -> np.ndarray:
    """A variable, an expression, a feature of the plant, or a column of the table; by row."""
    if not (isinstance(definition, str) or callable(definition)):
        raise InputError(f'Expected an expression, such as "order()", not {repr(definition)[:60]}.')
    if definition in trees.variables:
        return trees.values[definition].to_numpy()
    if definition in _OF_THE_SHAPE:
        return as_column(trees.table()[definition].to_numpy())
    if not trees.sources and definition in ("order()", "rank()"):  # as of simulated trees
        return trees.orders if definition == "order()" else trees.ranks
    if not trees.sources and definition == "edge()":
        return edge_signs(trees.edge)
    if not trees.sources:
        raise unknown("variable", definition, trees.variables)
    return joined_column(_by_source(trees, definition, evaluate))


def look_up_typed(trees: Trees, definition: Definition) -> np.ndarray | None:
    """The texts of a plain feature, as its files spell them. None for anything else."""
    if not isinstance(definition, str) or definition not in trees.features:
        return None
    if definition in (*trees.variables, *_OF_THE_SHAPE):
        return None
    with withheld_warnings():
        return np.concatenate(list(map(spelt, _by_source(trees, definition, as_typed))))


def _by_source(
    trees: Trees, definition: Definition, read: Callable[[Units, Definition], np.ndarray]
) -> list[np.ndarray]:
    with warnings_by_kind():
        return [read(units_of(trees, x), definition)[x.uncut.kept] for x in trees.sources]


def units_of(trees: Trees, source: Source) -> Units:
    """As they were when the variables were made, so that an expression means what it did then."""
    flat, uncut = flatten(source.graph), source.uncut
    flat = replace(flat, features={**flat.features, **source.added})
    edge = np.where(np.isin(flat.ids, uncut.retyped), SUCCESSOR + BRANCH - flat.edge, flat.edge)
    flat = replace(flat, edge=edge, has_found_edges="merge" in trees.recipe)
    members = np.searchsorted(flat.ids, uncut.members)
    scale, unit = int(flat.scale[members[0]]), np.full(len(flat.ids) + 1, -1)
    unit[members] = uncut.unit
    return Units(
        graph=source.graph,
        flat=flat,
        scale=scale,
        date=trees.recipe.get("date"),
        basal=np.searchsorted(flat.ids, uncut.basal),
        owner=np.append(unit[flat.at_scale(scale)], -1),
        missing=tuple(trees.recipe.get("missing", ())),
        within=holders(flat, trees.recipe["within"])[0] if "within" in trees.recipe else None,
        key=source.key,
        is_merged="merge" in trees.recipe,
    ).only(uncut.kept)


def rows_of(units: Units, source: Source) -> np.ndarray:
    """The forest's row for each position of the graph, or -1."""
    row = np.full(len(units.basal) + 1, -1)
    row[source.uncut.kept] = source.rows.min() + np.arange(len(source.uncut.kept))
    return row[units.owner[:-1]]


def measures_behind(trees: Trees, name: str) -> np.ndarray:
    """The values that a variable was made from: a code for no value hides inside a sum or a ratio.

    Of several features, this is the first that seems to hold such a code.
    """
    columns = []
    if expression := trees.expressions.get(name):
        term = expression.term
        reads = ("sum", "mean", "min", "max", *[""] * bool(term.operands))
        for feature in (x.arguments[0] for x in term.leaves() if x.function in reads):
            found = [units_of(trees, source).feature(feature)[1] for source in trees.sources]
            columns.append(as_column(np.concatenate(found)))
    return max(columns, key=lambda x: bool(likely_codes(x)), default=trees.values[name].to_numpy())
