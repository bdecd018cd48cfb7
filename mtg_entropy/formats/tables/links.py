"""The trees that the rows of a table form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import NO_PARENT, Roles, as_text, identifiers, roles_of
from mtg_entropy.formats.tables.edge_types import successors
from mtg_entropy.formats.tables.sequence_doubts import doubt_the_sequence
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.runtime.parent_arrays import (
    n_children,
    parents_first,
    path_sums,
    roots_of,
    take_rows,
)

_SUBTREE = "this row, with all that descends from it"


class LinkedTable(NamedTuple):
    """One entry for each row that is a vertex, parents first."""

    table: Table
    roles: Roles  # `edge_type` is whatever column tells the successors
    rows: np.ndarray  # in the table
    parent: np.ndarray  # an earlier entry, or -1
    follows: np.ndarray  # whether it is its parent's successor
    index: pd.Index  # the user's ids, with their trees if each numbers its own
    plant: np.ndarray
    plant_names: pd.Index

    @property
    def is_branched(self) -> bool:
        return bool(n_children(self.parent).max() > 1)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What was recognised, unless the heading says it in our own words."""
        vertex, parent, tree, edge_type, _ = self.roles
        said, (start, end, axis) = (
            list(self.table.remarks),
            column_names.cylinders(self.table.columns),
        )
        if parent and not self.roles.is_ours:
            said.append(f"{parent} refers to {vertex or 'the number of the row'}")
        if tree and column_names.key(tree) != "tree":
            said.append(f"{tree} tells the plants apart")
        if edge_type and column_names.key(edge_type) != "edgetype":
            said.append(f"{edge_type} tells successors from branches")
        if start and parent:
            way = (
                f" and end at {listing(end)}" if end else f" along {listing(axis)}" if axis else ""
            )
            said.append(f"cylinders start at {listing(start)}{way}")
        return (f"{self.table.name}: {'; '.join(said)}.",) if said else ()


def linked(table: Table, columns: Mapping[str, str | None] | None) -> LinkedTable:
    if not isinstance(columns, Mapping | None):
        raise InputError('columns must name the roles, as in {"vertex": "ID", "parent": "up"}.')
    roles = roles_of(table, columns or {})
    trees = pd.Index(np.zeros(len(table), int))
    if roles.tree:
        trees = identifiers(table, roles.tree)
        if trees.hasnans:
            row = trees.isna().argmax()
            raise InputError(f"{table.place(row)}: {roles.tree} is empty. Fill it in.")
    index, is_lost = _ids(table, roles, trees), np.zeros(len(table), bool)
    if roles.parent:
        parent, is_lost = _parents(table, roles, index, trees)
    else:
        parent = pd.Series(np.arange(len(table))).groupby(trees).shift(1, fill_value=-1).to_numpy()
        if not table.declared:
            doubt_the_sequence(table, roles, parent, columns or {})
    ids = index.get_level_values(-1)
    if roles.parent or roles.edge_type:
        follows, telling = successors(table, roles.edge_type, parent, ids)
    else:
        follows, telling = parent >= 0, None
    rows = parents_first(parent)
    if is_lost.any():
        rows = rows[path_sums(parent, is_lost.astype(int))[rows] == 0]
    if not len(rows) and table.doubts.policy != "list":
        raise InputError(f"{table.name}: no row is left. Correct line {table.lines[is_lost][0]}.")
    table.doubts.tell()
    parent, _ = take_rows(parent, rows)
    plant, plant_names = pd.factorize(trees[rows] if roles.tree else roots_of(parent))
    if not roles.tree:
        plant_names = pd.RangeIndex(len(plant_names))
    roles = roles._replace(edge_type=telling)
    return LinkedTable(
        table=table,
        roles=roles,
        rows=rows,
        parent=parent,
        follows=follows[rows],
        index=index[rows],
        plant=plant,
        plant_names=plant_names,
    )


def _ids(table: Table, roles: Roles, trees: pd.Index) -> pd.Index:
    if roles.vertex is None:
        own = table.index
        if roles.parent:
            own = pd.RangeIndex(1, len(table) + 1)
        elif own is None or own.dtype.kind != "i" or not own.is_unique:
            own = pd.RangeIndex(len(table))
        return pd.Index(np.asarray(own), name="vertex")
    index: Any = (ids := identifiers(table, roles.vertex)).rename("vertex")
    if ids.hasnans:
        row = ids.isna().argmax()
        raise InputError(f"{table.place(row)}: {roles.vertex} is empty. Give it an id.")
    if not ids.is_unique and roles.tree:  # each tree numbers its own vertices
        index = pd.MultiIndex.from_arrays([trees, ids], names=["source", "vertex"])
    for row in np.flatnonzero(index.duplicated()).tolist():
        cause = (
            f"{roles.vertex} {ids[row]} appears twice.\nGive each vertex an id of its own, or name "
            "the column of the plants with --column tree=NAME."
        )
        if table.doubts.policy != "list":
            raise InputError(f"{table.place(row)}: {cause}")
        table.doubts.fault("twice", int(table.lines[row]), cause)
    return index


def _parents(
    table: Table, roles: Roles, index: pd.Index, trees: pd.Index
) -> tuple[np.ndarray, np.ndarray]:
    """The row of each row's parent; and the rows that could not be placed, which get none."""
    above, ids = identifiers(table, str(roles.parent)), index.get_level_values(-1)
    if ids.dtype == object or above.dtype == object:
        above, ids = as_text(above), as_text(ids)
    keys, wanted = ids, above
    if index.nlevels > 1:
        keys, wanted = (pd.MultiIndex.from_arrays([trees, x]) for x in (ids, above))
    firsts = np.flatnonzero(~keys.duplicated())
    parent = np.append(firsts, -1)[keys[firsts].get_indexer(wanted)]
    is_lost = np.array((parent < 0) & above.notna() & ~above.isin(NO_PARENT))
    if not roles.is_ours:  # where ids start at 0, some programs make the root its own parent
        parent[(parent == np.arange(len(parent))) & above.isin(NO_PARENT)] = -1

    def unknown_parent(row: int) -> str:
        return (
            f"the parent {plain(above[row])} of vertex {ids[row]} is unknown.\n"
            f"Leave it empty for a root, or choose from: {listing(ids, 8)}."
        )

    def cycle(row: int) -> str:
        return (
            f"vertex {ids[row]} is its own ancestor, so the parents form a cycle.\n"
            "Correct its parent, or leave that empty for a root."
        )

    def stray(row: int) -> str:
        return (
            f"vertex {ids[row]} is in tree {trees[row]}, but descends from a root in tree "
            f"{trees[top[row]]}.\nCorrect its tree or its parent."
        )

    table.fault("parent", np.flatnonzero(is_lost), unknown_parent, _SUBTREE)
    top = roots_of(parent)
    wrong = np.unique(top[parent[top] >= 0])
    table.fault("one cycle", wrong, cycle, _SUBTREE)
    parent[wrong], is_lost[wrong] = -1, True
    top = roots_of(parent)
    wrong = np.flatnonzero((trees != trees[top]) & (trees[parent] == trees[top]) & ~is_lost[top])
    table.fault("tree", wrong, stray, _SUBTREE)
    is_lost[wrong] = True
    return parent, is_lost
