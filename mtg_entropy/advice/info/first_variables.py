"""The scale, the shoots and the variables from which a first analysis sets out."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from contextlib import suppress
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing, warn_about
from mtg_entropy.forest import defaults
from mtg_entropy.forest.choices import stated_scale
from mtg_entropy.forest.record_features import is_named_as_record
from mtg_entropy.forest.table_variables import measured_columns, value_columns
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.mtg.header import is_date_type
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import groups_of, is_constant_within
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import FEW_VALUES, is_numeric
from mtg_entropy.formats.values.missing_codes import codes_of
from mtg_entropy.options.declared import ForestOptions

LEAST_COVERAGE = 0.3  # about a third of the shoots
_MOST_WEIGHED = 200  # columns
_ADDS_UP = r"len|long|vol|area|mass|^n(b|um)|number"


def first_scale(flats: list[FlatGraph], stated: ForestOptions) -> int:
    """The one that most files would choose, unless the next coarser has more traits of its own."""
    if given := stated_scale(flats[0], stated):
        return given
    chosen = []
    for flat in flats:
        with suppress(InputError):
            chosen.append(defaults.candidates(flat, None)[0])
    if len(chosen) < len(flats) / 2:
        return min(defaults.structural_variables(x)[0] for x in flats)
    scale = mode(chosen)
    if scale - 1 not in defaults.linked_scales(flats[0]):
        return scale
    own, coarser = (
        [x for x in measured_on_shoots(flats, at, False) if _carriers(x, flats[0], at)[0].any()]
        for at in (scale, scale - 1)
    )
    return scale - (len(coarser) > len(own))


def measured_on_shoots(flats: list[FlatGraph], scale: int, is_grouped: bool) -> dict[str, str]:
    """An expression for each trait that enough shoots have, or else their components."""
    found = {}
    for name in flats[0].features:
        is_shared = all(is_plain(name, flat) for flat in flats)
        if not is_shared or is_named_as_record(name, flats[0].features):
            continue
        own, below, parts = np.concatenate([_carriers(name, x, scale) for x in flats], axis=1)
        if (own + below > 0).mean() < LEAST_COVERAGE:
            continue
        is_text = any(isinstance(x, str) for flat in flats for x in flat.features[name].values())
        if not below.any():
            found[name] = f"{summary_of(name, is_text)}({name})" if is_grouped else name
        elif (own > 0).mean() >= 0.1:
            found[name] = f"first({name})"
        elif is_signed(name, flats):
            continue
        elif (below[below > 0] == 1).mean() >= 0.85:
            found[name] = f"first({name})"
        elif not is_text:
            is_complete = below.sum() >= 0.9 * parts[below > 0].sum()
            found[name] = f"{summary_of(name, False) if is_complete else 'mean'}({name})"
    return found


def tell_the_seldom_measured(flats: list[FlatGraph], taken: Container[str]) -> None:
    """Where the features are so many that the user would not miss them."""
    features = flats[0].features
    traits = [x for x in features if features[x] and not is_named_as_record(x, features)]
    if len(traits) > defaults.MOST_VARIABLES and (spare := [x for x in traits if x not in taken]):
        warn_about(
            flats[0].name,
            f"has {len(traits)} features. The command takes the best measured, and leaves out "
            f"{listing(spare, 12)}.",
        )


def is_plain(name: str, flat: FlatGraph) -> bool:
    if name not in flat.features or is_date_type(flat.types.get(name, "")):
        return False
    return set(map(type, flat.features[name].values())).isdisjoint((tuple, dict, np.ndarray))


def is_signed(name: str, flats: list[FlatGraph]) -> bool:
    """On components, that is a coordinate or an angle, whatever its name."""
    values = (x for flat in flats for x in flat.features[name].values())
    return len({x for x in values if isinstance(x, int | float) and x < 0}) > FEW_VALUES


def _carriers(name: str, flat: FlatGraph, scale: int) -> np.ndarray:
    """(3, shoots) Their own values, those of their components, and those components."""
    positions, holder = flat.feature(name)[0], flat.at_scale(scale)
    depth = flat.scale[positions] - scale
    kinds = positions[depth == 0], positions[depth > 0], flat.scale == flat.scale.max()
    counts = [np.bincount(holder[x] + 1, minlength=len(flat.ids) + 1)[1:] for x in kinds]
    return np.array(counts)[:, flat.scale == scale]


def is_a_length(name: str) -> bool:
    return bool(re.search("len|long", column_names.key(name)))


def measured_in_tables(tables: list[LinkedTable], stated: ForestOptions) -> dict[str, Any]:
    """The `variables` and `group_by`. A cylinder is no botanical unit, so they are merged."""
    first, table = tables[0], tables[0].table
    taken = (stated.known_states, stated.transitions_by, stated.group_by)
    columns = [
        x
        for x in table.declared or value_columns(first)
        if x not in taken and all(_is_sound(y.table, x) for y in tables)
    ]
    found = measured_columns(first, columns, codes_of(stated.missing), _MOST_WEIGHED)
    traits = [x for x in found if re.fullmatch(r"[xyz]\d*", x) or not is_named_as_record(x, found)]
    if len(column_names.matching("radius.*|diam.*|length.*", traits)) > 1:  # it follows from them
        traits = [x for x in traits if not column_names.matching("volume.*", [x])]
    units = (x for x in column_names.matching(column_names.SHOOT, columns) if _merges(first, x))
    unit = stated.group_by or next(units, None)
    traits = traits or found
    traits = [x for x in traits if _coverage(tables, x, unit) >= LEAST_COVERAGE] or traits
    variables = {
        x: f"{summary_of(x, _is_one_a_unit(first, x, unit))}({x})" if unit else x for x in traits
    }
    if len({x.table.unit for x in tables}) > 1 and all("per_cm" in x.table.columns for x in tables):
        sizes = column_names.matching("(root)?(length|diameter|radius|width)", variables)
        variables |= {x: f"{variables[x]}/first(per_cm)" for x in sizes}
    return {"variables": variables, "group_by": unit}


def _coverage(tables: list[LinkedTable], name: str, unit: object) -> float:
    """The share of the units that have a value. Without units, any row may."""
    found = []
    for linked in tables:
        table = linked.table
        if not isinstance(unit, str) or unit not in table.columns:
            return 1.0
        has_value = pd.Series(pd.notna(table.values(name)))
        found += has_value.groupby(groups_of(table, [*linked.roles.tree, unit])).any().tolist()
    return float(np.mean(found))


def _is_one_a_unit(linked: LinkedTable, name: str, unit: object) -> bool:
    """Text; or a total, which every row of a unit repeats."""
    table = linked.table
    if not is_numeric(values := table.values(name)):
        return True
    if not isinstance(unit, str) or unit not in table.columns:
        return False
    return is_constant_within(values, groups_of(table, [*linked.roles.tree, unit]))


def _is_sound(table: Table, name: str) -> bool:
    with suppress(InputError):
        values = table.measures(name)
        return not (is_numeric(values) and np.isinf(values).any())
    return False


def _merges(linked: LinkedTable, name: str) -> bool:
    codes = pd.factorize(linked.table.values(name)[linked.rows])[0]
    same = (codes == codes[linked.parent]) & (linked.parent >= 0) & (codes >= 0)
    return bool(linked.roles.has_parents and same.any() and codes.max() > 0)


def summary_of(name: str, is_single: bool) -> str:
    if is_single or column_names.key(name).startswith("total"):  # of all that it carries
        return "first"
    return "sum" if re.search(_ADDS_UP, column_names.key(name)) else "mean"


def best_measured(coverage: Mapping[str, float]) -> list[str]:
    if len(coverage) <= defaults.MOST_VARIABLES:
        return list(coverage)
    ranked = sorted(coverage, key=lambda name: -coverage[name])
    return [x for x in ranked if coverage[x] >= coverage[ranked[0]] / 2][: defaults.MOST_VARIABLES]
