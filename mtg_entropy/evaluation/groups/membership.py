"""What each plant belongs to: its group, its unit and its block."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.identity import names_by
from mtg_entropy.forest.trees import RandomisedUnits, Trees, plural_of
from mtg_entropy.formats.values.columns import as_column, plain
from mtg_entropy.options.as_command import as_flags
from mtg_entropy.options.declared import Definition

By: TypeAlias = Definition | Mapping[Any, Any] | pd.Series


class Membership(NamedTuple):
    name: str
    codes: np.ndarray  # (P,) from 0
    levels: list[Any]

    @property
    def by_plant(self) -> list[Any]:
        return [self.levels[code] for code in self.codes]

    @property
    def size(self) -> int:
        return len(self.levels)

    @property
    def plural(self) -> str:
        return plural_of(self.name)


class Design(NamedTuple):
    groups: Membership
    units: Membership
    blocks: Membership | None
    has_units: bool  # or else each plant is one

    def by_unit(self, membership: Membership | None) -> np.ndarray:
        found = np.zeros(self.units.size, np.int64)
        found[self.units.codes] = 0 if membership is None else membership.codes
        return found


def design_of(trees: Trees, by: By, unit: By | None, blocks: By | None) -> Design:
    groups = membership(trees, by, "group")
    if groups.size < 2:
        raise InputError(
            f"{groups.name} is {groups.levels[0]} for every plant, so there is nothing to compare.",
            "Give plants of at least two groups.",
        )
    if groups.size > limits.GROUPS:
        effect = as_flags({"effects": [f"{groups.name}:random"]})
        raise InputError(
            f"{groups.name} makes {groups.size:,} groups, over the limit of {limits.GROUPS}.",
            f"To see how much they vary, use {effect}.",
        )
    within = None if blocks is None else membership(trees, blocks, "block")
    units = _units(trees, unit, within)
    if len(mixed := np.flatnonzero(n_kinds(groups.codes, units.codes) > 1)):
        both = as_flags({"unit": f"{groups.name},{units.name}"})
        raise InputError(
            f"{units.name} {units.levels[mixed[0]]} holds plants of several levels of "
            f"{groups.name}, so it is not what was randomised.",
            f"If it is a block, give it as --blocks. If each group numbers its own, write {both}.",
        )
    if within and n_kinds(groups.codes, within.codes).max() == 1:
        raise InputError(
            f"Each {within.name} holds one level of {groups.name}, so nothing can be dealt out "
            "within it.",
            "If it is what was randomised, give it as --unit.",
        )
    return Design(groups, units, within, unit is not None)


def with_units(trees: Trees, unit: By | None, blocks: By | None) -> Trees:
    """So that replication deals them whole."""
    if unit is None:
        return trees
    found = _units(trees, unit, None if blocks is None else membership(trees, blocks, "block"))
    return replace(trees, units=RandomisedUnits(found.name, found.codes[trees.plants]))


def n_kinds(codes: np.ndarray, holders: np.ndarray) -> np.ndarray:
    """For each holder, how many different codes it has."""
    return np.bincount(np.unique(np.column_stack([holders, codes]), axis=0)[:, 0])


def _units(trees: Trees, unit: By | None, blocks: Membership | None) -> Membership:
    if unit is None:
        return Membership("plant", np.arange(len(names := trees.plant_table["plant"])), list(names))
    found = membership(trees, unit, "unit")
    is_numbered_anew = blocks and n_kinds(blocks.codes, found.codes).max() > 1
    return _crossed(found.name, [blocks, found]) if blocks and is_numbered_anew else found


def membership(trees: Trees, by: By, role: str) -> Membership:
    plants = trees.plant_table.index
    name = str((by if isinstance(by, str) else getattr(by, "name", None)) or role)
    if isinstance(by, Mapping | pd.Series):
        given = dict(by.items())
        column = as_column([given.get(plant) for plant in plants])
    elif isinstance(by, str) and (parts := _several(trees, by)):
        return _crossed(parts[-1].strip(), [membership(trees, x.strip(), role) for x in parts])
    elif isinstance(by, str) or callable(by):
        column = _by_plant(trees, names_by(trees, by), name)
    else:
        raise InputError(
            f"A {type(by).__name__} cannot give each plant its {role}.",
            f"Give a feature of the plants, or a dict from each plant to its {role}.",
        )
    codes, levels = pd.factorize(column, sort=True)
    if (codes < 0).any():
        raise InputError(
            f"{name} has no value for these plants: {listing(plants[codes < 0], 12)}.",
            f"Give each plant its {role}, or leave those plants out.",
        )
    return Membership(name, codes, list(map(plain, levels)))


def _several(trees: Trees, text: str) -> list[str]:
    """As in `site,plot`; but a comma may also stand in a name, or between brackets."""
    found, pending = [], list[str]()
    for piece in text.split(",") if text not in trees.features else ():
        part = ",".join(pending := [*pending, piece]).strip()
        is_open = any(x.startswith(f"{part},") for x in trees.features if isinstance(x, str))
        if part in trees.features or not (is_open or part.count("(") > part.count(")")):
            found.append(part)
            pending = []
    return found if found[1:] and not pending else []


def _crossed(name: str, parts: list[Membership]) -> Membership:
    rows, codes = np.unique(np.column_stack([x.codes for x in parts]), axis=0, return_inverse=True)
    levels = [" ".join(str(x.levels[i]) for x, i in zip(parts, row)) for row in rows]
    return Membership(name, codes.ravel(), levels)


def _by_plant(trees: Trees, column: np.ndarray, name: str) -> np.ndarray:
    by_plant = pd.Series(column).groupby(trees.plants)
    if len(mixed := np.flatnonzero(by_plant.nunique() > 1)):
        raise InputError(
            f"{name} varies within the plant {trees.plant_table.index[mixed[0]]}, and a "
            "comparison takes whole plants as its units.",
            "For a factor such as the year or the order, use --transitions-by (transitions_by= in "
            "a script) or --effect.",
        )
    return as_column(by_plant.first().to_numpy())
