"""Shoots that are too young for their children to be counted."""

from __future__ import annotations

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, InputWarning
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import BRANCH, SUCCESSOR
from mtg_entropy.formats.values.columns import is_numeric, plain

_YEAR = re.compile(r"year|yr|ann[eé]e|an|a[nñ]o|jahr", re.I)
_LATE_CHILDREN, _YOUNG_SHOOTS = 0.2, 0.03  # the least shares that matter


class Censored(NamedTuple):
    variable: str
    is_young: np.ndarray  # (n,) those of the last year that have a value all the same
    late_share: float  # of the older shoots' children, those that came in a later year
    definition: str  # of the variable without them


class _Dates(NamedTuple):
    clock: str  # the expression that gives them
    year: np.ndarray  # (n,)
    bearers: np.ndarray  # the row that bears each child, and that child's year
    later: np.ndarray


def censored_variables(trees: Trees) -> list[Censored]:
    found = []
    for name, expression in trees.recipe.get("variables", {}).items():
        counted = re.match(r"\s*(branches|successors|lateral)\s*\(\s*\)", expression or "")
        if not counted or name not in trees.variables or not (dates := _dates(trees, counted[1])):
            continue
        clock, year, bearers, later = dates
        # Two-digit years start again at 0, which then follows the largest.
        last, first = np.nanmax(np.append(year, later)), year[trees.parent < 0]
        is_first_late = np.nanmin(first, initial=np.inf) > 50
        has_wrapped = last == 99 and is_first_late and (year < 50).any()
        is_last = (year == last) | (has_wrapped & (year < 50))
        is_late = (later != year[bearers])[~is_last[bearers]]
        late = is_late.sum() / max(len(is_late), 1)
        is_young = is_last & trees.values[name].notna().to_numpy()
        if late >= _LATE_CHILDREN and is_young.mean() >= _YOUNG_SHOOTS:
            definition = f"{expression} if {clock} < {plain(last)}"
            definition += f" if {clock} > 50" if has_wrapped else ""
            found.append(Censored(name, is_young, float(late), definition))
    return found


def _dates(trees: Trees, counted: str) -> _Dates | None:
    """A year does not start again on a branch, as a rank does."""
    names = set.intersection(*(set(source.graph.properties()) for source in trees.sources))
    indexes = [] if any(source.linked for source in trees.sources) else ["index()"]
    for clock in [*sorted(filter(_YEAR.fullmatch, names)), *indexes]:
        try:
            branches = _children(trees, clock, "branches" if counted == "successors" else counted)
        except InputError:
            continue
        _, year, bearers, later = branches
        is_few = is_numeric(year) and len(bearers) and 1 < len(np.unique(year)) <= 60
        if is_few and is_numeric(later) and (later >= year[bearers]).mean() >= 0.85:
            return _children(trees, clock, counted) if counted == "successors" else branches
    return None


def _children(trees: Trees, clock: str, counted: str) -> _Dates:
    if counted == "lateral":
        own = f"complex({clock})" if "within" in trees.recipe else clock
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # told already
            later = look_up(trees, f"lateral({clock})")
        bearers = np.flatnonzero(pd.notna(later))
        return _Dates(own, look_up(trees, own), bearers, later[bearers])
    year = look_up(trees, clock)
    children = np.flatnonzero(trees.edge == (BRANCH if counted == "branches" else SUCCESSOR))
    return _Dates(clock, year, trees.parent[children], year[children])
