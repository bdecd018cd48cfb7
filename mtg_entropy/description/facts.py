"""All that a description holds. Its tables, its words and its figure only show this."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.description.classes import in_classes
from mtg_entropy.description.crossing import Crossing
from mtg_entropy.description.places import Key, usual_keys
from mtg_entropy.description.tables import (
    COLUMNS,
    SUCCESSIONS,
    check_totals,
    succession_table,
    total_table,
    variable_table,
)
from mtg_entropy.errors import InputError
from mtg_entropy.forest.defaults import default_family, is_yes_or_no
from mtg_entropy.forest.identity import classes_by
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.options.declared import Definition

_MOST_USUAL = 200  # values of a usual key; more are put in classes


@dataclass(frozen=True, eq=False)
class Facts:
    trees: Trees
    categorical: list[str]  # the variables that have categories
    keys: list[Key]
    is_crossed: bool  # or else the whole is taken, and then each key alone

    @cached_property
    def whole(self) -> Crossing:
        return Crossing([], len(self.trees))

    @cached_property
    def crossings(self) -> list[Crossing]:
        if self.is_crossed:
            return [Crossing(self.keys, len(self.trees))]
        return [self.whole, *(Crossing([_few(key)], len(self.trees)) for key in self.keys)]

    @cached_property
    def tables(self) -> list[pd.DataFrame]:
        """One for each crossing."""
        return [variable_table(self.trees, self.categorical, x) for x in self.crossings]

    @cached_property
    def table(self) -> pd.DataFrame:
        return self._stacked(self.tables)

    @cached_property
    def totals(self) -> pd.DataFrame:
        return self._stacked([total_table(self.trees, x) for x in self.crossings])

    @cached_property
    def successions(self) -> pd.DataFrame:
        return succession_table(self.trees, self.categorical, self.crossings[0])

    def has_a_total(self, variable: str) -> bool:
        """Worth showing unasked: the sum of numbers that may be codes would mean nothing."""
        column = self.trees.values[variable]
        is_number = is_numeric(column.to_numpy())
        return is_number and (
            variable not in self.categorical or column.dropna().isin([0, 1]).all()
        )

    def of_one(self, variable: str) -> Facts:
        trees = replace(self.trees, values=self.trees.values[[variable]])
        return replace(
            self, trees=trees, categorical=[x for x in self.categorical if x == variable]
        )

    def _stacked(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Only the whole has no value in any key, so it stands for the roots and the undated."""
        if self.is_crossed:
            return tables[0]
        own = [x.dropna(subset=key.name) for key, x in zip(self.keys, tables[1:])]
        found = pd.concat([tables[0], *own], ignore_index=True)
        return found[[*(key.name for key in self.keys), *COLUMNS]]


def facts_of(trees: Trees, by: Any, families: Mapping[str, Any]) -> Facts:
    """`families` are those that were stated, or fitted."""
    categorical = [name for name in trees.variables if _has_categories(trees, name, families)]
    for name in categorical:
        if (n := trees.values[name].nunique()) > limits.CATEGORIES:
            raise InputError(
                f"{name} has {n:,} values, over the limit of {limits.CATEGORIES:,} categories.",
                "Leave it out.",
                at=trees.name,
            )
    keys = usual_keys(trees) if by is None else _keys(trees, by)
    reserved = {*COLUMNS, *SUCCESSIONS}
    keys = [x._replace(name=f"{x.name}_value") if x.name in reserved else x for x in keys]
    facts = Facts(trees, categorical, keys, by is not None)
    if facts.is_crossed:
        check_totals(trees, facts.crossings[0])
    return facts


def _has_categories(trees: Trees, name: str, families: Mapping[str, Any]) -> bool:
    column, expression = trees.values[name].to_numpy(), trees.expressions.get(name)
    if not is_numeric(column):
        return True
    if stated := families.get(name):
        return getattr(stated, "family", stated) == "categorical"
    return is_yes_or_no(expression) or default_family(column, expression) == "categorical"


def _keys(trees: Trees, by: Definition | Iterable[Definition]) -> list[Key]:
    listed = [by] if isinstance(by, str) or callable(by) else by
    if not isinstance(listed, Collection):
        raise InputError('by must be a list of expressions, such as ["edge()", "order()"].')
    names = [x if isinstance(x, str) else getattr(x, "__name__", "by") for x in listed]
    if len(set(names)) < len(names):
        raise InputError(f"by has {max(names, key=names.count)} twice.", "Give each once.")
    return [Key(name, name, classes_by(trees, x)) for name, x in zip(names, listed)]


def _few(key: Key) -> Key:
    """A rank along one long axis, by the first value of each class."""
    if pd.Series(key.column).nunique() <= _MOST_USUAL:
        return key
    firsts = pd.Series(key.column).groupby(in_classes(key.column).codes).transform("min")
    return key._replace(column=np.asarray(firsts))
