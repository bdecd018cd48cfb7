"""The columns of a forest, checked: its variables, known states and levels."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.errors import InputError, Place, warn
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import FEW_VALUES, as_numbers, is_numeric, plain


def value_table(
    columns: dict[str, np.ndarray], index: pd.Index, name: str, place: Callable[[int], Place]
) -> pd.DataFrame:
    """The variables of a forest, checked."""
    table = {}
    for variable, column in columns.items():
        if pd.isna(column).all():
            raise InputError(
                f"{variable} has no values on these vertices.",
                "Leave it out, or choose the scale that has them.",
                at=name,
            )
        if not is_numeric(column) and pd.Series(column).nunique() > FEW_VALUES:
            numbers = as_numbers(column)
            if numbers is not None:
                warn(f"{variable} is text that spells numbers; it is taken as numbers.", at=name)
                column = numbers
        if is_numeric(column) and (wild := np.flatnonzero(np.abs(column) > 1e100)).size:
            raise InputError(
                f"{variable} is {column[wild[0]]}, which no law can fit.",
                "Correct it, or leave it missing.",
                at=place(wild[0]),
            )
        table[variable] = pd.Series(column, index=index, dtype=column.dtype)
    return pd.DataFrame(table, index=index)


def state_numbers(column: np.ndarray, place: Callable[[int], Place]) -> np.ndarray:
    """Known states as integers, with -1 where unknown."""
    numbers = as_numbers(column)
    if numbers is None:
        wrong = [x is not None and not cells.is_number(x) for x in column]
    else:
        wrong = (~np.isnan(numbers) & ~np.isin(numbers, np.arange(limits.STATES))).tolist()
    if numbers is None or any(wrong):
        row = int(np.argmax(wrong))
        raise InputError(
            f"the known state is {plain(column[row])!r}.",
            "Number the states from 0, and leave the value missing where the state is unknown.",
            at=place(row),
        )
    if np.isnan(numbers).all():
        warn("No vertex has a known state.")
    return np.nan_to_num(numbers, nan=-1).astype(np.int64)


def checked_levels(
    column: np.ndarray, parent: np.ndarray, factor: object, place: Callable[[int], Place]
) -> np.ndarray:
    """The values of `transitions_by`, of which every vertex but a root needs one."""
    name = factor if isinstance(factor, str) else "transitions_by"
    if len(rows := np.flatnonzero(pd.isna(column) & (parent >= 0))):
        raise InputError(
            f"{name} has no value, so no matrix leads to this vertex ({len(rows):,} in all).",
            "Fill it in, or leave those vertices out with --where.",
            at=place(rows[0]),
        )
    if (count := len(pd.unique(column[parent >= 0]))) > limits.LEVELS:
        raise InputError(
            f"{name} has {count:,} levels, over the limit of {limits.LEVELS} for transitions_by: "
            "each needs a matrix.",
            "Choose a factor with a few levels, or group its values.",
        )
    return column
