"""The group of each plant."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.recipe import Definition
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import as_column, plain

By: TypeAlias = Definition | Mapping[Any, Any] | pd.Series


def factor_name(by: By) -> str:
    name = by if isinstance(by, str) else getattr(by, "name", None)
    return str(name or "group")


def groups_of(trees: Trees, by: By) -> tuple[np.ndarray, list[Any]]:
    """Each plant's group, from 0, and the names of the groups."""
    plants, name = trees.plant_table.index, factor_name(by)
    if isinstance(by, Mapping | pd.Series):
        given = dict(by.items())
        column = as_column([given.get(plant) for plant in plants])
    elif isinstance(by, str) or callable(by):
        column = _by_plant(trees, look_up(trees, by), name)
    else:
        raise InputError(
            f"Cannot compare by a {type(by).__name__}.\n"
            "Give a feature of the plants, or a dict from each plant to its group."
        )
    group, names = pd.factorize(column, sort=True)
    if (group < 0).any():
        raise InputError(
            f"{name} has no value for these plants: {listing(plants[group < 0], 12)}.\n"
            "Give each plant its group, or leave those plants out."
        )
    if len(names) < 2:
        raise InputError(
            f"{name} is {plain(names[0])} for every plant, so there is nothing to compare.\n"
            "Give plants of at least two groups."
        )
    return group, list(map(plain, names))


def _by_plant(trees: Trees, column: np.ndarray, name: str) -> np.ndarray:
    by_plant = pd.Series(column).groupby(trees.plants)
    if len(mixed := np.flatnonzero(by_plant.nunique() > 1)):
        raise InputError(
            f"{name} varies within the plant {trees.plant_table.index[mixed[0]]}, and a comparison "
            "takes whole plants as its units.\nFor a factor such as the year or the order, use "
            "--transitions-by (transitions_by= in a script)."
        )
    return as_column(by_plant.first().to_numpy())
