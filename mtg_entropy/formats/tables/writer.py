"""A user's table, every row and value as it was, with more columns."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mtg_entropy.formats.files.csv_writer import shortest, write_csv
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.tables.table import Table


def write_annotated_table(
    table: Table, rows: np.ndarray, added: Mapping[str, np.ndarray], path: PathLike
) -> None:
    """`added` has a value for each of `rows`, and replaces columns of the same names."""
    table = table.as_given or table
    order = np.argsort([*table.lines, *(line for line, _ in table.aside)], kind="stable")
    found = {}
    for number, name in enumerate(table.columns):
        column = _with_decimal_points(table, name)
        if table.aside:
            column = np.append(column, np.array([row[number] for _, row in table.aside], object))
        found[name] = pd.Series(column[order], dtype=column.dtype)
    is_given = rows < len(table)
    for name, values in added.items():
        column = np.full(len(order), np.nan)
        column[rows[is_given]] = values[is_given]
        found[name] = column[order]
    write_csv(path, pd.DataFrame(found).rename(columns=table.twins))


def _with_decimal_points(table: Table, name: str) -> np.ndarray:
    """Beside our own numbers, 1,231 would come back as 1231."""
    typed, column = table.columns[name], table.cells(name)
    if not isinstance(typed, str) or not re.search(r"\d,\d{3}\b|\.\d{3}[.,]\d", typed):
        return column
    numbers = table.numbers_among_text(name)
    if np.isfinite(numbers).sum() < pd.notna(table.text(name)).sum() / 2:
        return column
    is_respelt = np.isfinite(numbers) & ~np.array(
        ["," not in x and x.count(".") < 2 for x in column]
    )
    return np.where(is_respelt, np.array(shortest(numbers), object), column)
