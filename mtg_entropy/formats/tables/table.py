"""A table from a file or from memory, with its columns typed on demand."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, Place, place_of, placed, unknown, warn
from mtg_entropy.formats.files.csv_writer import looks_like_formula, shortest
from mtg_entropy.formats.files.doubts import Doubts
from mtg_entropy.formats.files.separators import Row, stretches
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import FEW_VALUES, as_column
from mtg_entropy.formats.values.glossary import Glossary
from mtg_entropy.formats.values.missing_codes import Code, retyped, without


@dataclass(frozen=True, eq=False)
class Table:
    doubts: Doubts
    columns: dict[str, str | np.ndarray]  # those of a file are its cells joined by NUL
    lines: np.ndarray  # 0 where there is no file
    index: pd.Index | None = None
    path: Path | None = None
    separator: str = ""
    aside: tuple[Row, ...] = ()  # rows that are no vertices: units, totals and empty ones
    gaps: tuple[int, ...] = ()  # the lines that were skipped among the rows
    remarks: tuple[str, ...] = ()  # how its heading was understood
    declared: tuple[str, ...] = ()  # its variables, if it says which they are
    twins: Mapping[str, str] = field(default_factory=dict)  # the heading that each shares
    as_given: Table | None = None  # without the rows that stand for skipped positions
    up: str | None = None  # the axis that points up, if its format says so
    unit: str = ""  # of its lengths, likewise
    void: tuple[Code, ...] = ()  # the codes for no value, with which a row may pad its sequence
    glossary: Glossary = field(default_factory=Glossary)
    _texts: dict[str, np.ndarray] = field(default_factory=dict)
    _bare: dict[str, np.ndarray | None] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        return self.doubts.name

    def place(self, row: int) -> Place:
        line = self.lines[row]
        return Place(self.name, line) if line else Place(self.name, None, f"row {row}")

    def fault(
        self,
        kind: str,
        rows: np.ndarray,
        error_at: Callable[[int], InputError],
        lost: str,
        *,
        has_one_cause: bool = False,
    ) -> None:
        """An error that spoils some rows only. If this returns, leave out what is `lost`."""
        for row in rows.tolist():
            error = error_at(row)
            if self.doubts.policy == "stop":
                raise placed(error, self.place(row))
            line = int(self.lines[row])
            self.doubts.fault(kind, line, error.cause, error.remedy, has_one_cause=has_one_cause)
            self.doubts.lose(line, error.cause, lost)

    def with_columns(self, columns: Mapping[str, np.ndarray], lines: np.ndarray) -> Table:
        """Other rows, from the same file."""
        found = {name: joined(x) if self.path else x for name, x in columns.items()}
        return replace(self, columns={**found}, lines=lines, index=None, _texts={}, _bare={})

    def cells(self, name: str) -> np.ndarray:
        """A column as it was typed."""
        if name not in self.columns:
            raise unknown("column", name, self.columns, self.name)
        column = self.columns[name]
        return np.array(column.split("\0"), object) if isinstance(column, str) else column

    def text(self, name: str) -> np.ndarray:
        """The same trimmed, with None for what is missing."""
        if self.path is None:
            return as_column(self.cells(name))
        if name not in self._texts:
            codes, texts = pd.factorize(self.cells(name))
            self._texts[name] = np.array([cleaned(text) for text in texts], dtype=object)[codes]
        return self._texts[name]

    def values(self, name: str) -> np.ndarray:
        """Numbers if the column spells numbers, or else text."""
        if self.path is None:
            return self.text(name)
        if (numbers := self._bare_numbers(name)) is not None:
            return numbers
        numbers, unread = self._numbers(column := self.text(name), most_unread=1)
        return column if unread else numbers

    def measures(
        self, name: str, missing: tuple[Code, ...] = (), may_skip: bool = True
    ) -> np.ndarray:
        """The values of a variable, in which text among numbers is an error."""
        if self.path is None:
            return retyped(without(self.text(name), missing)) if missing else self.text(name)
        if (numbers := self._bare_numbers(name)) is not None:
            return without(numbers, missing)
        numbers, unread = self._numbers(column := without(self.text(name), missing))
        rows, texts = np.flatnonzero(pd.Index(column).isin(unread)), pd.Series(column).dropna()
        if not any(isinstance(error, cells.AmbiguousNumber) for error in unread.values()):
            if len(rows) > len(texts) / 2:
                return column
            if len(rows) > 1 and texts.nunique() <= FEW_VALUES:
                cause = f"{name} holds {column[rows[0]][:40]!r} among numbers."
                warn(f"{cause} The column is taken as text.", at=self.place(rows[0]))
                return column

        def error_at(row: int) -> InputError:
            if isinstance(error := unread[column[row]], cells.AmbiguousNumber):
                return InputError(f"{name} holds {column[row]!r}.", error.remedy)
            return InputError(
                f"{name} holds {column[row][:40]!r} among numbers.",
                "Write a number without its unit, or leave the cell empty.",
            )

        if len(rows) and not may_skip:
            raise placed(error_at(rows[0]), self.place(rows[0]))
        self.fault(f"value {name}", rows, error_at, "that value")
        return numbers

    def measures_or_text(self, name: str) -> np.ndarray:
        """For a column that need not be a measure, where text among numbers is only a doubt."""
        try:
            return self.measures(name, may_skip=False)
        except InputError as error:
            warn(f"{error.cause} The column is taken as text.", at=place_of(error))
            return self.text(name)

    def numbers_among_text(self, name: str) -> np.ndarray:
        """Of a file's column, with NaN for what spells no number."""
        return self._numbers(self.text(name))[0]

    def _bare_numbers(self, name: str) -> np.ndarray | None:
        """A whole column at once, if it holds nothing but plain numbers and gaps, as most do."""
        if name not in self._bare:
            text = str(self.columns.get(name, "?"))
            is_clear = "." not in text or self._decimal_mark != ","
            self._bare[name] = _plain_numbers(text) if is_clear else None
        return self._bare[name]

    def _numbers(
        self, column: np.ndarray, most_unread: float = np.inf
    ) -> tuple[np.ndarray, dict[str, ValueError]]:
        """With NaN for the texts that spell none; and why each does not."""
        codes, texts = pd.factorize(column)
        if all(text.lower() in ("true", "false") for text in texts):
            return np.array([*(t.lower() == "true" for t in texts), None], float)[codes], {}
        numbers, unread = np.full(len(texts) + 1, np.nan), {}
        mark = cells.column_mark(texts, lambda: self._decimal_mark)
        for code, text in enumerate(texts):
            try:
                numbers[code] = cells.number(text, mark)
            except ValueError as error:
                unread[text] = error.with_traceback(None)
                if len(unread) >= most_unread:
                    break
        return numbers[codes], unread

    @cached_property
    def _decimal_mark(self) -> str | None:
        if not any(re.search(r",\d", str(text)) for text in self.columns.values()):
            return None
        texts = {text for name in self.columns for text in self.cells(name)}
        return cells.decimal_mark(texts, self.separator)


def joined(column: np.ndarray) -> str:
    """As a table from a file holds it."""
    if column.dtype.kind in "biuf":
        return "\0".join(shortest(column.astype(float)))
    return "\0".join(["" if pd.isna(x) else str(x) for x in column.tolist()])


def cleaned(text: str) -> str | None:
    text = text.strip()
    if text.startswith("'") and looks_like_formula(text[1:]):  # as our CSV files protect it
        text = text[1:]
    return None if text in cells.MISSING_TEXT else text


def _plain_numbers(text: str) -> np.ndarray | None:
    found = []
    for part in stretches(text, "\0"):
        if part.replace("NA", "").encode(errors="replace").translate(None, b"0123456789.eE+- \0"):
            return None
        filled = f"\0{part}\0".replace("\0\0", "\0NA\0").replace("\0\0", "\0NA\0")
        line = filled.replace("NA", "nan").replace("\0", ",")
        try:
            found.append(np.loadtxt([f"0{line}0"], delimiter=",")[1:-1])
        except ValueError:
            return None
    return np.concatenate(found)
