"""Which column holds the parents, and what it refers to.

Each reading is tried on the values. A heading such as `parent` lets a reading pass with some slips,
which are then told by line. Without one, the values alone must leave no room for chance.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, error_about, warn
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import (
    Roles,
    discrete_columns,
    groups_of,
    identifiers,
    is_constant_within,
)
from mtg_entropy.formats.tables.references import References, references
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.runtime.parent_arrays import roots_of
from mtg_entropy.runtime.shell_quoting import command_line

_FEWEST_ROWS = 12  # for the values to speak alone
_HINTS = r"attach.*|insert.*|pre[cv].*|up|on|origin|support|carrier"
_MOST_KEYS, _WIDEST_KEY = 10, 3  # columns


class _Trial(NamedTuple):
    roles: Roles
    found: References
    slips: float  # the share of rows with an unknown parent, an id used before, or in a cycle
    n_roots: int
    earlier: float  # the share of parents that stand above their children


def with_parents(table: Table, roles: Roles, free: list[str], stated: Container[str]) -> Roles:
    """The same roles if no column holds parents."""
    if roles.parent is None and "parent" in stated:
        return roles
    for parent, ids in _named(table, roles, free, stated):
        others = [name for name in free if name != parent]
        if found := _by_heading(table, roles._replace(parent=parent), ids, others, stated):
            return found
    if roles.parent and (roles.vertex or "vertex" in stated):
        return roles  # its slips are told by line
    if roles.parent:
        raise error_about(
            table.name,
            f"has a column {roles.parent}, but no column 'vertex' for it to refer to.",
            "Name the column of ids with --column vertex=NAME (columns= in a script). For the "
            "numbers of the rows, from 1, write vertex=none.",
        )
    return _by_values(table, roles, free) or roles


def _named(
    table: Table, roles: Roles, free: list[str], stated: Container[str]
) -> Iterator[tuple[str, list[str]]]:
    """Each column that is named like a parent, with those that are named like its ids."""
    parents = [
        *column_names.matching(column_names.PARENT, free),
        *column_names.matching(column_names.KIN, free),
        *column_names.matching("pid", free),  # which is as often the id of a point
    ]
    for parent in [roles.parent] if roles.parent else parents:
        rest = re.escape(column_names.key(parent).replace("parent", ""))
        likely = [
            *column_names.matching(rf"{rest}(id)?|id", free),  # segmentID for parentSegmentID
            *column_names.matching(f"{column_names.VERTEX}|{column_names.TO}|column1", free),
        ]
        if roles.vertex or "vertex" in stated:
            likely = [roles.vertex] if roles.vertex else []
        yield parent, [name for name in dict.fromkeys(likely) if name != parent]
    ends = [column_names.matching(x, free)[:1] for x in (column_names.FROM, column_names.TO)]
    if all(ends) and not roles.parent:
        # Edges may point either way, but each child comes once.
        (parent,), children = sorted(
            ends, key=lambda x: identifiers(table, x[0]).nunique() == len(table)
        )
        yield parent, children


def _by_heading(
    table: Table, roles: Roles, ids: list[str], free: list[str], stated: Container[str]
) -> Roles | None:
    """The first reading without a slip, or else the one with the fewest."""
    is_parent = column_names.is_parent(str(roles.parent)) or "parent" in stated
    trials = []
    for reading in _readings(table, roles, ids, free, stated):
        trial = _tried(table, reading)
        if trial.n_roots in (0, len(table)) and not is_parent:
            continue
        is_guess = (reading.vertex not in ids and not reading.track) or reading.tree != roles.tree
        if reading.vertex is None and not reading.track and trial.earlier < 0.9:
            continue
        if not (trial.found.has_marked_roots or is_parent or _is_edges(reading)):
            continue  # the mothers of a cross
        if not trial.slips:
            return reading
        trials += [trial] if trial.slips <= (0.2 if is_guess else 0.5) else []
    if trials:
        return min(trials, key=lambda trial: trial.slips).roles
    is_plain = is_parent and ids and column_names.key(ids[0]) == "id"
    return roles._replace(vertex=ids[0]) if is_plain else None


def _is_edges(roles: Roles) -> bool:
    return bool(
        column_names.matching(f"{column_names.FROM}|{column_names.TO}", [str(roles.parent)])
    )


def _readings(
    table: Table, roles: Roles, ids: list[str], free: list[str], stated: Container[str]
) -> Iterator[Roles]:
    """The likeliest first, so that a large table of the usual kind is weighed once."""
    is_open = not (roles.vertex or "vertex" in stated)
    above = identifiers(table, str(roles.parent))
    if above.nunique() < len(table) / 2:
        yield from _tracks(table, roles, ids, free if is_open else [])
    yield from (roles._replace(vertex=name) for name in ids)
    is_from_0 = -1 in above or (above.hasnans and 0 in above)  # where 0 does not mark the roots
    by_number = [roles._replace(first_row=n) for n in ((0, 1) if is_from_0 else (1, 0))]
    if roles.vertex is None and column_names.matching(column_names.EXTENSION, free):  # TreeQSM
        yield by_number[0]
    discrete = discrete_columns(table, free)
    unnamed = [x for x in discrete if is_open and x not in ids]
    yield from (roles._replace(vertex=name) for name in unnamed)
    if "tree" not in stated:
        repeated = [x for x in (*ids, *unnamed[:3]) if not identifiers(table, x).is_unique]
        for key in _keys(table, roles, discrete) if repeated else ():
            yield from (roles._replace(vertex=x, tree=key) for x in repeated if x not in key)
    yield from by_number if roles.vertex is None else ()


def _tracks(table: Table, roles: Roles, ids: list[str], free: list[str]) -> Iterator[Roles]:
    """Several rows share an id, and all of them name the same parent."""
    above = table.values(str(roles.parent))
    for name in dict.fromkeys([*ids, *discrete_columns(table, free)]):
        tracks = groups_of(table, [*roles.tree, name])
        is_plant = column_names.matching(column_names.TREE, [name])
        if 1 < tracks.max() + 1 <= len(table) / 1.5 and not is_plant:
            track = roles._replace(vertex=None, track=(name,))
            if is_constant_within(above, tracks) and _are_followed(table, tracks):
                yield track


def _are_followed(table: Table, tracks: np.ndarray) -> bool:
    """Plants of one shape, each numbered anew, repeat their ids too, but never in a row."""
    follows = np.diff(tracks) == 0
    return bool(follows.any()) or any(column_names.matching(column_names.TIME, table.columns))


def _keys(table: Table, roles: Roles, discrete: list[str]) -> Iterator[tuple[str, ...]]:
    """The sets of columns that could name a plant, the smallest first."""
    few = [x for x in discrete if 1 < identifiers(table, x).nunique() <= len(table) / 2]
    for size in range(1, _WIDEST_KEY + 1 - len(roles.tree)):
        for more in combinations(few[:_MOST_KEYS], size):
            yield tuple(x for x in table.columns if x in (*more, *roles.tree))


def _tried(table: Table, roles: Roles) -> _Trial:
    found, rows = references(table, roles), np.arange(len(table))
    is_unit = found.holder == rows
    is_wrong = found.parent[roots_of(found.parent)] >= 0
    if found.has_marked_roots or found.is_unknown[is_unit].mean() > 0.5:
        is_wrong |= found.is_unknown
    is_wrong = is_wrong[is_unit] if roles.track else is_wrong | ~is_unit | found.ids.isna()
    is_child = is_unit & (found.parent >= 0)
    return _Trial(
        roles=roles,
        found=found,
        slips=float(is_wrong.mean()),
        n_roots=int((found.parent < 0).sum()),
        earlier=float((found.parent < rows)[is_child].mean()) if is_child.any() else 1.0,
    )


def _by_values(table: Table, roles: Roles, free: list[str]) -> Roles | None:
    """Too few rows, a few slips, or values that only rise make it a doubt."""
    if len(table) < 4:
        return None
    plant = groups_of(table, roles.tree)
    kinds = {
        name: len(pd.unique(groups_of(table, [name]) * (plant.max() + 1) + plant))
        for name in discrete_columns(table, [*filter(None, [roles.vertex]), *free])
    }
    ids = [x for x, n in kinds.items() if n == len(table) and roles.vertex in (None, x)]
    tried = (
        _tried(table, roles._replace(vertex=vertex, parent=parent))
        for vertex in ids[:3]
        for parent, n in kinds.items()
        if parent != vertex and n >= len(table) / 4
    )
    sound = sorted(filter(_is_beyond_chance, tried), key=lambda x: (x.slips, x.n_roots, -x.earlier))
    if sound and (sound[0].slips or len(table) < _FEWEST_ROWS or _may_be_a_total(sound[0])):
        warn(
            f"the rows are taken as {'sequences' if roles.tree else 'one sequence'}, although "
            f"{sound[0].roles.parent} looks like a parent.",
            f"Say so with {_flags(sound[0].roles)}, or else parent=none (columns= in a script).",
            at=table.name,
        )
        return None
    for rival in sound[1:]:
        is_tied = rival[2:] == sound[0][2:]
        if is_tied and not np.array_equal(rival.found.parent, sound[0].found.parent):
            raise InputError(
                f"{sound[0].roles.parent} and {rival.roles.parent} could each be the parent, and "
                "give different trees.",
                f"Choose with {_flags(sound[0].roles)}, or {_flags(rival.roles)} (columns= in a "
                "script).",
                at=table.name,
            )
    return sound[0].roles if sound else None


def _is_beyond_chance(trial: _Trial) -> bool:
    """Small counts and ranks also refer to the ids 1, 2, 3..., but make no such trees."""
    ids, above, _, parent, _ = trial.found
    n, is_child = len(ids), parent >= 0
    if trial.slips > 0.1 or not 0 < trial.n_roots <= n / 3:
        return False
    if ids.dtype == object or np.ptp(ids) > 3 * n:
        return len(np.unique(parent)) > 3
    gap = (ids - above).to_numpy(float)[is_child]
    is_rank = (np.diff(above.to_numpy(float)) == 1).mean() > 0.7 and (gap == 1).mean() < 0.5
    is_ordered = (gap > 0).mean() >= 1 - trial.slips or trial.earlier == 1
    # Counts stay small, while parents are spread over all the ids.
    is_spread = np.ptp(above[is_child]) >= 0.4 * np.ptp(ids) and len(np.unique(parent)) >= n / 3
    has_branches = len(np.unique(parent[is_child])) < is_child.sum()
    return bool(is_ordered and is_spread and has_branches and not is_rank)


def _may_be_a_total(trial: _Trial) -> bool:
    """The leaves so far along a stem look just like the parents of a tree numbered by tiers."""
    ids, above, _, parent, _ = trial.found
    if ids.dtype == object or column_names.matching(_HINTS, [str(trial.roles.parent)]):
        return False
    pairs = pd.DataFrame({"tree": roots_of(parent), "id": ids, "above": above}).sort_values("id")
    return bool((pairs.groupby("tree")["above"].diff().dropna() >= 0).all())


def _flags(roles: Roles) -> str:
    return command_line(
        ["--column", f"parent={roles.parent}", "--column", f"vertex={roles.vertex}"]
    )
