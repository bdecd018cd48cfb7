"""The share of each state among the vertices that have one value, such as one year."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.formats.values.columns import as_years, is_numeric, is_whole, plain
from mtg_entropy.model.description import number

FEW = 10  # vertices
_MOST_VALUES, _CLASSES = 30, 10


class Shares(NamedTuple):
    names: list[str]  # (m,) of the values, or of their classes
    sizes: np.ndarray  # (m,)
    shares: np.ndarray  # (J, m)


def shares_by(column: np.ndarray, probability: np.ndarray) -> Shares:
    codes, names = _classes(column)
    sizes = np.bincount(codes, minlength=len(names))
    sums = np.array([np.bincount(codes, p, len(names)) for p in probability.T])
    return Shares(names, sizes, sums / sizes.clip(min=1))


def _classes(column: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The class of each vertex, and the name of each class."""
    if not is_numeric(column) and (years := as_years(column)) is not None:
        column = years if pd.Series(years).nunique() > 1 else column
    codes, values = pd.factorize(column, sort=True)
    names = [str(plain(x)) for x in values]
    if is_numeric(column) and len(values) > _MOST_VALUES:
        if is_whole(column):
            firsts = np.arange(
                values[0], values[-1] + 1, step := np.ptp(values) // _MOST_VALUES + 1
            )
            names = [f"{x:.0f}" + f"–{x + step - 1:.0f}" * int(step > 1) for x in firsts]
        else:
            firsts = np.unique(np.nanquantile(column, np.arange(_CLASSES) / _CLASSES))
            names = [f"{number(a)}–{number(b)}" for a, b in zip(firsts, [*firsts[1:], values[-1]])]
        codes = np.where(codes < 0, -1, np.searchsorted(firsts, column, "right") - 1)
    elif is_numeric(column) and not is_whole(column):
        names = list(map(number, values))
    is_full = np.bincount(codes + 1, minlength=len(names) + 1)[1:] >= FEW
    tail = len(names) - is_full[::-1].argmax()
    if is_numeric(column) and is_whole(column) and len(names) - tail > 2:  # as a few long axes give
        codes, names = codes.clip(max=tail), [*names[:tail], names[tail].split("–")[0] + "+"]
    return np.where(codes < 0, len(names), codes), names + ["no value"] * bool((codes < 0).any())
