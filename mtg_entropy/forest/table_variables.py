"""What is peculiar to the graph of a table, on its way to a forest."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest import defaults
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.forest.factors import features_taken
from mtg_entropy.formats.files.refused_formats import point_cloud
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import NO_PARENT, as_text
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import FEW_VALUES, as_numbers, is_numeric, is_whole, plain
from mtg_entropy.formats.values.missing_codes import Code, codes_of
from mtg_entropy.options.declared import Definition, ForestOptions
from mtg_entropy.runtime.parent_arrays import roots_of
from mtg_entropy.runtime.shell_quoting import command_line

ROWS = 2  # the scale
_ON_THE_MAP = r"longitude|latitude|easting|northing|utm.*|.*coord.*|xx|yy|zz"
_PLACES = r"start|end|pos.*|top|base"
_OF_A_CLOUD = r"[xyz]|n[xyz]|[rgb]|red|green|blue|intensity|reflectance|classification|scalar.*"


def default_variables(linked: LinkedTable, options: ForestOptions) -> list[str]:
    if linked.table.declared:
        return [
            name
            for name in linked.table.declared
            if name not in (*features_taken(options), options.transitions_by)
        ]
    table, taken = (
        linked.table,
        (*features_taken(options), options.transitions_by, options.group_by),
    )
    columns = [name for name in value_columns(linked) if name not in taken]
    found = measured_columns(
        linked, columns, codes_of(options.missing), defaults.MOST_VARIABLES + 1
    )
    for heading in () if found else table.twins.values():
        refuse_twins(table, heading)
    if not found or len(found) > defaults.MOST_VARIABLES:
        cause = f"over {defaults.MOST_VARIABLES} columns, too many to be independent measures"
        raise InputError(
            f"found {cause if found else 'no column of measured values'}.",
            f"Choose with --var (variables= in a script): {listing(columns or ['branches()'])}.",
            at=table.name,
        )
    return found


def value_columns(linked: LinkedTable) -> list[str]:
    """Our own tables also have `source`. An order may be a measure, as well as tell the edges."""
    roles = linked.roles
    if column_names.matching(column_names.ORDER, [roles.edge_type or ""]):
        roles = roles._replace(edge_type=None)
    ours = ("source", "edgetype")
    return [
        x
        for x in linked.table.columns
        if x not in roles.columns and column_names.key(x) not in ours
    ]


def measured_columns(
    linked: LinkedTable, columns: list[str], missing: tuple[Code, ...], most: int
) -> list[str]:
    """Never ids or coordinates. But a lone `year` may well be the data, if nothing else is."""
    table, roles = linked.table, linked.roles
    points, tree = column_names.points(table.columns), np.full(len(table), -1)
    tree[linked.rows] = linked.plant if roles.has_parents else roots_of(linked.parent)
    is_cloud = len(column_names.matching(_OF_A_CLOUD, table.columns)) == len(table.columns)
    if is_cloud and len(points.get("", ())) == 3:
        raise point_cloud(table.name, "If these are measures, name them with --var")
    never = {*filter(column_names.is_id, columns), *column_names.matching(_ON_THE_MAP, columns)}
    never.update(roles.track, filter(None, [roles.time]))
    for stem, axes in points.items():
        never.update(
            axes if len(axes) == 3 or roles.has_parents or re.fullmatch(_PLACES, stem) else ()
        )
    if roles.has_parents:
        never.update(
            column_names.matching(f"{column_names.SHOOT}|{column_names.INSERTION}", columns)
        )
        never.update(
            () if roles.is_ours else column_names.matching(column_names.BOOKKEEPING, columns)
        )
    never.update(column_names.matching("rootparentnode|percm", columns))  # of RSML
    never.update(["support"] if "model_entropy" in columns else [])  # of our vertices.csv
    lone = columns if len(columns) == 1 and not never else []
    columns = [x for x in columns if x not in never and not defaults.is_own_output(x)]
    likely = [
        x
        for x in columns
        if defaults.is_measure(table.twins.get(x, x)) or re.fullmatch(r"[xyz]\d*", x)
    ]
    for candidates in (
        likely,
        [x for x in columns if not defaults.is_identifier(x)] or columns,
    ):
        found = list[str]()
        for name in candidates:
            if len(found) == most:
                break
            column = table.measures(name, missing)
            if defaults.describes_vertices(column) and not (
                defaults.describes_plants(column, tree) or _names_rows(linked, column)
            ):
                refuse_twins(table, table.twins.get(name, ""))
                found.append(name)
        if found:
            return found
    return lone or (candidates if len(candidates) == 1 else [])


def _names_rows(linked: LinkedTable, column: np.ndarray) -> bool:
    """A second set of ids, in any order; or the id of a child, as in `daughter1`."""
    values = column[linked.rows]
    is_counting = is_numeric(values) and is_whole(values) and len(values) > 2 * FEW_VALUES
    if is_counting and np.ptp(values) + 1 == len(values) == len(np.unique(values)):
        return True
    if not linked.roles.parent or (is_numeric(values) and not is_whole(values)):
        return False
    children = np.flatnonzero(linked.parent >= 0)
    ids, named = (
        linked.index.get_level_values(-1)[children],
        pd.Index(values[linked.parent[children]]),
    )
    if ids.dtype == object or named.dtype == object:
        ids, named = as_text(ids), as_text(named)
    n_named = (pd.notna(values) & ~pd.Index(values).isin(NO_PARENT)).sum()
    return bool((ids == named).sum() >= max(3, 0.9 * n_named))


def refuse_twins(table: Table, name: str) -> None:
    if twins := [x for x, heading in table.twins.items() if heading == name]:
        raise InputError(
            f"two columns are named {name}.",
            f"Rename one, or choose with {command_line(['--var', twins[0]])} (variables= in a "
            "script).",
            at=table.name,
        )


def with_measures(
    flat: FlatGraph, variables: Iterable[Definition], missing: tuple[Code, ...]
) -> FlatGraph:
    """The columns that the variables use are read strictly: text among numbers is an error."""
    if flat.linked is None:
        return flat
    table, features = flat.linked.table, dict[str, Any](flat.features)
    parsed = [parse_expression(x, features) for x in variables if isinstance(x, str)]
    for leaf in (leaf for expression in parsed for leaf in expression.term.leaves()):
        for name in leaf.arguments:
            refuse_twins(table, name)
            if isinstance(column := features.get(name), Column) and not column.is_edited:
                features[name] = column.reading(partial(table.measures, name, missing))
    return replace(flat, features=features)


def row_labels(linked: LinkedTable, variables: Iterable[Definition]) -> np.ndarray:
    """The `label` column; else a column of years or dates, which a sequence's plots then show."""
    table, name = linked.table, linked.roles.label
    times = [
        x for x in table.columns if x.lower() in ("year", "date", "time") and x not in variables
    ]
    if not (name or times):
        return np.full(len(linked.rows), "", object)
    column = table.text(name or times[0])
    if name is None and (numbers := as_numbers(column)) is not None:
        column = numbers
    codes, texts = pd.factorize(column[linked.rows])
    return np.array([*(str(plain(text)) for text in texts), ""], object)[codes]
