"""The two kinds of column in a forest: floats with NaN, and text with None."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, warn
from mtg_entropy.files import cells, limits

FEW_VALUES = 10  # up to so many distinct values may well be the codes of categories


def is_numeric(column: np.ndarray) -> bool:
    return column.dtype != object


def as_column(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Floats if every value is a number or missing, else text."""
    series = pd.Series(values, dtype=None if isinstance(values, np.ndarray) else object)
    present = series.notna().to_numpy()
    kinds = set(map(type, series[present].tolist())) if series.dtype.kind not in "biuf" else set()
    if all(issubclass(kind, Real | np.bool_) for kind in kinds):
        column = np.full(len(series), np.nan)
        try:
            column[present] = series[present].to_numpy(dtype=float)
        except OverflowError:  # an integer of hundreds of digits is a code
            return as_column([str(x) if kept else None for x, kept in zip(series, present)])
        return column
    return np.array([str(x) if kept else None for x, kept in zip(series, present)], dtype=object)


def as_numbers(column: np.ndarray) -> np.ndarray | None:
    """The column as floats if all its text spells numbers, as in a feature declared ALPHA."""
    if is_numeric(column):
        return column
    codes, texts = pd.factorize(column)
    try:
        numbers = [cells.number(text) for text in texts]
    except ValueError:
        return None
    return np.array([*numbers, None], dtype=float)[codes]


def is_whole(numbers: np.ndarray) -> bool:
    return bool((np.isnan(numbers) | (numbers == np.rint(numbers))).all())


def plain(value: Any) -> Any:
    """A value as a user wrote it: 3, not np.float64(3.0)."""
    if isinstance(value, np.generic):
        value = value.item()
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )


def value_table(
    columns: dict[str, np.ndarray], index: pd.Index, name: str, place: Callable[[int], str]
) -> pd.DataFrame:
    """The variables of a forest, checked."""
    table = {}
    for variable, column in columns.items():
        if pd.isna(column).all():
            raise InputError(
                f"{name}: {variable} has no values on these vertices.\n"
                "Leave it out, or choose the scale that has them."
            )
        if not is_numeric(column) and pd.Series(column).nunique() > FEW_VALUES:
            numbers = as_numbers(column)
            if numbers is not None:
                warn(f"{name}: {variable} is text that spells numbers; it is taken as numbers.")
                column = numbers
        if is_numeric(column) and (wild := np.flatnonzero(np.abs(column) > 1e100)).size:
            raise InputError(
                f"{place(wild[0])}: {variable} is {column[wild[0]]}, which no law can fit.\n"
                "Correct it, or leave it missing."
            )
        table[variable] = pd.Series(column, index=index, dtype=column.dtype)
    return pd.DataFrame(table, index=index)


def state_numbers(column: np.ndarray, place: Callable[[int], str]) -> np.ndarray:
    """Known states as integers, with -1 where unknown."""
    numbers = as_numbers(column)
    if numbers is None:
        wrong = [x is not None and not cells.is_number(x) for x in column]
    else:
        wrong = (~np.isnan(numbers) & ~np.isin(numbers, np.arange(limits.STATES))).tolist()
    if numbers is None or any(wrong):
        row = int(np.argmax(wrong))
        raise InputError(
            f"{place(row)}: the known state is {plain(column[row])!r}.\n"
            "Number the states from 0, and leave the value missing where the state is unknown."
        )
    if np.isnan(numbers).all():
        warn("No vertex has a known state.")
    return np.nan_to_num(numbers, nan=-1).astype(np.int64)


def checked_levels(
    column: np.ndarray, parent: np.ndarray, factor: object, place: Callable[[int], str]
) -> np.ndarray:
    """The values of `transitions_by`, as numbers where they spell numbers."""
    name = factor if isinstance(factor, str) else "transitions_by"
    if len(rows := np.flatnonzero(pd.isna(column) & (parent >= 0))):
        raise InputError(
            f"{place(rows[0])}: {name} has no value, so no matrix leads to this vertex "
            f"({len(rows):,} in all).\nFill it in, or leave those vertices out with --where."
        )
    if (count := len(pd.unique(column[parent >= 0]))) > limits.LEVELS:
        raise InputError(
            f"{name} has {count:,} levels, over the limit of {limits.LEVELS} for transitions_by: "
            "each needs a matrix.\nChoose a factor with a few levels, or group its values."
        )
    return column if (numbers := as_numbers(column)) is None else numbers
