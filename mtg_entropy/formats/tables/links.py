"""The trees that the rows of a table form."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, counted, listing, warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Columns, Roles, groups_of, identifiers, names_in
from mtg_entropy.formats.tables.detached import bearing_roots
from mtg_entropy.formats.tables.edge_types import successors
from mtg_entropy.formats.tables.references import references
from mtg_entropy.formats.tables.segment_ends import parents_by_ends
from mtg_entropy.formats.tables.skipped_years import sequences_of
from mtg_entropy.formats.tables.structure import structure_of
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.tables.tracks import bearers_in_tracks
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
    stated: dict[str, Any]  # the `columns` that it was read with
    as_read: Table  # before its structure gave it other rows

    @property
    def is_branched(self) -> bool:
        return bool(n_children(self.parent).max() > 1)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What was recognised, unless the heading says it in our own words."""
        vertex, parent, tree, edge_type, _, time, track, first_row, by_ends = self.roles
        said, (start, end, axis) = [*self.table.remarks], column_names.cylinders(self.table.columns)
        if parent and not (self.roles.is_ours and not track):
            number = "the number of the row" + ", from 0" * (first_row == 0)
            said.append(f"{parent} refers to {listing(track) if track else vertex or number}")
        if by_ends:
            said.append("the parent of a segment is the one that ends where it starts")
        if tree and list(map(column_names.key, tree)) != ["tree"]:
            said.append(f"{' with '.join(tree)} tells the plants apart")
        if track:
            said.append(f"the rows of one {' and '.join(track)} follow one another")
        if time and not track and (self.parent < 0).sum() > (len(self.plant_names) if tree else 1):
            said.append(f"a new sequence starts wherever {time} does not go on")
        if time and (np.diff(self.rows) < 0).any():
            said.append(f"the rows are put in the order of {time}")
        if edge_type and column_names.key(edge_type) != "edgetype":
            said.append(f"{edge_type} tells successors from branches")
        if start and self.roles.has_parents:
            way = (
                f" and end at {listing(end)}" if end else f" along {listing(axis)}" if axis else ""
            )
            said.append(f"cylinders start at {listing(start)}{way}")
        return (f"{self.table.name}: {'; '.join(said)}.",) if said else ()


def linked(table: Table, columns: Columns | None) -> LinkedTable:
    as_read = table
    table, roles = structure_of(table, columns)
    trees = _plant_names(table, roles)
    index, is_lost = _ids(table, roles, trees), np.zeros(len(table), bool)
    if roles.parent:
        parent, is_lost = _parents(table, roles, trees)
    else:
        parent = parents_by_ends(table, roles) if roles.by_ends else _before(table, roles)
    ids = index.get_level_values(-1)
    telling: str | None
    if roles.parent and roles.track and not roles.edge_type:
        follows, telling = sequences_of(table, roles)[0] >= 0, roles.track[0]
    elif roles.has_parents or roles.edge_type:
        follows, telling = successors(table, roles.edge_type, parent, ids)
    else:
        follows, telling = parent >= 0, None
    base = bearing_roots(table, roles, parent, is_lost)
    rows = parents_first(parent)
    if is_lost.any():
        rows = rows[path_sums(parent, is_lost.astype(int))[rows] == 0]
    if not len(rows) and table.doubts.policy != "list":
        raise InputError(
            "no row is left.", f"Correct line {table.lines[is_lost][0]}.", at=table.name
        )
    table.doubts.tell()
    parent, _ = take_rows(parent, rows)
    plant, plant_names = pd.factorize(trees[rows] if roles.tree else base[rows])
    if not roles.tree:
        plant_names = pd.RangeIndex(len(plant_names))
    elif plant_names.dtype == object:
        _doubt_the_spelling(table, roles, plant_names)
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
        as_read=as_read,
        stated={k: list(x) if isinstance(x, tuple) else x for k, x in (columns or {}).items()},
    )


def _plant_names(table: Table, roles: Roles) -> pd.Index:
    """Of each row."""
    parts = [names_in(table, name) for name in roles.tree]
    for name, part in zip(roles.tree, parts):
        if part.hasnans:
            raise InputError(
                f"{name} is empty.", "Fill it in.", at=table.place(part.isna().argmax())
            )
    if len(parts) < 2:
        return parts[0] if parts else pd.Index(np.zeros(len(table), int))
    groups = groups_of(table, roles.tree)
    firsts = np.unique(groups, return_index=True)[1]
    names = [" ".join(map(str, x)) for x in zip(*(part[firsts] for part in parts))]
    return pd.Index(np.array(names, object)[groups], object)


def _doubt_the_spelling(table: Table, roles: Roles, names: pd.Index) -> None:
    if len(twins := names[names.str.casefold().duplicated(keep=False)]):
        warn(
            f"{' with '.join(roles.tree)} is spelt {listing(map(repr, twins), 6)}. They count as "
            "different plants.",
            "If they are one, spell them alike.",
            at=table.name,
        )


def _before(table: Table, roles: Roles) -> np.ndarray:
    """No row is linked across positions that could not be filled in."""
    before, skipped = sequences_of(table, roles)
    return np.where(skipped > 0, -1, before)


def _ids(table: Table, roles: Roles, trees: pd.Index) -> pd.Index:
    if roles.vertex is None:
        own = table.index
        if roles.parent:
            own = pd.RangeIndex(len(table)) + roles.first_row
        elif own is None or own.dtype.kind != "i" or not own.is_unique:
            own = pd.RangeIndex(len(table))
        return pd.Index(np.asarray(own), name="vertex")
    index: Any = (ids := identifiers(table, roles.vertex)).rename("vertex")
    if ids.hasnans:
        row = ids.isna().argmax()
        raise InputError(f"{roles.vertex} is empty.", "Give it an id.", at=table.place(row))
    if not ids.is_unique and roles.tree:  # each tree numbers its own vertices
        index = pd.MultiIndex.from_arrays([trees, ids], names=["source", "vertex"])
    for row in np.flatnonzero(index.duplicated()).tolist():
        cause = f"{roles.vertex} {ids[row]} appears twice."
        remedy = (
            "Give each vertex an id of its own, or name the column of the plants with "
            "--column tree=NAME."
        )
        if table.doubts.policy != "list":
            raise InputError(cause, remedy, at=table.place(row))
        table.doubts.fault("twice", int(table.lines[row]), cause, remedy)
    return index


def _parents(table: Table, roles: Roles, trees: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """The row of each row's parent; and the rows that could not be placed, which get none."""
    found = references(table, roles)
    ids, above, _, parent, is_lost = found
    is_edges = column_names.matching(f"{column_names.FROM}|{column_names.TO}", [roles.vertex or ""])
    if not found.has_marked_roots and is_lost.any():
        outside = above[is_lost].unique()
        if not is_edges and len(outside) > 1:
            table.doubts.add(
                "outside",
                int(table.lines[is_lost][0]),
                f"{counted(len(outside), 'parent')} have no row ({listing(map(plain, outside), 8)})"
                ", as in a list of edges. What hangs on them is taken for a root.",
            )
        is_lost = np.zeros(len(table), bool)
    if roles.track:
        before = sequences_of(table, roles)[0]
        parent = np.where(before >= 0, before, bearers_in_tracks(table, roles, found, before))
        is_lost = is_lost & (before < 0)

    def unknown_parent(row: int) -> InputError:
        own, homes = ids[trees == trees[row]], trees[ids == above[row]].unique()
        cause = (
            f"is not in its plant {trees[row]}, but in {listing(homes, 4)}"
            if len(homes)
            else "is unknown"
        )
        return InputError(
            f"the parent {plain(above[row])} of vertex {ids[row]} {cause}.",
            f"Leave it empty for a root, or choose from: {listing(own.unique(), 8)}.",
        )

    def cycle(row: int) -> InputError:
        return InputError(
            f"vertex {ids[row]} is its own ancestor, so the parents form a cycle.",
            "Correct its parent, or leave that empty for a root.",
        )

    def stray(row: int) -> InputError:
        return InputError(
            f"vertex {ids[row]} is in tree {trees[row]}, but descends from a root in tree "
            f"{trees[top[row]]}, by its parent {plain(above[row])}.",
            "Correct its tree or its parent.",
        )

    table.fault("parent", np.flatnonzero(is_lost), unknown_parent, _SUBTREE)
    top = roots_of(parent)
    wrong = np.unique(top[parent[top] >= 0])
    table.fault("cycle", wrong, cycle, _SUBTREE, has_one_cause=True)
    parent[wrong], is_lost[wrong] = -1, True
    top = roots_of(parent)
    wrong = np.flatnonzero((trees != trees[top]) & (trees[parent] == trees[top]) & ~is_lost[top])
    table.fault("tree", wrong, stray, _SUBTREE)
    is_lost[wrong] = True
    return parent, is_lost
