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
from mtg_entropy.forest.options import Choices
from mtg_entropy.forest.plant_table import Features, attach
from mtg_entropy.forest.recipe import Definition, Recipe, named, saved
from mtg_entropy.forest.source import Source, place, source_keys
from mtg_entropy.forest.table_variables import ROWS, default_variables, row_labels, with_measures
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.within import cut_within, holders
from mtg_entropy.formats.mtg.flat_graph import BRANCH, ROOT, Skeleton, skeleton_of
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
def trees_from_graphs(g: Any, choices: Choices, own_ids: bool = False) -> Trees:
    """With `own_ids`, the rows of a table go by its ids, and not by those of its graph."""
    graphs = _by_name(g)
    skeletons = {key: skeleton for key, (_, skeleton) in graphs.items()}
    attached = None if choices.plants is None else attach(choices.plants, skeletons)
    added = attached.features if attached else {key: {} for key in graphs}
    skeletons = {key: replace(x, features=x.features | added[key]) for key, x in skeletons.items()}
    first = next(iter(skeletons.values()))
    scale, variables = _settle(first, choices)
    date = None if choices.date is None else str(choices.date)
    if choices.variables is None and date is None and has_dates(first, variables):
        date = "last"
    if date is not None and not any(has_dates(x, x.features) for x in skeletons.values()):
        warn(f"{first.name}: no feature was observed twice, so the date has no effect.")
    codes = codes_of(choices.missing)
    choices, pieces = choices._replace(date=date, missing=codes), []
    for key, skeleton in skeletons.items():
        skeleton = with_measures(skeleton, variables.values(), codes)
        units = Units.of_scale(graphs[key][0], skeleton, skeleton.scale_number(scale), date, codes)
        pieces.append(_piece(key, units, variables, choices, added[key], own_ids))
    remarks = [remark for x in skeletons.values() if x.linked for remark in x.linked.remarks][:3]
    return replace(
        _joined(pieces, choices),
        recipe=_recipe(None if first.linked and scale == ROWS else scale, variables, choices),
        remarks=(*remarks, *([attached.remark] if attached else [])),
        has_edge_types=all(skeleton.has_edge_types for skeleton in skeletons.values()),
    )


def _piece(
    key: str,
    units: Units,
    variables: dict[str, Definition],
    choices: Choices,
    added: Features,
    own_ids: bool,
) -> _Piece:
    if choices.group_by is not None:
        units = units.grouped(choices.group_by)
    if choices.axes:
        units.doubt_the_edges("axes")
    skeleton, rows, links = units.skeleton, _kept_rows(units, choices.where), units.parent
    if choices.within is not None:
        units, rows, links = cut_within(units, rows, choices.within)
    parent, row_of = take_rows(links, rows)
    members, basal = units.members[row_of[units.owner[units.members]] >= 0], units.basal[rows]
    plants, plant = np.unique(skeleton.plant[basal], return_inverse=True)
    linked, names, labels, first = skeleton.linked, pd.Index(skeleton.ids), skeleton.labels, 0
    if linked and units.scale != ROWS:
        raise InputError(f"{skeleton.name} is a table, whose rows are its one scale. Leave it out.")
    if linked and own_ids:
        names, labels = linked.index, row_labels(linked, variables.values())
        first = len(skeleton.ids) - len(names)
    shape = {
        "parent": parent,
        "edge": np.where(parent < 0, ROOT, units.edge[rows]),
        "label": labels[basal - first],
        "line": skeleton.lines[basal],
        "plant": plant,
    }
    if choices.known_states is not None:
        shape["known"] = units.evaluate(choices.known_states)[rows]
    if choices.transitions_by is not None:
        shape["level"] = units.factor(choices.transitions_by)[rows]
    columns = {name: units.evaluate(how)[rows] for name, how in variables.items()}
    if linked:
        linked.table.doubts.tell()
    source = Source(
        key,
        skeleton.name,
        skeleton.path,
        units.graph,
        skeleton.ids[members],
        skeleton.labels[members],
        row_of[units.owner[members]],
        skeleton.ids[basal],
        skeleton.notice,
        tuple(linked.table.doubts.losses) if linked else skeleton.losses,
        added,
        linked,
        names[members - first],
    )
    return _Piece(source, columns, shape, skeleton.plant_names(plants), names[basal - first])


def _joined(pieces: list[_Piece], choices: Choices) -> Trees:
    shape = {name: np.concatenate([x.shape[name] for x in pieces]) for name in pieces[0].shape}
    sizes, n_plants = np.transpose([(len(x.index), len(x.plants)) for x in pieces])
    source_of, offsets = np.arange(len(pieces)).repeat(sizes), sizes.cumsum() - sizes
    sources = [x.source._replace(rows=x.source.rows + at) for x, at in zip(pieces, offsets)]
    keys, index = np.array([source.key for source in sources], object), _index(pieces)
    ids = index.get_level_values(-1)
    parent = np.where(shape["parent"] < 0, -1, shape["parent"] + offsets[source_of])
    edge = shape["edge"]
    if choices.axes:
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
        level = checked_levels(as_column(shape["level"]), parent, choices.transitions_by, where_is)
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
    if given is None and choices.within is not None:
        given = min(holders(skeleton, choices.within)[0] + 1, int(skeleton.scale.max()))
    if skeleton.linked:
        is_given = choices.variables is not None
        chosen = choices.variables if is_given else default_variables(skeleton.linked, choices)
        return given or ROWS, named(chosen or ())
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


def _recipe(scale: int | str | None, variables: dict[str, Definition], choices: Choices) -> Recipe:
    recipe = Recipe() if scale is None else Recipe(scale=scale)
    recipe["variables"] = {name: saved(how) for name, how in variables.items()}
    if choices.group_by is not None:
        recipe["group_by"] = saved(choices.group_by)
    if choices.where is not None:
        recipe["where"] = saved(choices.where)
    if choices.date is not None:
        recipe["date"] = str(choices.date)
    if choices.within is not None:
        recipe["within"] = str(choices.within)
    if choices.axes:
        recipe["axes"] = True
    if codes := codes_of(choices.missing):
        recipe["missing"] = list(codes)
    if choices.transitions_by is not None:
        recipe["transitions_by"] = saved(choices.transitions_by)
    return recipe
