"""A table with a row a sequence, and a column for each position of each measure."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import Roles, discrete_columns, names_in
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.missing_codes import without
from mtg_entropy.runtime.shell_quoting import command_line

_NUMBERED = re.compile(r"(.*?)[\W_]*(\d{1,6})")
_VOID = "%"  # as TraMineR and seqHMM pad a sequence
_FEWEST, _SUSPECT = 4, 8  # columns
Series: TypeAlias = dict[int, str]  # the columns of one measure, by their positions, in order


def may_be_wide(table: Table) -> bool:
    return any(len(x) > 1 for x in _by_stem(list(table.columns)).values())


def position_columns(table: Table, free: list[str], stated: Mapping[str, Any]) -> dict[str, Series]:
    """By stem. Numbered columns may as well be variables, but sequences end at different places."""
    if "positions" in stated:
        return _stated(table, stated["positions"]) if stated["positions"] else {}
    by_stem = _by_stem(free)
    stem = max(by_stem, key=lambda x: _longest_run(by_stem[x]), default="")
    if _longest_run(main := by_stem.get(stem, {})) < _FEWEST:
        return {}
    names = list(main.values())
    has_value = _has_value(table, names)
    lengths, n_values = _lengths(has_value), has_value.sum(axis=1)
    is_ragged = (lengths < lengths.max()).mean() >= 0.2 and (lengths == n_values).mean() >= 0.8
    is_named = not stem or column_names.matching(column_names.POSITION, [stem])
    if is_named or (is_ragged and len(set(lengths)) > 2):
        return {stem: main} | _beside(main, by_stem)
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
    return {}


def _stated(table: Table, ends: tuple[str, ...]) -> dict[str, Series]:
    """The columns from one to the other, and any other measure at the same positions."""
    first, last = sorted(map(list(table.columns).index, ends))
    names = list(table.columns)[first : last + 1]
    within, every = _by_stem(names), _by_stem(list(table.columns))
    stem = max(within, key=lambda x: len(within[x]), default="")
    found = {stem: within[stem]} | _beside(within[stem], every | within) if within else {}
    listed = [name for series in found.values() for name in series.values()]
    is_whole = set(names) <= set(listed) and list(found[stem].values()) == [
        x for x in names if x in found[stem].values()
    ]
    return found if is_whole else {"": dict(enumerate(names, 1))}


def _by_stem(names: list[str]) -> dict[str, Series]:
    found: dict[str, Series] = {}
    for stem, number, name in sorted(
        (x[1], int(x[2]), x[0]) for x in map(_NUMBERED.fullmatch, names) if x
    ):
        found.setdefault(stem, {}).setdefault(number, name)
    return found


def _longest_run(series: Series) -> int:
    """Of successive positions."""
    runs = np.array(list(series)) - np.arange(len(series))
    return int(np.unique(runs, return_counts=True)[1].max(initial=0))


def _beside(main: Series, by_stem: dict[str, Series]) -> dict[str, Series]:
    """The measures that were taken at most of those positions."""
    return {
        stem: x
        for stem, x in by_stem.items()
        if 2 * len(x.keys() & main.keys()) >= max(len(main), len(x), 3)
    }


def _has_value(table: Table, names: list[str]) -> np.ndarray:
    columns = (pd.Index(without(table.text(name), table.void)) for name in names)
    return np.column_stack([x.notna() & ~x.isin([_VOID]) for x in columns])


def _lengths(has_value: np.ndarray) -> np.ndarray:
    """The place of the last value of each row, from 1."""
    return (has_value * np.arange(1, has_value.shape[1] + 1)).max(axis=1)


def a_row_a_position(
    table: Table, roles: Roles, measures: dict[str, Series]
) -> tuple[Table, Roles]:
    """The other columns are repeated along each sequence, which ends at its last value."""
    numbers = np.array(sorted({number for series in measures.values() for number in series}))
    grids = {stem: _grid(table, series, numbers) for stem, series in measures.items()}
    lengths = _lengths(np.any([pd.notna(grid) for grid in grids.values()], axis=0))
    spans = " and ".join(f"{x[min(x)]} to {x[max(x)]}" for x in measures.values())
    if not lengths.any():
        raise InputError(f"{spans} hold no value.", "Fill them in.", at=table.name)
    for line in table.lines[lengths == 0].tolist():
        table.doubts.add("empty sequence", line, "this row has no position, and gives no sequence.")
    row = np.repeat(np.arange(len(table)), lengths)
    place = np.arange(len(row)) - np.repeat(lengths.cumsum() - lengths, lengths)
    taken = {name for series in measures.values() for name in series.values()}
    others = {name: table.cells(name)[row] for name in table.columns if name not in taken}
    time = _unused("position", others)
    values = {
        _unused(stem if stem not in ("", time) else "value", others): grid[row, place]
        for stem, grid in grids.items()
    }
    keys = discrete_columns(table, [x for x in others if x not in roles.tree])[:1]
    own = [x for x in keys if names_in(table, x).is_unique and not names_in(table, x).hasnans]
    added = {} if own else {_unused("sequence", others): row + 1}
    remark = f"each row is a sequence of {' and '.join(values)}, along {spans}"
    long = table.with_columns(others | added | {time: numbers[place]} | values, table.lines[row])
    key = (*own, *added)
    found = Roles(tree=roles.tree or key, time=time, track=key if roles.tree else ())
    return replace(long, aside=(), gaps=(), remarks=(*table.remarks, remark)), found


def _grid(table: Table, series: Series, numbers: np.ndarray) -> np.ndarray:
    """(rows, positions) The cells of one measure, with None where it has no value."""
    names = list(series.values())
    cells = np.column_stack([table.cells(name).astype(object) for name in names])
    grid = np.full((len(table), len(numbers)), None)
    cells[~_has_value(table, names)] = None
    grid[:, np.searchsorted(numbers, list(series))] = cells
    return grid


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    while name in taken:
        name += "_"
    return name
