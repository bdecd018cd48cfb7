"""The one place that decides the shape of a table: as the user says, or else by the evidence."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import (
    Columns,
    Roles,
    checked_roles,
    identifiers,
    names_in,
)
from mtg_entropy.formats.tables.parent_evidence import with_parents
from mtg_entropy.formats.tables.positions import a_row_a_position, position_columns
from mtg_entropy.formats.tables.segment_ends import meet_at_their_ends
from mtg_entropy.formats.tables.sequence_doubts import doubt_the_sequence
from mtg_entropy.formats.tables.sequence_evidence import with_sequences
from mtg_entropy.formats.tables.skipped_years import with_skipped_positions
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values import cells


def structure_of(table: Table, columns: Columns | None) -> tuple[Table, Roles]:
    """The table gains rows where it held a sequence in each, or skipped a year."""
    stated = checked_roles(table, columns)
    roles = _by_exact_names(table, stated)
    if table.declared and not stated:  # the format itself says what is what
        return table, roles
    if not stated.get("positions"):
        roles = with_parents(table, roles, roles.free(table), stated)
    if roles.parent is None and "parent" not in stated and meet_at_their_ends(table, roles):
        return table, roles._replace(by_ends=True)
    if roles.parent is None and (wide := position_columns(table, roles.free(table), stated)):
        table, roles = a_row_a_position(table, roles, wide)
        return replace(with_skipped_positions(table, roles), as_given=None), roles
    if roles.parent and not roles.track:
        return table, roles
    roles = with_sequences(table, roles, roles.free(table), stated)
    if roles.parent is None:
        doubt_the_sequence(table, roles, stated)
    return with_skipped_positions(table, roles), roles


def _by_exact_names(table: Table, stated: dict[str, Any]) -> Roles:
    """What the user stated, what has the name of its role, and the plant."""
    roles = Roles(**{role: x for role, x in stated.items() if role != "positions"})
    own = {cells.folded(name): name for name in roles.free(table)}
    found: dict[str, Any] = {x: own.get(x) for x in ("vertex", "parent", "edge_type", "label")}
    roles = roles._replace(**{role: x for role, x in found.items() if role not in stated})
    if "tree" in stated:
        return roles
    if "tree" in own:
        return roles._replace(tree=(own["tree"],))
    if roles.is_ours and identifiers(table, str(roles.vertex)).is_unique:
        return roles
    plants = column_names.matching(column_names.TREE, roles.free(table))
    return roles._replace(tree=tuple(x for x in plants if not names_in(table, x).is_unique)[:1])
