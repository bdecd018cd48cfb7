"""Trees from one graph or several."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, warn
from mtg_entropy.forest import defaults
from mtg_entropy.forest.choices import Choices
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.expressions import parse_expression
from mtg_entropy.forest.missing import codes_of
from mtg_entropy.forest.order import parents_first, path_sums, take_rows
from mtg_entropy.forest.recipe import Definition, Recipe, named, saved
from mtg_entropy.forest.source import Source, place, source_keys
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.values import as_column, state_numbers, value_table
from mtg_entropy.mtg.graph import Graph
from mtg_entropy.mtg.skeleton import BRANCH, ROOT, Skeleton, skeleton_of


def trees_from_graphs(g: Any, choices: Choices) -> Trees:
    graphs = _by_name(g)
    first = next(iter(graphs.values()))[1]
    choices = choices._replace(missing=(missing := codes_of(choices.missing)))
    scale, variables = _settle(first, choices)
    date = None if choices.date is None else str(choices.date)
    if choices.variables is None and date is None and has_dates(first, variables):
        date = "last"
    if date is not None and not any(has_dates(s, s.features) for _, s in graphs.values()):
        warn(f"{first.name}: no feature was observed twice, so the date has no effect.")
    sources, pieces, columns, offset, n_positions = [], [], [], 0, 0
    for key, (graph, skeleton) in graphs.items():
        units = Units.of_scale(graph, skeleton, skeleton.scale_number(scale), date, missing)
        if choices.group_by is not None:
            units = units.grouped(choices.group_by)
        rows = _kept_rows(units, choices.where)
        parent, row_of = take_rows(units.parent, rows)
        members = units.members[row_of[units.owner[units.members]] >= 0]
        member_rows = row_of[units.owner[members]] + offset
        ids, labels, basal = skeleton.ids, skeleton.labels, units.basal[rows]
        sources.append(
            Source(
                key,
                skeleton.name,
                skeleton.path,
                graph,
                ids[members],
                labels[members],
                member_rows,
                skeleton.notice,
            )
        )
        known = np.full(len(row_of), np.nan)
        if choices.known_states is not None:
            known = units.evaluate(choices.known_states)
        parent = np.where(parent < 0, -1, parent + offset)
        pieces.append(
            (
                ids[basal],
                parent,
                units.edge[rows],
                labels[basal],
                skeleton.lines[basal],
                known[rows],
                skeleton.at_scale(1)[basal] + n_positions,
            )
        )
        columns.append({name: units.evaluate(how)[rows] for name, how in variables.items()})
        offset, n_positions = offset + len(rows), n_positions + len(ids)

    ids, parent, edge, labels, lines, known, plant = map(np.concatenate, zip(*pieces))
    source_of = np.repeat(np.arange(len(sources)), [len(piece[0]) for piece in pieces])
    index = pd.Index(ids, name="vertex")
    if len(sources) > 1:
        index = pd.MultiIndex.from_arrays(
            [np.array(list(graphs))[source_of], ids], names=["source", "vertex"]
        )
    if choices.axes:
        parent, edge = np.where(edge == BRANCH, -1, parent), np.where(edge == BRANCH, ROOT, edge)

    def where_is(row: int) -> str:
        return place(sources[source_of[row]].name, lines[row], ids[row], labels[row])

    joined = {name: as_column(np.concatenate([c[name] for c in columns])) for name in variables}
    has_known = choices.known_states is not None
    return Trees(
        values=value_table(joined, index, ", ".join(s.name for s in sources), where_is),
        parent=parent,
        edge=edge,
        labels=labels,
        lines=lines,
        known=state_numbers(as_column(known), where_is) if has_known else np.full(offset, -1),
        sources=tuple(sources),
        plant=plant,
        recipe=_recipe(scale, variables, choices._replace(date=date)),
    )


def _by_name(g: Any) -> dict[str, tuple[Graph, Skeleton]]:
    if isinstance(g, Mapping):
        found = {str(key): (graph, skeleton_of(graph)) for key, graph in g.items()}
    else:
        pairs = [(x, skeleton_of(x)) for x in (g if isinstance(g, list | tuple) else [g])]
        keys = source_keys([skeleton.path for _, skeleton in pairs])
        found = dict(zip(keys, pairs))
    if not found or any(len(skeleton.ids) < 2 for _, skeleton in found.values()):
        raise InputError("There is no vertex to analyse. Check that the file was read.")
    return found


def _settle(skeleton: Skeleton, choices: Choices) -> tuple[int | str, dict[str, Definition]]:
    """The scale and variables, with what the user left out chosen from the first graph."""
    given = None if choices.scale is None else skeleton.scale_number(choices.scale)
    if choices.variables is None:
        scale, names = defaults.choose(skeleton, given)
        variables = named(names)
    else:
        variables = named(choices.variables)
        scale = given or _scale_of(skeleton, variables)
    is_symbol = isinstance(choices.scale, str) and not choices.scale.isdecimal()
    return str(choices.scale) if is_symbol else scale, variables


def _scale_of(skeleton: Skeleton, variables: dict[str, Definition]) -> int:
    """The scale that carries the plain features among the variables."""
    parsed = [
        parse_expression(d, skeleton.features) for d in variables.values() if isinstance(d, str)
    ]
    carriers = [skeleton.feature(e.arguments[0])[0] for e in parsed if not e.function]
    scales = skeleton.scale[np.concatenate([[0], *carriers]).astype(int)]
    if scales.any():
        return int(np.bincount(scales[scales > 0]).argmax())
    linked = defaults.linked_scales(skeleton)
    if len(linked) > 1:
        raise InputError(
            f"{skeleton.name}: these variables do not tell which scale to analyse.\nChoose with "
            f"--scale (scale= in a script): {', '.join(map(skeleton.scale_name, linked))}."
        )
    return linked[0]


def _kept_rows(units: Units, where: Definition | None) -> np.ndarray:
    order = parents_first(units.parent)
    if where is None:
        return order
    dropped = path_sums(units.parent, (~units.holds(where)).astype(int)) > 0
    if dropped.all():
        raise InputError(
            f"{units.skeleton.name}: the condition {where!r} leaves no vertex, because it is false "
            "at every root and descendants go too.\nChoose a condition that the roots meet."
        )
    return order[~dropped[order]]


def _recipe(scale: int | str, variables: dict[str, Definition], choices: Choices) -> Recipe:
    recipe = Recipe(scale=scale, variables={name: saved(how) for name, how in variables.items()})
    if choices.group_by is not None:
        recipe["group_by"] = saved(choices.group_by)
    if choices.where is not None:
        recipe["where"] = saved(choices.where)
    if choices.date is not None:
        recipe["date"] = str(choices.date)
    if choices.axes:
        recipe["axes"] = True
    if codes := codes_of(choices.missing):
        recipe["missing"] = list(codes)
    return recipe
