"""Trees from one graph or several."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, warn, warnings_by_kind
from mtg_entropy.forest import defaults
from mtg_entropy.forest.checked_columns import checked_levels, state_numbers, value_table
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.forest.expression_values import evaluate, evaluate_factor, holds
from mtg_entropy.forest.options import ForestOptions
from mtg_entropy.forest.plant_table import Features, attach_plant_table
from mtg_entropy.forest.recipe import Definition, Recipe, named, saved
from mtg_entropy.forest.source import Source, place, source_keys
from mtg_entropy.forest.table_variables import ROWS, default_variables, row_labels, with_measures
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.within import cut_within, holders
from mtg_entropy.formats.mtg.flat_graph import BRANCH, ROOT, FlatGraph, flatten
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.formats.values.columns import as_column
from mtg_entropy.formats.values.missing_codes import codes_of
from mtg_entropy.runtime.parent_arrays import parents_first, path_sums, take_rows


class _Piece(NamedTuple):
    """The rows that one graph gives. Links and plants are numbered within it."""

    source: Source
    columns: dict[str, np.ndarray]  # the variables
    shape: dict[str, np.ndarray]
    plants: list[Any]
    index: pd.Index


@warnings_by_kind()
def trees_from_graphs(g: Any, options: ForestOptions, own_ids: bool = False) -> Trees:
    """With `own_ids`, the rows of a table go by its ids, and not by those of its graph."""
    graphs = _by_name(g)
    flats = {key: flat for key, (_, flat) in graphs.items()}
    attached = None if options.plants is None else attach_plant_table(options.plants, flats)
    added = attached.features if attached else {key: {} for key in graphs}
    flats = {key: replace(x, features=x.features | added[key]) for key, x in flats.items()}
    first = next(iter(flats.values()))
    scale, variables = _settle(first, options)
    date = None if options.date is None else str(options.date)
    if options.variables is None and date is None and has_dates(first, variables):
        date = "last"
    if date is not None and not any(has_dates(x, x.features) for x in flats.values()):
        warn(f"{first.name}: no feature was observed twice, so the date has no effect.")
    codes = codes_of(options.missing)
    options, pieces = options._replace(date=date, missing=codes), []
    for key, flat in flats.items():
        flat = with_measures(flat, variables.values(), codes)
        units = Units.of_scale(graphs[key][0], flat, flat.scale_number(scale), date, codes)
        pieces.append(_piece(key, units, variables, options, added[key], own_ids))
    remarks = [remark for x in flats.values() if x.linked for remark in x.linked.remarks][:3]
    return replace(
        _joined(pieces, options),
        recipe=_recipe(None if first.linked and scale == ROWS else scale, variables, options),
        remarks=(*remarks, *([attached.remark] if attached else [])),
        has_edge_types=all(flat.has_edge_types for flat in flats.values()),
    )


def _piece(
    key: str,
    units: Units,
    variables: dict[str, Definition],
    options: ForestOptions,
    added: Features,
    own_ids: bool,
) -> _Piece:
    if options.group_by is not None:
        units = units.grouped(evaluate(units, options.group_by))
    if options.axes:
        units.doubt_the_edges("axes")
    flat, rows, links = units.flat, _kept_rows(units, options.where), units.parent
    if options.within is not None:
        units, rows, links = cut_within(units, rows, options.within)
    parent, row_of = take_rows(links, rows)
    members, basal = units.members[row_of[units.owner[units.members]] >= 0], units.basal[rows]
    plants, plant = np.unique(flat.plant[basal], return_inverse=True)
    linked, names, labels, first = flat.linked, pd.Index(flat.ids), flat.labels, 0
    if linked and units.scale != ROWS:
        raise InputError(f"{flat.name} is a table, whose rows are its one scale. Leave it out.")
    if linked and own_ids:
        names, labels = linked.index, row_labels(linked, variables.values())
        first = len(flat.ids) - len(names)
    shape = {
        "parent": parent,
        "edge": np.where(parent < 0, ROOT, units.edge[rows]),
        "label": labels[basal - first],
        "line": flat.lines[basal],
        "plant": plant,
    }
    if options.known_states is not None:
        shape["known"] = evaluate(units, options.known_states)[rows]
    if options.transitions_by is not None:
        shape["level"] = evaluate_factor(units, options.transitions_by)[rows]
    columns = {name: evaluate(units, how)[rows] for name, how in variables.items()}
    if linked:
        linked.table.doubts.tell()
    source = Source(
        key=key,
        name=flat.name,
        path=flat.path,
        graph=units.graph,
        members=flat.ids[members],
        labels=flat.labels[members],
        rows=row_of[units.owner[members]],
        basal=flat.ids[basal],
        notice=flat.notice,
        losses=tuple(linked.table.doubts.losses) if linked else flat.losses,
        added=added,
        linked=linked,
        names=names[members - first],
    )
    return _Piece(
        source=source,
        columns=columns,
        shape=shape,
        plants=flat.plant_names(plants),
        index=names[basal - first],
    )


def _joined(pieces: list[_Piece], options: ForestOptions) -> Trees:
    shape = {name: np.concatenate([x.shape[name] for x in pieces]) for name in pieces[0].shape}
    sizes, n_plants = np.transpose([(len(x.index), len(x.plants)) for x in pieces])
    source_of, offsets = np.arange(len(pieces)).repeat(sizes), sizes.cumsum() - sizes
    sources = [x.source._replace(rows=x.source.rows + at) for x, at in zip(pieces, offsets)]
    keys, index = np.array([source.key for source in sources], object), _index(pieces)
    ids = index.get_level_values(-1)
    parent = np.where(shape["parent"] < 0, -1, shape["parent"] + offsets[source_of])
    edge = shape["edge"]
    if options.axes:
        parent, edge = np.where(edge == BRANCH, -1, parent), np.where(edge == BRANCH, ROOT, edge)

    def where_is(row: int) -> str:
        name, linked = (source := sources[source_of[row]]).name, source.linked
        if linked:
            return linked.table.place(source.table_rows[np.argmax(source.rows == row)])
        return place(name, shape["line"][row], ids[row], shape["label"][row])

    known, level = np.full(len(ids), -1), None
    if "known" in shape:
        known = state_numbers(as_column(shape["known"]), where_is)
    if "level" in shape:
        level = checked_levels(as_column(shape["level"]), parent, options.transitions_by, where_is)
    columns = {
        name: as_column(np.concatenate([x.columns[name] for x in pieces]))
        for name in pieces[0].columns
    }
    names = {"source": keys.repeat(n_plants), "plant": [n for x in pieces for n in x.plants]}
    plant = shape["plant"] + (n_plants.cumsum() - n_plants)[source_of]
    is_named = len(pieces) == 1 and (x := sources[0].linked) is not None and x.roles.tree
    tree_names = pd.Index(names["plant"])[plant[parent < 0]]
    return Trees(
        values=value_table(columns, index, listing((s.name for s in sources), 3), where_is),
        parent=parent,
        edge=edge,
        labels=shape["label"],
        lines=shape["line"],
        known=known,
        sources=tuple(sources),
        tree_names=tree_names if is_named and tree_names.is_unique else None,
        plant=plant,
        plant_names=pd.DataFrame(names),
        level=level,
    )


def _index(pieces: list[_Piece]) -> pd.Index:
    if len(pieces) == 1:
        index = pieces[0].index
        return index if index.nlevels > 1 else index.rename("vertex")
    keys = [
        f"{x.source.key} " + x.index.get_level_values(0).astype(str)
        if x.index.nlevels > 1
        else np.full(len(x.index), x.source.key, object)
        for x in pieces
    ]
    ids = np.concatenate([x.index.get_level_values(-1) for x in pieces])
    return pd.MultiIndex.from_arrays([np.concatenate(keys), ids], names=["source", "vertex"])


def _by_name(g: Any) -> dict[str, tuple[Graph, FlatGraph]]:
    if isinstance(g, Mapping):
        found = {str(key): (graph, flatten(graph)) for key, graph in g.items()}
    else:
        pairs = [(x, flatten(x)) for x in (g if isinstance(g, list | tuple) else [g])]
        keys = source_keys([flat.path for _, flat in pairs])
        found = dict(zip(keys, pairs))
    if not found or any(len(flat.ids) < 2 for _, flat in found.values()):
        raise InputError("There is no vertex to analyse. Check that the file was read.")
    return found


def _settle(flat: FlatGraph, options: ForestOptions) -> tuple[int | str, dict[str, Definition]]:
    """The scale and variables, with what the user left out chosen from the first graph."""
    given = None if options.scale is None else flat.scale_number(options.scale)
    if given is None and options.within is not None:
        given = min(holders(flat, options.within)[0] + 1, int(flat.scale.max()))
    if flat.linked:
        is_given = options.variables is not None
        chosen = options.variables if is_given else default_variables(flat.linked, options)
        return given or ROWS, named(chosen or ())
    if options.variables is None:
        scale, names = defaults.choose(flat, given)
        variables = named(names)
    else:
        variables = named(options.variables)
        scale = given or _scale_of(flat, variables)
    is_symbol = isinstance(options.scale, str) and not options.scale.isdecimal()
    return str(options.scale) if is_symbol else scale, variables


def _scale_of(flat: FlatGraph, variables: dict[str, Definition]) -> int:
    """The scale that carries the plain features among the variables."""
    parsed = [parse_expression(d, flat.features) for d in variables.values() if isinstance(d, str)]
    carriers = [flat.feature(e.arguments[0])[0] for e in parsed if not e.function]
    scales = flat.scale[np.concatenate([[0], *carriers]).astype(int)]
    if scales.any():
        return int(np.bincount(scales[scales > 0]).argmax())
    linked = defaults.linked_scales(flat)
    if len(linked) > 1:
        raise InputError(
            f"{flat.name}: these variables do not tell which scale to analyse.\nChoose with "
            f"--scale (scale= in a script): {', '.join(map(flat.scale_name, linked))}."
        )
    return linked[0]


def _kept_rows(units: Units, where: Definition | None) -> np.ndarray:
    order = parents_first(units.parent)
    if where is None:
        return order
    dropped = path_sums(units.parent, (~holds(units, where)).astype(int)) > 0
    if dropped.all():
        raise InputError(
            f"{units.flat.name}: the condition {where!r} leaves no vertex, because it is false "
            "at every root and descendants go too.\nChoose a condition that the roots meet."
        )
    return order[~dropped[order]]


def _recipe(
    scale: int | str | None, variables: dict[str, Definition], options: ForestOptions
) -> Recipe:
    recipe = Recipe() if scale is None else Recipe(scale=scale)
    recipe["variables"] = {name: saved(how) for name, how in variables.items()}
    if options.group_by is not None:
        recipe["group_by"] = saved(options.group_by)
    if options.where is not None:
        recipe["where"] = saved(options.where)
    if options.date is not None:
        recipe["date"] = str(options.date)
    if options.within is not None:
        recipe["within"] = str(options.within)
    if options.axes:
        recipe["axes"] = True
    if codes := codes_of(options.missing):
        recipe["missing"] = list(codes)
    if options.transitions_by is not None:
        recipe["transitions_by"] = saved(options.transitions_by)
    return recipe
