"""Trees from one graph or several."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, Place, error_about, warn, warnings_by_kind
from mtg_entropy.forest.checked_columns import checked_levels, state_numbers, value_table
from mtg_entropy.forest.choices import scale_and_variables
from mtg_entropy.forest.cuts import kept_rows, links_of, why_empty
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.expression_values import as_typed, evaluate, evaluate_variable
from mtg_entropy.forest.plant_table import Features, attach_plant_table
from mtg_entropy.forest.recipe import recipe_of
from mtg_entropy.forest.reconstructions import merged
from mtg_entropy.forest.relays import Convention, convention_in_words, relays_of, with_relays
from mtg_entropy.forest.several_files import (
    doubt_the_categories,
    doubt_the_plants,
    doubt_the_units,
    joined_column,
    scale_in,
)
from mtg_entropy.forest.source import Source, Uncut, name_of, place, source_keys
from mtg_entropy.forest.table_variables import ROWS, row_labels, with_measures
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.with_factors import with_factors
from mtg_entropy.forest.within import holders
from mtg_entropy.formats.mtg.flat_graph import ROOT, FlatGraph, flatten
from mtg_entropy.formats.mtg.from_table import without_padding
from mtg_entropy.formats.mtg.graph import MTG, Graph
from mtg_entropy.formats.values.columns import is_numeric, is_whole
from mtg_entropy.formats.values.missing_codes import Code, codes_of
from mtg_entropy.formats.values.spellings import as_names, numbered, spelt
from mtg_entropy.options.declared import Definition, ForestOptions
from mtg_entropy.runtime.parent_arrays import take_rows

_MERGED = (
    "The pieces are merged into {}. At a fork, the child that carries most length goes on, but a "
    "traced root stays whole."
)


class _Piece(NamedTuple):
    """The rows that one graph gives. Links and plants are numbered within it."""

    source: Source
    columns: dict[str, np.ndarray]  # the variables
    shape: dict[str, np.ndarray]
    plants: list[Any]
    index: pd.Index
    scale: int


@warnings_by_kind()
def trees_from_graphs(g: Any, options: ForestOptions, own_ids: bool = False) -> Trees:
    """With `own_ids`, the rows of a table go by its ids, and not by those of its graph."""
    codes = codes_of(options.missing)
    graphs = _by_name(g, codes)
    flats = {key: flat for key, (_, flat) in graphs.items()}
    attached = None if options.plants is None else attach_plant_table(options.plants, flats)
    added = attached.features if attached else {key: {} for key in graphs}
    flats = {key: replace(x, features=x.features | added[key]) for key, x in flats.items()}
    first = next(iter(flats.values()))
    scale, variables = scale_and_variables(list(flats.values()), options)
    date = None if options.date is None else str(options.date)
    if options.variables is None and date is None and has_dates(first, variables):
        date = "last"
    if date is not None and not any(has_dates(x, x.features) for x in flats.values()):
        warn("no feature was observed twice, so the date has no effect.", at=first.name)
    options = replace(options, date=date, missing=codes)
    pieces = []
    emptied = []
    conventions = []
    for key, flat in flats.items():
        flat = with_measures(flat, variables.values(), codes)
        own_scale = scale_in(flat, first, scale, options.scale is not None)
        units = Units.of_scale(graphs[key][0], flat, own_scale, date, codes)
        within = None if options.within is None else holders(flat, options.within)[0]
        units = replace(units, key=key, within=within)
        relays = relays_of(units, options.relay)
        units = replace(units, flat=with_relays(flat, relays))
        groups = None if options.group_by is None else _groups(units, options.group_by)
        conventions.append(Convention.of(units, groups, len(relays)))
        if options.merge:
            units = merged(units, options)
        elif groups is not None:
            units = units.grouped(groups)
        if len(rows := kept_rows(units, options.where)):
            pieces.append(
                _piece(flat, units.only(rows), rows, variables, options, added[key], own_ids)
            )
        else:
            emptied.append((flat.name, why_empty(units, options.where)))
    if not pieces:
        name, cause = emptied[0]
        remedy = "Choose a condition that the roots meet."
        raise InputError(f"{cause}, and descendants go too.", remedy, at=name)
    for name, cause in emptied:
        warn(f"{cause}, so this file is left out.", at=name)
    if len({x.scale for x in pieces}) > 1:
        scale = first.symbols[first.scale_number(scale)][0]  # its number differs between files
    doubt_the_plants(list(flats.values()))
    doubt_the_units(list(flats.values()), variables.values())
    remarks = _first_remarks(flats.values())
    remarks += convention_in_words(conventions, options)
    remarks += [_MERGED.format(options.merge)] * bool(options.merge)
    stored_scale = None if first.linked and scale == ROWS else scale
    recipe = recipe_of(replace(options, scale=stored_scale, variables=variables, effects=None))
    if first.linked and first.linked.stated:
        recipe["columns"] = first.linked.stated
    trees = replace(
        _joined(pieces, options),
        recipe=recipe,
        remarks=(*remarks, *([attached.remark] if attached else [])),
        has_edge_types=bool(options.merge) or all(flat.has_edge_types for flat in flats.values()),
    )
    return with_factors(trees, options.effects)


def _groups(units: Units, group_by: Definition) -> np.ndarray:
    values = evaluate(units, group_by)
    if not (units.flat.linked and is_numeric(values)) or is_whole(values) or callable(group_by):
        return values
    return as_names(values, as_typed(units, group_by), group_by)


def _first_remarks(flats: Iterable[FlatGraph]) -> list[str]:
    """Of tables that have the same heading, the first speaks for all."""
    by_heading: dict[object, tuple[str, ...]] = {}
    for flat in flats:
        if flat.linked:
            by_heading.setdefault(flat.linked.table.remarks or flat.name, flat.linked.remarks)
    return [remark for remarks in by_heading.values() for remark in remarks][:3]


def _piece(
    as_read: FlatGraph,
    units: Units,
    rows: np.ndarray,
    variables: dict[str, Definition],
    options: ForestOptions,
    added: Features,
    own_ids: bool,
) -> _Piece:
    flat = units.flat
    rows, links, edge = links_of(units, rows, options)
    parent, row_of = take_rows(links, rows)
    members, basal = units.members[row_of[units.owner[units.members]] >= 0], units.basal[rows]
    plants, plant = np.unique(flat.plant[basal], return_inverse=True)
    linked, names, labels, first = flat.linked, pd.Index(flat.ids), flat.labels, 0
    if linked and units.scale != ROWS:
        raise error_about(flat.name, "is a table, whose rows are its one scale.", "Leave it out.")
    if linked and own_ids:
        names, labels = linked.index, row_labels(linked, variables.values())
        first = len(flat.ids) - len(names)
    shape = {
        "parent": parent,
        "edge": np.where(parent < 0, ROOT, edge[rows]),
        "label": labels[basal - first],
        "line": flat.lines[basal],
        "plant": plant,
    }
    if options.known_states is not None:
        shape["known"] = evaluate(units, options.known_states)[rows]
    if options.transitions_by is not None:
        shape["level"] = evaluate(units, options.transitions_by)[rows]
        is_plain = options.transitions_by in flat.features
        shape["typed"] = spelt(
            as_typed(units, options.transitions_by)[rows] if is_plain else shape["level"]
        )
    columns = {name: evaluate_variable(units, how)[rows] for name, how in variables.items()}
    if linked:
        linked.table.doubts.tell()
    source = Source(
        key=units.key,
        name=flat.name,
        path=flat.path,
        graph=units.graph,
        members=flat.ids[members],
        labels=flat.labels[members],
        rows=row_of[units.owner[members]],
        notice=flat.notice,
        losses=tuple(linked.table.doubts.losses) if linked else flat.losses,
        added=added,
        linked=linked,
        names=names[members - first],
        uncut=Uncut(
            members=flat.ids[units.members],
            unit=units.owner[units.members],
            basal=flat.ids[units.basal],
            kept=rows,
            retyped=flat.ids[flat.edge != as_read.edge],
        ),
    )
    return _Piece(
        source=source,
        columns=columns,
        shape=shape,
        plants=flat.plant_names(plants),
        index=names[basal - first],
        scale=units.scale,
    )


def _joined(pieces: list[_Piece], options: ForestOptions) -> Trees:
    shape = {
        name: (joined_column if name in ("known", "level") else np.concatenate)(
            [x.shape[name] for x in pieces]
        )
        for name in pieces[0].shape
    }
    sizes, n_plants = np.transpose([(len(x.index), len(x.plants)) for x in pieces])
    source_of, offsets = np.arange(len(pieces)).repeat(sizes), sizes.cumsum() - sizes
    sources = [x.source._replace(rows=x.source.rows + at) for x, at in zip(pieces, offsets)]
    keys, index = np.array([source.key for source in sources], object), _index(pieces)
    ids = index.get_level_values(-1)
    parent = np.where(shape["parent"] < 0, -1, shape["parent"] + offsets[source_of])

    def where_is(row: int) -> Place:
        name, linked = (source := sources[source_of[row]]).name, source.linked
        if linked:
            return linked.table.place(source.table_rows[np.argmax(source.rows == row)])
        return place(name, shape["line"][row], ids[row], shape["label"][row])

    known, level = np.full(len(ids), -1), None
    if "known" in shape:
        known = state_numbers(shape["known"], where_is)
    if "level" in shape:
        level = as_names(shape["level"], shape["typed"], str(options.transitions_by))
        level = checked_levels(numbered(level), parent, options.transitions_by, where_is)
    columns = {name: joined_column([x.columns[name] for x in pieces]) for name in pieces[0].columns}
    for name in columns:
        doubt_the_categories(name, {x.source.name: x.columns[name] for x in pieces})
    names = {"source": keys.repeat(n_plants), "plant": [n for x in pieces for n in x.plants]}
    plant = shape["plant"] + (n_plants.cumsum() - n_plants)[source_of]
    is_named = len(pieces) == 1 and (x := sources[0].linked) is not None and x.roles.tree
    tree_names = pd.Index(names["plant"])[plant[parent < 0]]
    return Trees(
        values=value_table(columns, index, name_of(sources), where_is),
        parent=parent,
        edge=shape["edge"],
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


def _by_name(g: Any, codes: tuple[Code, ...]) -> dict[str, tuple[Graph, FlatGraph]]:
    given = g.values() if isinstance(g, Mapping) else g if isinstance(g, list | tuple) else [g]
    graphs = [without_padding(x, codes) if isinstance(x, MTG) else x for x in given]
    flats = list(map(flatten, graphs))
    if not flats or any(len(flat.ids) < 2 for flat in flats):
        raise InputError("There is no vertex to analyse.", "Check that the file was read.")
    keys = map(str, g) if isinstance(g, Mapping) else source_keys([flat.path for flat in flats])
    return dict(zip(keys, zip(graphs, flats)))
