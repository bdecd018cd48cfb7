"""Shoots that are too young for their children to be counted."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from mtg_entropy.arrays.values import is_numeric, plain
from mtg_entropy.errors import InputError
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.mtg.skeleton import BRANCH, SUCCESSOR

_YEAR = re.compile(r"year|yr|ann[eé]e|an|a[nñ]o|jahr", re.I)
_LATE_CHILDREN, _YOUNG_SHOOTS = 0.2, 0.03  # the least shares that matter


class Censored(NamedTuple):
    variable: str
    is_young: np.ndarray  # (n,) those of the last year that have a value all the same
    late_share: float  # of the older shoots' children, those that came in a later year
    definition: str  # of the variable without them


def censored_variables(trees: Trees) -> list[Censored]:
    found = []
    for name, expression in trees.recipe.get("variables", {}).items():
        counted = re.match(r"\s*(branches|successors)\s*\(\s*\)", expression or "")
        if not counted or name not in trees.variables or not (dating := _years(trees)):
            continue
        clock, year = dating
        # Two-digit years start again at 0, which then follows the largest.
        has_parent, last = trees.parent >= 0, np.nanmax(year)
        first = np.nanmin(year[~has_parent], initial=np.inf)
        has_wrapped = last == 99 and first > 50 and (year < 50).any()
        is_last = (year == last) | (has_wrapped & (year < 50))
        is_child = trees.edge == (BRANCH if counted[1] == "branches" else SUCCESSOR)
        children = np.flatnonzero(is_child & has_parent & ~is_last[trees.parent])
        late = (year[children] != year[trees.parent[children]]).sum() / max(len(children), 1)
        is_young = is_last & trees.values[name].notna().to_numpy()
        if late >= _LATE_CHILDREN and is_young.mean() >= _YOUNG_SHOOTS:
            definition = f"{expression} if {clock} < {plain(last)}"
            definition += f" if {clock} > 50" if has_wrapped else ""
            found.append(Censored(name, is_young, float(late), definition))
    return found


def _years(trees: Trees) -> tuple[str, np.ndarray] | None:
    """An expression that dates the shoots: it does not start again on a branch, as a rank does."""
    names = set.intersection(*(set(source.graph.properties()) for source in trees.sources))
    indexes = [] if any(source.linked for source in trees.sources) else ["index()"]
    children = np.flatnonzero(trees.edge == BRANCH)
    for clock in [*sorted(filter(_YEAR.fullmatch, names)), *indexes]:
        try:
            year = look_up(trees, clock)
        except InputError:
            continue
        is_few = is_numeric(year) and len(children) and 1 < len(np.unique(year)) <= 60
        if is_few and (year[children] >= year[trees.parent[children]]).mean() >= 0.85:
            return clock, year
    return None
