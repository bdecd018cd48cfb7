"""Variables that go so closely together that they are one measure."""

from __future__ import annotations

from itertools import product

import numpy as np
import pandas as pd

from mtg_entropy.formats.values.columns import FEW_VALUES, is_numeric

_ONE_MEASURE = 0.85  # a correlation; states alone seldom give so much
_CLASSES_OF = 0.75  # the share of the variance of a measure's ranks that a category explains


def linked_groups(names: list[str], pairs: list[tuple[str, str]]) -> list[list[str]]:
    """The names that a chain of pairs joins, in their order."""
    group = {name: name for name in names}
    for a, b in pairs:
        group = {name: group[a] if label == group[b] else label for name, label in group.items()}
    found = ([name for name in names if group[name] == label] for label in names)
    return [members for members in found if len(members) > 1]


def one_measure(values: pd.DataFrame) -> list[list[str]]:
    numbers = values[[name for name, column in values.items() if is_numeric(column.to_numpy())]]
    numbers = numbers.iloc[:: len(numbers) // 50_000 + 1]
    is_tied = numbers.corr(min_periods=30).abs() >= _ONE_MEASURE
    is_tied &= numbers.corr("spearman", min_periods=30).abs() >= 0.8  # not by outliers
    names = list(numbers.columns)
    return linked_groups(names, [(names[i], names[j]) for i, j in np.argwhere(is_tied.to_numpy())])


def restating_categories(values: pd.DataFrame) -> dict[str, str]:
    """Each category that is in effect a set of classes of a measure, with that measure."""
    values = values.iloc[:: len(values) // 50_000 + 1]
    is_few = values.nunique() <= FEW_VALUES
    measures = [x for x in values.columns[~is_few] if is_numeric(values[x].to_numpy())]
    found = {}
    for name, measure in product(values.columns[is_few], measures):
        both = values[[name, measure]].dropna()
        ranks = both[measure].rank()
        between = ranks.groupby(both[name]).transform("mean").var()
        if len(both) >= max(30, len(values) / 2) and between >= _CLASSES_OF * ranks.var() > 0:
            found[name] = measure
    return found
