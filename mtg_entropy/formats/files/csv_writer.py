"""A table as CSV, in which numbers read back exactly and text is never a formula."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mtg_entropy.formats.files.atomic_file import write_text
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.values.cells import is_number

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

_ROWS = 10_000  # at a time, since each cell is a string in memory


def write_csv(path: PathLike, table: pd.DataFrame) -> None:
    """Write the columns of a table. Text that starts like a formula gets a leading apostrophe."""

    def pieces() -> Iterator[str]:
        yield ",".join(_csv_text(str(name)) for name in table.columns) + "\n"
        for start in range(0, len(table), _ROWS):
            columns = [_csv_cells(cells) for _, cells in table.iloc[start : start + _ROWS].items()]
            yield "\n".join(map(",".join, zip(*columns))) + "\n"

    write_text(path, pieces())


def _csv_cells(column: pd.Series) -> list[str]:
    """Each distinct text is formatted once, which is several times faster than `to_csv`."""
    if column.dtype.kind == "f":
        return shortest(column.to_numpy(float))
    codes, distinct = column.factorize()
    texts = [_csv_text(v) if isinstance(v, str) else str(v) for v in distinct.tolist()]
    texts.append("")  # a missing value has the code -1
    return list(map(texts.__getitem__, codes.tolist()))


def shortest(numbers: np.ndarray) -> list[str]:
    """The fewest digits that read back exactly. Each distinct number is spelt once."""
    import pandas as pd

    codes, distinct = pd.factorize(numbers)
    texts = f"{str(distinct.tolist())[1:-1]}, ".replace(".0, ", ", ").split(", ")  # and "" for NaN
    return list(map(texts.__getitem__, codes.tolist()))


def _csv_text(text: str) -> str:
    if looks_like_formula(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;"\t\n\r') else text


def looks_like_formula(text: str) -> bool:
    """A lone sign, such as the edge type `+`, and a signed number are harmless."""
    text = text.strip()
    return text.startswith(("=", "+", "-", "@")) and len(text) > 1 and not is_number(text)
