"""Variables that go so closely together that they are one measure."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.formats.values.columns import is_numeric

_ONE_MEASURE = 0.9  # a correlation; states alone seldom give so much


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
    is_tied &= (
        numbers.corr("spearman", min_periods=30).abs() >= _ONE_MEASURE - 0.1
    )  # not by outliers
    names = list(numbers.columns)
    return linked_groups(names, [(names[i], names[j]) for i, j in np.argwhere(is_tied.to_numpy())])
