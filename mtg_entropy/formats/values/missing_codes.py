"""Codes such as -9 or 999 that stand for a value that was not measured."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite
from numbers import Real

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_numbers, is_numeric, plain

Code = int | float | str
Missing = Code | Iterable[Code] | None


def codes_of(missing: Missing) -> tuple[Code, ...]:
    """Numbers where they spell numbers, so that -9 also stands for -9.0."""
    is_one = isinstance(missing, str) or not isinstance(missing, Iterable | None)
    given = [missing] if is_one else [] if missing is None else list(missing)  # type: ignore[arg-type]
    if wrong := [
        x for x in given if not (isinstance(x, str) or (isinstance(x, Real) and isfinite(x)))
    ]:
        raise InputError(f"missing takes numbers or texts, as in [-9], not {wrong[0]!r}.")
    return tuple(dict.fromkeys(map(_meaning, given)))


def without(column: np.ndarray, codes: tuple[Code, ...]) -> np.ndarray:
    """The column with those codes missing."""
    if not codes:
        return column
    if is_numeric(column):
        return np.where(
            np.isin(column, [x for x in codes if not isinstance(x, str)]), np.nan, column
        )
    places, texts = pd.factorize(column)
    return np.array([*(None if _meaning(x) in codes else x for x in texts), None], object)[places]


def retyped(column: np.ndarray) -> np.ndarray:
    """As numbers, if a code in words was all that made it text."""
    return column if (numbers := as_numbers(column)) is None else numbers


def likely_codes(column: np.ndarray) -> list[Code]:
    """Lone values, far from the rest, that look like such codes."""
    if not is_numeric(column):
        return []
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    found: list[Code] = []
    while len(values) > 2:
        end = next((end for end in (0, -1) if _is_code(values, counts[end], end)), None)
        if end is None:
            break
        found.append(plain(values[end]))
        values, counts = np.delete(values, end), np.delete(counts, end)
    return found


def is_nines(value: float) -> bool:
    return set(f"{abs(value):.10g}") <= set("9.") and (value < 0 or value >= 99)


def _is_code(values: np.ndarray, count: int, end: int) -> bool:
    value, rest = values[end], np.delete(values, end)
    gap, span, step = abs(value - rest[end]), rest[-1] - rest[0], np.median(np.diff(rest))
    if value < 0 <= rest[0] and (is_nines(value) or value == -1):  # among what is never negative
        return bool(gap > 1.5 * step)
    if is_nines(value):
        return bool(gap > (span if count < 3 else span / 4) and gap > 10 * step)
    return bool(count >= 3 and len(rest) > 4 and gap > 5 * span and value != 0)


def _meaning(code: object) -> Code:
    if not isinstance(code, str):
        return plain(float(code))  # type: ignore[arg-type]
    try:
        number = cells.number(code.strip(), "," if "," in code else ".")
    except ValueError:
        number = None
    return code.strip() if number is None or not isfinite(number) else plain(float(number))
