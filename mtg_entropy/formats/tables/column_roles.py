"""Which columns give the shape of the trees: as the user says, or else by name and content."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_numbers, is_numeric, is_whole, plain

NO_PARENT = [-1, 0, "-1", "0"]  # unless it is an id
_SAMPLE = 2000  # rows


class Roles(NamedTuple):
    vertex: str | None = None
    parent: str | None = None
    tree: str | None = None
    edge_type: str | None = None
    label: str | None = None

    @property
    def is_ours(self) -> bool:
        """Whether the links have the very names that we write."""
        return [str(name).casefold() for name in self[:2]] == ["vertex", "parent"]


def roles_of(table: Table, given: Mapping[str, str | None]) -> Roles:
    for role, name in given.items():
        if role not in Roles._fields:
            raise unknown("role of a column", role, Roles._fields)
        if name is not None and name not in table.columns:
            raise unknown("column", name, table.columns, table.name)
    free = [name for name in table.columns if name not in given.values()]
    own = {cells.folded(name): name for name in free}
    found = Roles(**({role: own.get(role) for role in Roles._fields} | dict(given)))
    free = [name for name in free if name not in found]
    has_no_need = found.is_ours and identifiers(table, str(found.vertex)).is_unique
    if found.tree is None and "tree" not in given and not has_no_need:
        plants = (
            x
            for x in column_names.matching(column_names.TREE, free)
            if not identifiers(table, x).is_unique
        )
        found = found._replace(tree=next(plants, None))
    free = [name for name in free if name != found.tree]
    parents = [found.parent] if found.parent else []
    if not parents and "parent" not in given:
        parents = [
            *column_names.matching(column_names.PARENT, free),
            *column_names.matching(column_names.KIN, free),
        ]
    for parent in parents:
        ids = [found.vertex] if found.vertex or "vertex" in given else _likely_ids(parent, free)
        if None in ids or (found.vertex and found.parent):
            return found._replace(parent=parent)
        if _counts_rows(table, parent, ids):
            return found._replace(parent=parent)
        for vertex in ids:
            if refers_to(table, parent, str(vertex), found.tree):
                return found._replace(vertex=vertex, parent=parent)
        if column_names.is_parent(parent) and ids and column_names.key(str(ids[0])) == "id":
            return found._replace(vertex=ids[0], parent=parent)  # with slips, to be told by line
    if found.parent:
        raise InputError(
            f"{table.name} has a column {found.parent}, but no column 'vertex' for it to refer to."
            "\nName the column of ids with --column vertex=NAME (columns= in a script). For the "
            "numbers of the rows, from 1, write vertex=none."
        )
    return found


def identifiers(table: Table, name: str) -> pd.Index:
    """Integers where all spell integers, or else text."""
    numbers = as_numbers(column := table.values(name))
    if numbers is not None and is_whole(numbers) and not (np.abs(numbers) > 2**53).any():
        return pd.Index(numbers if np.isnan(numbers).any() else numbers.astype(np.int64))
    return as_text(pd.Index(table.text(name) if is_numeric(column) else column))


def as_text(ids: pd.Index) -> pd.Index:
    return pd.Index([None if pd.isna(x) else str(plain(x)) for x in ids], object)


def refers_to(table: Table, parent: str, vertex: str, tree: str | None) -> bool:
    """Whether one column tells the rows apart, and holds most values of the other."""
    ids, above = identifiers(table, vertex), identifiers(table, parent)
    if ids.dtype == object or above.dtype == object:
        ids, above = as_text(ids), as_text(above)
    is_link = above.notna() & (~above.isin(NO_PARENT) | above.isin(ids))
    if is_link.all() and not column_names.is_parent(parent):  # there is no root
        return False
    if not is_link.any() or above[is_link][:_SAMPLE].isin(ids).mean() < 0.5:
        return False
    rows = ids if tree is None else pd.MultiIndex.from_arrays([identifiers(table, tree), ids])
    return bool(rows.duplicated().mean() < 0.1 and (ids == above).mean() < 0.5)


def _likely_ids(parent: str, free: list[str]) -> list[str | None]:
    """`segmentID` for `parentSegmentID`; then the usual names; then the first column."""
    rest = re.escape(column_names.key(parent).replace("parent", ""))
    likely = [
        *column_names.matching(rf"{rest}(id)?|id", free),
        *column_names.matching(column_names.VERTEX, free),
    ]
    return [name for name in dict.fromkeys([*likely, *free[:1]]) if name != parent]


def _counts_rows(table: Table, parent: str, ids: list[str | None]) -> bool:
    """TreeQSM has no ids: a parent is the number of a row, from 1."""
    is_tree_qsm = column_names.matching(
        column_names.EXTENSION, table.columns
    ) and column_names.is_parent(parent)
    has_ids = any(name and identifiers(table, name).is_unique for name in ids if _is_named(name))
    return bool(is_tree_qsm and not has_ids)


def _is_named(name: str | None) -> bool:
    return bool(column_names.matching(rf"{column_names.VERTEX}|column1", [name or ""]))
