"""The two kinds of column: floats with NaN, and text with None."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.formats.values import cells

FEW_VALUES = 10  # up to so many distinct values may well be the codes of categories


def is_numeric(column: np.ndarray) -> bool:
    return column.dtype != object


def as_column(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Floats if every value is a number or missing, else text."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values.astype(float)
    items = _as_objects(values)
    is_present = pd.notna(items)
    present = items[is_present].tolist()
    if all(issubclass(kind, Real | np.bool_) for kind in set(map(type, present))):
        with suppress(OverflowError):  # an integer of hundreds of digits is a code
            numbers = np.full(len(items), np.nan)
            numbers[is_present] = present
            return numbers
    texts = np.full(len(items), None)
    texts[is_present] = _as_objects(list(map(str, present)))
    return texts


def _as_objects(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    if isinstance(values, list):
        return np.fromiter(values, object, len(values))
    if isinstance(values, np.ndarray) and values.dtype == object:
        return values
    return pd.Series(values, dtype=None if isinstance(values, np.ndarray) else object).to_numpy(
        object
    )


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


def as_years(column: np.ndarray) -> np.ndarray | None:
    """Its numbers; or its years, if all its text spells dates."""
    if (numbers := as_numbers(column)) is not None:
        return numbers
    codes, texts = pd.factorize(column)
    years = [int(x) if x.isdecimal() else getattr(cells.date(x), "year", None) for x in texts]
    return None if None in years else np.array([*years, None], dtype=float)[codes]


def across_2000(years: np.ndarray) -> np.ndarray:
    """Years of two digits, with 100 for the 00 that follows 99."""
    known = years[~np.isnan(years)]
    has_wrapped = len(known) and 0 <= known.min() < 30 and 90 <= known.max() <= 99
    is_parted = has_wrapped and not ((known >= 40) & (known < 60)).any()
    return years + 100 * (years < 50) if is_parted else years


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
