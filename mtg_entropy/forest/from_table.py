"""Trees from a table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, unknown
from mtg_entropy.files import cells
from mtg_entropy.forest import defaults
from mtg_entropy.forest.missing import Missing, codes_of
from mtg_entropy.forest.order import parents_first, roots_of, take_rows
from mtg_entropy.forest.recipe import Recipe, Variables, named
from mtg_entropy.forest.source import Source
from mtg_entropy.forest.table import Table
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.values import (
    as_numbers,
    checked_levels,
    is_numeric,
    is_whole,
    plain,
    state_numbers,
    value_table,
)
from mtg_entropy.mtg.skeleton import BRANCH, ROOT, SUCCESSOR

_STRUCTURE = ("vertex", "parent", "tree", "edge_type", "label", "source")


def trees_from_table(
    table: Table,
    variables: Variables | None,
    known_states: str | None,
    missing: Missing = None,
    transitions_by: Any = None,
) -> Trees:
    table = replace(table, missing=codes_of(missing))
    role = {cells.folded(name): name for name in table.columns if cells.folded(name) in _STRUCTURE}
    shape = {key: table.text(name) for key, name in role.items()}
    size = len(table.lines)
    trees = _names(shape["tree"]) if "tree" in shape else None
    if trees is not None and trees.hasnans:
        raise InputError(f"{table.place(trees.isna().argmax())}: tree is empty. Fill it in.")
    index = _vertex_index(table, shape, trees)
    if "parent" in shape:
        parent = _parents(table, shape["parent"], index, trees)
    else:
        by_tree = pd.Series(np.arange(size)).groupby(np.zeros(size) if trees is None else trees)
        parent = by_tree.shift(1, fill_value=-1).to_numpy()
    if "edge_type" in shape and pd.isna(shape["edge_type"]).all():
        del shape["edge_type"]
    edge = _edges(table, shape.get("edge_type"), parent)

    others = [name for name in value_columns(table) if name not in (known_states, transitions_by)]
    chosen = _variables(table, variables, others, roots_of(parent))
    labels = _labels(table, shape.get("label"), [n for n in others if n not in chosen.values()])
    order = parents_first(parent)
    parent, _ = take_rows(parent, order)
    index, labels = index[order], labels[order]

    def where_is(row: int) -> str:
        return table.place(order[row])

    columns = {name: table.values(column)[order] for name, column in chosen.items()}
    known = np.full(size, -1)
    if known_states is not None:
        known = state_numbers(table.values(known_states)[order], where_is)
    tree_names = None if trees is None else trees[order][parent < 0]
    ids = index.get_level_values(-1).to_numpy()
    unused = {
        name: table.columns[name][order]
        for name in value_columns(table)
        if name not in chosen.values()
    }
    rest = replace(table, columns=unused, lines=table.lines[order], index=None)
    recipe = Recipe(variables=dict(chosen))
    if table.missing:
        recipe["missing"] = list(table.missing)
    level = None
    if transitions_by is not None:
        recipe["transitions_by"] = transitions_by
        level = table.values_or_text(transitions_by)[order]
        level = checked_levels(level, parent, transitions_by, where_is)
    return Trees(
        level=level,
        values=value_table(columns, index, table.name, where_is),
        parent=parent,
        edge=edge[order],
        labels=labels,
        lines=table.lines[order],
        known=known,
        sources=(
            Source("table", table.name, table.path, None, ids, labels, np.arange(size), table=rest),
        ),
        recipe=recipe,
        tree_names=tree_names if tree_names is not None and tree_names.is_unique else None,
        has_edge_types="edge_type" in shape,
    )


def value_columns(table: Table) -> list[str]:
    return [name for name in table.columns if cells.folded(name) not in _STRUCTURE]


def _names(column: np.ndarray) -> pd.Index:
    """Identifiers: integers where all spell distinct integers, else text."""
    numbers = as_numbers(column)
    if numbers is not None and is_whole(numbers) and not (np.abs(numbers) > 2**53).any():
        return pd.Index(numbers if np.isnan(numbers).any() else numbers.astype(np.int64))
    return pd.Index([None if pd.isna(x) else str(plain(x)) for x in column], dtype=object)


def _vertex_index(table: Table, shape: dict[str, np.ndarray], trees: pd.Index | None) -> pd.Index:
    if "vertex" not in shape:
        if "parent" in shape:
            raise InputError(
                f"{table.name} has a column parent, but no column 'vertex' for it to refer to.\n"
                "Give the column of ids that name."
            )
        has_ids = (
            table.index is not None and table.index.dtype.kind == "i" and table.index.is_unique
        )
        return pd.Index(
            np.asarray(table.index if has_ids else range(len(table.lines))), name="vertex"
        )
    index = _names(shape["vertex"]).rename("vertex")
    if index.hasnans:
        raise InputError(f"{table.place(index.isna().argmax())}: vertex is empty. Give it an id.")
    if not index.is_unique and trees is not None:  # each tree numbers its own vertices
        index = pd.MultiIndex.from_arrays([trees, index], names=["source", "vertex"])
    if not index.is_unique:
        row = index.duplicated().argmax()
        raise InputError(
            f"{table.place(row)}: vertex {plain(shape['vertex'][row])} appears twice.\n"
            "Give each vertex an id of its own."
        )
    return index


def _parents(
    table: Table, column: np.ndarray, index: pd.Index, trees: pd.Index | None
) -> np.ndarray:
    names, ids = _names(column), index.get_level_values(-1)
    if ids.dtype == object or names.dtype == object:
        names, ids = (
            pd.Index([x if pd.isna(x) else str(plain(x)) for x in c], object) for c in (names, ids)
        )
    if index.nlevels > 1 and trees is not None:
        parent = pd.MultiIndex.from_arrays([trees, ids]).get_indexer(list(zip(trees, names)))
    else:
        parent = ids.get_indexer(names)
    if len(wrong := np.flatnonzero((parent < 0) & names.notna() & ~names.isin([-1, "-1"]))):
        row = wrong[0]
        raise InputError(
            f"{table.place(row)}: the parent {plain(names[row])} of vertex {ids[row]} is unknown.\n"
            f"Leave it empty for a root, or choose from: {listing(ids, 8)}."
        )
    top = roots_of(parent)
    if len(wrong := top[parent[top] >= 0]):
        row = wrong[0]
        raise InputError(
            f"{table.place(row)}: vertex {ids[row]} is its own ancestor, so the parents form a "
            "cycle.\nCorrect its parent, or leave that empty for a root."
        )
    if trees is not None and len(wrong := np.flatnonzero(trees != trees[top])):
        row = wrong[0]
        raise InputError(
            f"{table.place(row)}: vertex {ids[row]} is in tree {trees[row]}, but descends from "
            f"a root in tree {trees[top[row]]}.\nCorrect its tree or its parent."
        )
    return parent


def _edges(table: Table, column: np.ndarray | None, parent: np.ndarray) -> np.ndarray:
    """Without a column, a first child is taken for the successor, which only drawings use."""
    if column is None:
        is_branch = pd.Index(parent).duplicated()
    else:
        if len(wrong := np.flatnonzero((parent >= 0) & ~pd.Index(column).isin(["<", "+"]))):
            row = wrong[0]
            raise unknown(
                "edge type",
                "" if pd.isna(column[row]) else plain(column[row]),
                "<+",
                table.place(row),
            )
        is_branch = pd.Index(column).isin(["+"])
    return np.where(parent < 0, ROOT, np.where(is_branch, BRANCH, SUCCESSOR))


def _variables(
    table: Table, variables: Variables | None, others: list[str], tree: np.ndarray
) -> dict[str, str]:
    if variables is None:
        candidates = [n for n in others if not defaults.is_identifier(n)] or others
        variables = defaults.table_variables(
            {name: table.values(name) for name in candidates}, tree
        )
        if not variables:
            raise InputError(
                f"{table.name}: found no column of measured values.\n"
                f"Choose with --var (variables= in a script): {listing(others)}."
            )
    chosen = named(variables)
    for name, column in chosen.items():
        if not isinstance(column, str):
            raise InputError(f"{name} is a function, and a table takes column names. Add a column.")
    return {name: str(column) for name, column in chosen.items()}


def _labels(table: Table, column: np.ndarray | None, unused: list[str]) -> np.ndarray:
    """The `label` column; else a column of years or dates, which a sequence's plots then show."""
    times = [name for name in unused if name.lower() in ("year", "date", "time")]
    if column is None and times:
        column = as_numbers(text := table.text(times[0]))
        column = text if column is None else column
    if column is None:
        return np.full(len(table.lines), "", dtype=object)
    texts = (
        column if not is_numeric(column) else [x if np.isnan(x) else str(plain(x)) for x in column]
    )
    return np.array(["" if pd.isna(x) else x for x in texts], dtype=object)
