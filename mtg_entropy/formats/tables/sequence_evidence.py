"""Where rows have no parents: which of them make one sequence, and in what order."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import (
    Roles,
    discrete_columns,
    groups_of,
    is_constant_within,
    n_runs,
)
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import across_2000, as_numbers, is_whole, plain

_MOST_KEYS = 10  # columns
_MOST_DATES = 50_000
_REGULAR = 0.6  # the share of steps that are the shortest


def with_sequences(table: Table, roles: Roles, free: list[str], stated: Container[str]) -> Roles:
    if roles.time and times_in(table, roles.time) is None:
        raise InputError(
            f"{roles.time} cannot order the rows, as some have no number or date in it.",
            "Fill it in, or leave out --column time.",
            at=table.name,
        )
    discrete = discrete_columns(table, free)
    if roles.tree and "tree" not in stated and not roles.parent:
        roles = roles._replace(tree=_with_species(table, roles.tree, discrete))
    cycles = column_names.matching(column_names.CYCLE, discrete)
    discrete = [name for name in discrete if name not in (*cycles, *roles.tree)]
    for name, is_named in [(roles.time, True)] if roles.time else _clocks(free, discrete, stated):
        if (time := times_in(table, name)) is None or len(free) < (1 if roles.time else 2):
            continue
        others = [x for x in discrete if x != name]
        found = _keyed(table, roles._replace(time=name), time, others, stated)
        if roles.time or (found and _is_clock(table, found, time, is_named)):
            return found or roles
    if "tree" in stated or roles.parent:
        return roles
    return roles._replace(tree=_whole_key(table, roles.tree, discrete))


def times_in(table: Table, name: str) -> np.ndarray | None:
    """Its numbers, or the days of its dates; None unless every row has one."""
    column = table.values(name)
    found = as_numbers(column)
    if found is None or ((found > 18_000_000) & (found < 21_001_232)).all():  # or as 20200428
        found = _days(column)
    if not np.isfinite(found).all():
        return None
    return across_2000(found) if column_names.matching(column_names.YEAR, [name]) else found


def _days(column: np.ndarray) -> np.ndarray:
    """Day first, unless the month first puts the rows better in order. NaN if no date."""
    codes, values = pd.factorize(column)
    if len(values) > _MOST_DATES:
        return np.full(len(column), np.nan)
    texts = [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", str(plain(x))) for x in values]
    swapped = [re.sub(r"^(\d\d?)(\W)(\d\d?)(?=\W\d)", r"\3\2\1", text) for text in texts]
    readings = [
        np.array([*(day and day.toordinal() for day in map(cells.date, x)), None], float)[codes]
        for x in (texts, swapped)
    ]
    return min(readings, key=lambda days: (np.isnan(days).any(), _is_disordered(days, readings)))


def _is_disordered(days: np.ndarray, readings: list[np.ndarray]) -> bool:
    falls, *others = ((np.diff(x) < 0).sum() for x in (days, *readings))
    return bool(falls > 1.5 * min(others))


def usual_step(time: np.ndarray, groups: np.ndarray) -> float:
    """The shortest step within a sequence, if most are such and all are its multiples; else 0."""
    order = np.lexsort((time, groups))
    steps = np.diff(time[order])[np.diff(groups[order]) == 0]
    if not len(steps) or not steps.min() or not is_whole(time):
        return 0
    is_regular = (steps == steps.min()).mean() >= _REGULAR and not (steps % steps.min()).any()
    return float(steps.min()) if is_regular else 0


def rises(time: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """From each row to the next of its group, as the rows stand."""
    order = np.argsort(groups, kind="stable")
    return np.diff(time[order])[np.diff(groups[order]) == 0]


def _clocks(free: list[str], discrete: list[str], stated: Container[str]) -> list[tuple[str, bool]]:
    """With whether the heading says so."""
    named = [
        *column_names.matching(column_names.YEAR, free),
        *column_names.matching(column_names.TIME, free),
    ]
    found = dict.fromkeys(named, True) | {x: False for x in discrete if x not in named}
    return [] if "time" in stated else list(found.items())


def _keyed(
    table: Table, roles: Roles, time: np.ndarray, others: list[str], stated: Container[str]
) -> Roles | None:
    """With the columns that tell apart the rows of one plant and one time, if any do."""
    plant = groups_of(table, roles.sequence)
    if _is_unique(time, plant):
        return roles
    steps = rises(time, plant)
    is_counting = (steps == 1).mean() >= _REGULAR and not (steps == 0).any()
    is_named = column_names.matching(column_names.TIME, [str(roles.time)]) or "time" in stated
    if roles.parent or not (is_counting or is_named or _are_years(time)):
        return None
    for key in _keys(table, others):
        groups = groups_of(table, [*roles.tree, *key])
        is_in_runs = n_runs(groups) == groups.max() + 1
        # The rows of one rank, in successive years, are no sequence.
        may_mingle = usual_step(time, groups) and not column_names.matching(
            column_names.POSITION, key
        )
        if roles.tree and (steps >= 0).all():  # as they stand, the rows make sense too
            may_mingle = may_mingle and bool(column_names.matching(column_names.PART, key))
        is_sound = groups.max() < len(table) / 2 and (is_in_runs or may_mingle)
        if is_sound and _is_unique(time, groups):
            is_shoot = column_names.matching(f"{column_names.PART}|{column_names.TIME}", key[-1:])
            if "tree" in stated or (roles.tree and (is_shoot or not _is_above(table, key, roles))):
                return roles._replace(track=key)
            return roles._replace(tree=tuple(x for x in table.columns if x in (*key, *roles.tree)))
    return roles if is_counting and (steps < 0).any() else None  # it is cut where it starts again


def _keys(table: Table, others: list[str]) -> Iterator[tuple[str, ...]]:
    few = [x for x in others if 1 < len(pd.unique(table.values(x))) <= len(table) / 2]
    for size in (1, 2, 3):
        yield from combinations(few[:_MOST_KEYS], size)


def _is_above(table: Table, key: tuple[str, ...], roles: Roles) -> bool:
    """A species holds whole plants, and changes less often than they do. A shoot lies in one."""
    own, plant = groups_of(table, key), groups_of(table, roles.tree)
    is_left = list(table.columns).index(key[-1]) < list(table.columns).index(roles.tree[0])
    is_sorted = min(n_runs(own), n_runs(plant)) < len(table) / 4
    return n_runs(own) < n_runs(plant) if is_sorted else is_left


def _are_years(time: np.ndarray) -> bool:
    return bool(time.min() >= 1800 and time.max() <= 2100)


def _is_unique(time: np.ndarray, groups: np.ndarray) -> bool:
    return not pd.Index(pd.factorize(time)[0] * (groups.max() + 1) + groups).has_duplicates


def _is_clock(table: Table, roles: Roles, time: np.ndarray, is_named: bool) -> bool:
    """A trait may be named `date`, or happen never to repeat; and a rank may count from the tip."""
    groups = groups_of(table, roles.sequence)
    steps, step = rises(time, groups), usual_step(time, groups)
    if len(steps) < 3:
        return False
    if not _is_unique(time, groups):
        return is_named
    looks_like_years = step == 1 and _are_years(time)
    if column_names.matching(column_names.YEAR, [str(roles.time)]) or looks_like_years:
        return True
    if is_named:
        goes_round = (steps == step).mean() >= _REGULAR  # as weeks do, in January
        return bool((steps > 0).all() or (step and not ((steps < 0).all() or goes_round)))
    is_a_position = column_names.matching(f"{column_names.POSITION}|age", [str(roles.time)])
    if is_a_position and is_shuffled(time, groups):
        return True
    return bool(groups.max() > 0 and (steps == 1).all() and len(steps) >= 6)


def is_shuffled(time: np.ndarray, groups: np.ndarray) -> bool:
    """It counts the rows of each group one by one, but they were sorted by something else."""
    steps = rises(time, groups)
    is_mixed = len(steps) >= 6 and (steps > 0).any() and (steps < 0).any()
    return bool(is_mixed and usual_step(time, groups) == 1 and (steps == 1).mean() < _REGULAR)


def _with_species(table: Table, tree: tuple[str, ...], discrete: list[str]) -> tuple[str, ...]:
    """No plant changes its species or its site half way."""
    for name in column_names.matching(column_names.ABOVE_PLANTS, discrete):
        values = table.values(name)
        if pd.notna(values).all() and not is_constant_within(values, groups_of(table, tree)):
            tree = tuple(x for x in table.columns if x in (name, *tree))
    return tree


def _whole_key(table: Table, tree: tuple[str, ...], discrete: list[str]) -> tuple[str, ...]:
    """A plant's number may come back further down, under another species or block."""
    plant = groups_of(table, tree)
    runs = n_runs(plant)
    if not plant.max() + 1 < runs <= len(table) / 3:
        return tree
    for name in discrete:
        groups = groups_of(table, [*tree, name])
        is_time = column_names.matching(column_names.TIME, [name])
        if not is_time and groups.max() + 1 == n_runs(groups) == runs:
            return tuple(x for x in table.columns if x in (name, *tree))
    return tree
