"""The scale and variables from which the suggested analysis sets out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from statistics import mode

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, warn
from mtg_entropy.forest import defaults
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.options import ForestOptions
from mtg_entropy.forest.table_variables import measured_columns, value_columns
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import is_numeric

_MOST_WEIGHED = 200  # columns


def first_options(flats: list[FlatGraph]) -> ForestOptions:
    """The features that serve in most files, at the scale that most would choose."""
    if tables := [x.linked for x in flats if x.linked]:
        return _for_tables(tables)
    chosen = []
    for flat in flats:
        with suppress(InputError):
            chosen.append(defaults.candidates(flat, None))
    scale = mode([scale for scale, _ in chosen] or [0])
    found = pd.DataFrame([coverage for at, coverage in chosen if at == scale])
    coverage = {
        name: column.sum() / len(flats)
        for name, column in found.items()
        if column.count() >= len(flats) / 2 and all(name in x.features for x in flats)
    }
    if not coverage:
        return fallback_options(flats)
    is_many = len(coverage) > defaults.MOST_VARIABLES
    kept = _best_measured(coverage, flats[0].name) if is_many else list(coverage)
    return _dated(scale, {name: name for name in kept}, flats)


def fallback_options(flats: list[FlatGraph]) -> ForestOptions:
    return _dated(*_structural(flats), flats)


def _for_tables(tables: list[LinkedTable]) -> ForestOptions:
    """A cylinder is no botanical unit, so they are merged into segments or shoots if possible."""
    first, table = tables[0], tables[0].table
    columns = [
        x
        for x in table.declared or value_columns(first)
        if all(_is_sound(y.table, x) for y in tables)
    ]
    found = measured_columns(first, columns, (), _MOST_WEIGHED)
    if len(found) > defaults.MOST_VARIABLES:
        found = _best_measured({x: pd.notna(table.values(x)).mean() for x in found}, table.name)
    unit = next(
        (x for x in column_names.matching(column_names.SHOOT, columns) if _merges(first, x)), None
    )
    variables = {x: f"{_summary(table, x)}({x})" if unit else x for x in found}
    if not (variables or first.is_branched):
        return ForestOptions()  # which says that nothing was found
    return ForestOptions(variables=variables or {"branches": "branches()"}, group_by=unit)


def _is_sound(table: Table, name: str) -> bool:
    with suppress(InputError):
        return table.measures(name) is not None
    return False


def _merges(linked: LinkedTable, name: str) -> bool:
    codes = pd.factorize(linked.table.values(name)[linked.rows])[0]
    same = (codes == codes[linked.parent]) & (linked.parent >= 0) & (codes >= 0)
    return bool(linked.roles.parent and same.any() and codes.max() > 0)


def _summary(table: Table, name: str) -> str:
    if not is_numeric(table.values(name)):
        return "first"
    if column_names.key(name).startswith(("growth", "cum", "total")):  # of all that it carries
        return "first"
    return (
        "sum" if re.search(r"len|long|vol|area|mass|^n(b|um)", column_names.key(name)) else "mean"
    )


def _dated(scale: int, variables: dict[str, str], flats: list[FlatGraph]) -> ForestOptions:
    is_dated = any(has_dates(x, variables.keys() & x.features.keys()) for x in flats)
    return ForestOptions(scale=scale, variables=variables, date="last" if is_dated else None)


def _structural(flats: list[FlatGraph]) -> tuple[int, dict[str, str]]:
    """Those variables that every file can give."""
    scale = min(defaults.structural_variables(x)[0] for x in flats)
    first, *others = (defaults.structural_variables(x, scale)[1] for x in flats)
    shared = {name: x for name, x in first.items() if all(o.get(name) == x for o in others)}
    scattered = [name for name in flats[0].features if _is_scattered(name, flats, scale)]
    return scale, {name: f"first({name})" for name in scattered} | shared


def _is_scattered(name: str, flats: list[FlatGraph], scale: int) -> bool:
    """A measure that nearly every shoot has once: on its own row, or on that of a component."""
    if not defaults.is_measure(name) or any(name not in x.features for x in flats):
        return False
    counts = np.concatenate(
        [
            np.bincount(x.at_scale(scale)[x.feature(name)[0]] + 1, minlength=len(x.ids) + 1)[1:][
                x.scale == scale
            ]
            for x in flats
        ]
    )
    return bool((counts == 1).mean() >= 0.85)


def _best_measured(coverage: Mapping[str, float], file: str) -> list[str]:
    ranked = sorted(coverage, key=lambda name: -coverage[name])
    best = [x for x in ranked if coverage[x] >= coverage[ranked[0]] / 2][: defaults.MOST_VARIABLES]
    warn(
        f"{file} has {len(ranked)} features, too many to be independent measures. The command "
        f"takes the best measured, and leaves out {listing(ranked[len(best) :], 12)}."
    )
    return [name for name in coverage if name in best]
