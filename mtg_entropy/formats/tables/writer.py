"""A user's table, every row and value as it was, with more columns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mtg_entropy.formats.files.csv_writer import write_csv
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.tables.table import Table


def write_annotated_table(
    table: Table, rows: np.ndarray, added: Mapping[str, np.ndarray], path: PathLike
) -> None:
    """`added` has a value for each of `rows`, and replaces columns of the same names."""
    order = np.argsort([*table.lines, *(line for line, _ in table.aside)], kind="stable")
    found = {}
    for number, name in enumerate(table.columns):
        column = table.cells(name)
        if table.aside:
            column = np.append(column, np.array([row[number] for _, row in table.aside], object))
        found[name] = pd.Series(column[order], dtype=column.dtype)
    for name, values in added.items():
        column = np.full(len(order), np.nan)
        column[rows] = values
        found[name] = column[order]
    write_csv(path, pd.DataFrame(found))
