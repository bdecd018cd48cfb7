"""A table with a row a sequence, and a column a position."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, discrete_columns, names_in
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.runtime.shell_quoting import command_line

_NUMBERED = re.compile(r"(.*?)[\W_]*(\d{1,6})")
_VOID = "%"  # as TraMineR and seqHMM pad a sequence
_FEWEST, _SUSPECT = 4, 8  # columns


def position_columns(table: Table, free: list[str], stated: Mapping[str, Any]) -> list[str]:
    """Numbered columns may as well be several variables. Sequences end at different places."""
    if "positions" in stated:
        if not stated["positions"]:
            return []
        first, last = sorted(map(list(table.columns).index, stated["positions"]))
        return list(table.columns)[first : last + 1]
    stem, names = _longest_series(free)
    if len(names) < _FEWEST:
        return []
    lengths, n_values = _lengths(table, names)
    is_ragged = (lengths < lengths.max()).mean() >= 0.2 and (lengths == n_values).mean() >= 0.8
    is_named = not stem or column_names.matching(column_names.POSITION, [stem])
    if is_named or (is_ragged and len(set(lengths)) > 2):
        return names
    # Many measures of each shoot look the same, but for a column that names the rows.
    if (
        len(names) >= _SUSPECT
        and "tree" not in stated
        and discrete_columns(table, list(table.columns))
    ):
        option = command_line(["--column", f"positions={names[0]}:{names[-1]}"])
        warn(
            f"{names[0]} to {names[-1]} are taken as {len(names)} variables.",
            f"If each row is a sequence along them, write {option}; if not, positions=none.",
            at=table.name,
        )
    return []


def _longest_series(names: list[str]) -> tuple[str, list[str]]:
    """Columns with one stem and successive numbers, in the order of those."""
    numbered = sorted((x[1], int(x[2]), name) for name in names if (x := _NUMBERED.fullmatch(name)))
    runs = groupby(enumerate(numbered), lambda x: (x[1][0], x[1][1] - x[0]))
    series = [(stem, [name for _, (*_, name) in run]) for (stem, _), run in runs]
    return max(series, key=lambda x: len(x[1]), default=("", []))


def _lengths(table: Table, names: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Of each row: the place of its last value, and the number of its values."""
    has_value = _has_value(table, names)
    return (has_value * np.arange(1, len(names) + 1)).max(axis=1), has_value.sum(axis=1)


def _has_value(table: Table, names: list[str]) -> np.ndarray:
    columns = (pd.Index(table.text(name)) for name in names)
    return np.column_stack([x.notna() & ~x.isin([_VOID]) for x in columns])


def a_row_a_position(table: Table, roles: Roles, names: list[str]) -> tuple[Table, Roles]:
    """The other columns are repeated along each sequence, which ends at its last value."""
    lengths = _lengths(table, names)[0]
    if not lengths.any():
        raise InputError(
            f"{names[0]} to {names[-1]} hold no value.", "Fill them in.", at=table.name
        )
    for line in table.lines[lengths == 0].tolist():
        table.doubts.add("empty sequence", line, "this row has no position, and gives no sequence.")
    row = np.repeat(np.arange(len(table)), lengths)
    place = np.arange(len(row)) - np.repeat(lengths.cumsum() - lengths, lengths)
    others = {name: table.cells(name)[row] for name in table.columns if name not in names}
    parts = [x for name in names if (x := _NUMBERED.fullmatch(name))]
    stem, numbers = parts[0][1] if parts else "", [int(x[2]) for x in parts]
    if len(parts) < len(names) or len({x[1] for x in parts}) > 1 or sorted(set(numbers)) != numbers:
        stem, numbers = "", list(range(1, len(names) + 1))
    value, time = (_unused(x, others) for x in (stem or "value", "position"))
    if value == time:
        value = _unused("value", others)
    keys = discrete_columns(table, [x for x in others if x not in roles.tree])[:1]
    own = [x for x in keys if names_in(table, x).is_unique and not names_in(table, x).hasnans]
    added = {} if own else {_unused("sequence", others): row + 1}
    values = np.column_stack([table.cells(name) for name in names])[row, place]
    if values.dtype == object:
        values = np.where(_has_value(table, names)[row, place], values, None)
    remark = f"each row is a sequence of {value}, along {names[0]} to {names[-1]}"
    long = table.with_columns(
        others | added | {time: np.array(numbers)[place], value: values}, table.lines[row]
    )
    key = (*own, *added)
    found = Roles(tree=roles.tree or key, time=time, track=key if roles.tree else ())
    return replace(long, aside=(), gaps=(), remarks=(*table.remarks, remark)), found


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    while name in taken:
        name += "_"
    return name
