"""A year or a rank that has no row is a position without values."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, groups_of, is_constant_within
from mtg_entropy.formats.tables.sequence_evidence import rises, times_in, usual_step
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import is_numeric, plain

_LONGEST_GAP = 100  # positions; beyond that a sequence is cut


def sequences_of(table: Table, roles: Roles) -> tuple[np.ndarray, np.ndarray]:
    """The row before each in its sequence, or -1; and how many positions lie between the two."""
    groups, rows = groups_of(table, roles.sequence), np.arange(len(table))
    time = times_in(table, roles.time) if roles.time else None
    order = np.lexsort((rows if time is None else time, groups))
    is_next = np.diff(groups[order]) == 0
    repeats = time is not None and (np.diff(time[order])[is_next] == 0).any()
    if time is not None and repeats and (rises(time, groups) == 1).mean() > 0.5:  # it starts again
        order = np.lexsort((rows, groups))
        is_next &= np.diff(time[order]) >= 0
    before, skipped = np.full(len(table), -1), np.zeros(len(table), np.int64)
    before[order[1:][is_next]] = order[:-1][is_next]
    if time is not None and _counts_positions(table.values(str(roles.time)), time):
        sequence = np.empty(len(table), np.int64)
        sequence[order] = np.append(0, np.cumsum(~is_next))
        step = usual_step(time, sequence)
        if not step and column_names.matching(column_names.YEAR, [str(roles.time)]):
            step = float((time % 1 == 0).all())
        skipped[before >= 0] = (time - time[before])[before >= 0] / step - 1 if step else 0
    return before, skipped.clip(min=0)


def _counts_positions(typed: np.ndarray, time: np.ndarray) -> bool:
    """The days between two dates are no positions."""
    return is_numeric(typed) and bool((np.abs(time - typed) <= 100).all())


def with_skipped_positions(table: Table, roles: Roles) -> Table:
    """A row for each, at the foot. It has what its whole sequence shares, such as a treatment."""
    if roles.time is None:
        return table
    before, skipped = sequences_of(table, roles)
    groups, time = groups_of(table, roles.sequence), table.values(roles.time)
    # A new row needs no id, and must find its place by its time.
    can_fill = roles.vertex is None and groups.max() + 1 == (before < 0).sum()
    is_filled = can_fill & (skipped <= _LONGEST_GAP)
    for row in np.flatnonzero(skipped).tolist():
        fate = "What lies between is missing" if is_filled[row] else "The sequence is cut there"
        jump = f"{roles.time} jumps from {plain(time[before[row]])} to {plain(time[row])}. {fate}."
        table.doubts.add(fate, int(table.lines[row]), jump)
    after = np.repeat(np.arange(len(table)), skipped * is_filled)  # for each new row
    if not len(after):
        return table
    columns = {}
    for name in table.columns:
        copied = (
            after if is_constant_within(table.values(name), groups) else np.full(len(after), -1)
        )
        rows = np.append(np.arange(len(table)), copied)
        columns[name] = pd.Series(table.cells(name)).reindex(rows).to_numpy()
    clock = cast(np.ndarray, times_in(table, roles.time))  # on which 0 follows 99
    back = np.searchsorted(after, after, "right") - np.arange(len(after))
    filled = clock[after] - back * (clock - clock[before])[after] / (skipped[after] + 1)
    columns[roles.time] = np.append(time, filled % 100 if (clock != time).any() else filled)
    longer = table.with_columns(columns, np.append(table.lines, table.lines[after]))
    if (index := table.index) is not None and index.dtype.kind == "i":
        longer = replace(longer, index=index.append(pd.RangeIndex(len(after)) + index.max() + 1))
    return replace(longer, as_given=table)
