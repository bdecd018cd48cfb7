"""A table from a file, a DataFrame, a Series or an array, with its columns typed on demand."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, unknown, warn
from mtg_entropy.files import cells
from mtg_entropy.files.doubts import Doubts
from mtg_entropy.files.output import looks_like_formula
from mtg_entropy.files.sheet import Opening, Row, Sheet, read_sheet
from mtg_entropy.forest.missing import Code, retyped, without
from mtg_entropy.forest.values import FEW_VALUES, as_column

_UNIT = re.compile(r"\(.*\)|\[.*\]|[mcdµ]?m[23²³]?|[mk]?g|%|°C?|deg|years?|units?|count|-", re.I)
_TOTAL = re.compile(r"(grand )?totals?|sum|somme|mean|average|moyenne", re.I)


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, np.ndarray]
    lines: np.ndarray  # 0 where there is no file
    index: pd.Index | None = None
    path: Path | None = None
    separator: str | None = None  # set where the columns are still the text of a file
    missing: tuple[Code, ...] = ()  # codes for no value, among the measures

    def place(self, row: int) -> str:
        return (
            f"{self.name}, line {self.lines[row]}" if self.lines[row] else f"{self.name}, row {row}"
        )

    def text(self, name: str) -> np.ndarray:
        """A column as it stands, with None for what is missing."""
        if name not in self.columns:
            raise unknown("column", name, self.columns, self.name)
        if self.separator is None:
            return as_column(self.columns[name])
        codes, texts = pd.factorize(self.columns[name])
        return np.array([_cleaned(text) for text in texts], dtype=object)[codes]

    def values(self, name: str) -> np.ndarray:
        """A column as numbers if it spells numbers, else as text."""
        column = without(self.text(name), self.missing)
        if self.separator is None:
            return retyped(column) if self.missing else column
        codes, texts = pd.factorize(column)
        numbers, unread, mark = [], [], cells.column_mark(texts, lambda: self._decimal_mark)
        for code, text in enumerate(texts):
            try:
                numbers.append(cells.number(text, mark))
            except cells.AmbiguousNumber as error:
                place = self.place(codes.tolist().index(code))
                raise InputError(f"{place}: {name} holds {text!r}.\n{error.remedy}") from None
            except ValueError:
                unread.append(code)
        if not unread:
            return np.array([*numbers, None], dtype=float)[codes]
        if all(text.lower() in ("true", "false") for text in texts):
            return np.array([*(t.lower() == "true" for t in texts), None], dtype=float)[codes]
        is_text = np.isin(codes, unread)
        if is_text.sum() <= (codes >= 0).sum() / 2:
            row = int(is_text.argmax())
            cause = f"{self.place(row)}: {name} holds {column[row][:40]!r} among numbers"
            if len(texts) > FEW_VALUES or not is_text.sum() > 1:
                raise InputError(
                    f"{cause}.\nWrite a number without its unit, or leave the cell empty."
                )
            warn(f"{cause}; the column is taken as text.")
        return column

    def values_or_text(self, name: str) -> np.ndarray:
        """For a column that need not be a measure, where text among numbers is only a doubt."""
        try:
            return self.values(name)
        except InputError as error:
            warn(f"{str(error).splitlines()[0][:-1]}; the column is taken as text.")
            return self.text(name)

    @cached_property
    def _decimal_mark(self) -> str | None:
        return cells.decimal_mark(set(chain(*self.columns.values())), self.separator or "")


def _cleaned(text: str) -> str | None:
    text = text.strip()
    if text.startswith("'") and looks_like_formula(text[1:]):  # as our CSV files protect it
        text = text[1:]
    return None if text in cells.MISSING_TEXT else text


def as_table(data: Any, opening: Opening | None = None) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, str | os.PathLike):
        data = read_sheet(data, opening or Opening())
    if isinstance(data, Sheet):
        return _from_sheet(data)
    frame = _as_frame(data)
    if {"vertex", "tree"} & (set(frame.index.names) - set(frame.columns)):
        frame = frame.reset_index()
    if frame.empty or not frame.columns.is_unique:
        raise InputError(
            "The table is empty, or has two columns of one name. Check how it was made."
        )
    columns = {str(name): column.to_numpy() for name, column in frame.items()}
    return Table("the table", columns, np.zeros(len(frame), int), frame.index)


def _as_frame(data: Any) -> pd.DataFrame:
    if hasattr(type(data), "max_scale"):
        raise InputError("This is a graph, not a table. Use Forest.from_mtg(g).")
    if isinstance(data, pd.Series):
        return data.to_frame("x" if data.name is None else data.name)
    try:
        if isinstance(data, pd.DataFrame | Mapping):
            return pd.DataFrame(data)
        if isinstance(data, list | tuple) and data and all(np.ndim(x) > 0 for x in data):
            sequences = [_as_frame(x).assign(tree=tree) for tree, x in enumerate(data)]
            return pd.concat(sequences, ignore_index=True)
        if np.ndim(data) == 1:
            return pd.DataFrame({"x": data})
        if np.ndim(data) == 2:
            frame = pd.DataFrame(data)
            return frame.add_prefix("x") if frame.shape[1] > 1 else frame.set_axis(["x"], axis=1)
    except ValueError as error:
        raise InputError(f"This is not a table: {error}.") from None
    raise InputError(
        f"Expected a table, not a {type(data).__name__}.\n"
        "Give a path, a DataFrame, a Series, an array, or a list of sequences."
    )


def _from_sheet(sheet: Sheet) -> Table:
    doubts = sheet.doubts
    if sheet.is_mtg:
        raise InputError(f"{doubts.name} is an MTG file. Use Forest.from_mtg(read_mtg(path)).")
    rows = [row for row in sheet.rows() if _has_content(row[1])]
    at = _heading_row(rows[:50])
    heading = [] if at < 0 else [cell.strip() for cell in rows[at][1]]
    body = [row for row in islice(rows, at + 1, None) if row[1] != rows[at][1] or at < 0]
    body = _without_units_and_totals(body, doubts) if heading else body
    if not body:
        raise InputError(f"{doubts.name} holds no rows of values. Check that it was saved whole.")
    filled = list(zip_longest(*(row for _, row in body), fillvalue=""))
    columns = {}
    for number, (name, texts) in enumerate(zip_longest(heading, filled)):
        texts = texts or ("",) * len(body)
        if not name and not any(map(str.strip, texts)):
            continue
        if heading and number >= len(heading):
            line = next(line for (line, _), text in zip(body, texts) if text.strip())
            raise doubts.error(
                line,
                "this row has more cells than the heading.\n"
                "Quote a value that holds the separator.",
            )
        name = _cleaned(name or "") or (f"column{number + 1}" if heading else f"x{number}")
        if name in columns:
            raise doubts.error(rows[at][0], f"two columns are named {name}.\nRename one.", number)
        columns[name] = np.array(texts, dtype=object)
    if not heading:
        doubts.add(
            "heading", body[0][0], f"there is no heading; the columns are {', '.join(columns)}."
        )
    for line, row in body if len(set(map(len, (row for _, row in body)))) > 1 else ():
        if len(row) < len(heading) and any(heading[len(row) :]):
            doubts.add("short", line, "this row is short of cells; the last ones are missing.")
    lines = np.array([line for line, _ in body])
    for line in lines[:-1][np.diff(lines) > 1].tolist() if len(columns) == 1 else ():
        doubts.add("gap", line + 1, "this line is skipped. If it is a missing value, write NA.")
    doubts.tell()
    return Table(doubts.name, columns, lines, None, sheet.path.resolve(), sheet.separator)


def _without_units_and_totals(body: list[Row], doubts: Doubts) -> list[Row]:
    """A spreadsheet often has units under its heading, and sums at its foot."""
    filled = [cell.strip() for cell in body[0][1] if cell.strip()] if len(body) > 1 else []
    if filled and all(map(_UNIT.fullmatch, filled)) and any(map(cells.is_number, body[1][1])):
        doubts.add("units", body.pop(0)[0], "this row is taken for units, and left out.")
    while (
        len(body) > 1
        and _TOTAL.fullmatch(body[-1][1][0].strip())
        and any(map(cells.is_number, body[-1][1]))
    ):
        doubts.add("total", body.pop()[0], "this row is taken for a summary, and left out.")
    return body


def _has_content(row: list[str]) -> bool:
    text = "".join(row).strip()
    return bool(text) and (not text.startswith(("#", "```")) or text.startswith("#N/A"))


def _heading_row(rows: list[Row]) -> int:
    """The heading, below any title; -1 if the rows start with numbers."""
    filled = [[cell.strip() for cell in row if cell.strip()] for _, row in rows]
    for at, row in enumerate(filled):
        if {"vertex", "parent"} <= set(map(str.lower, row)):
            return at
    width = Counter(map(len, filled)).most_common(1)[0][0] if filled else 0
    numeric = [all(map(cells.is_number, row)) for row in filled]
    if width == 1 and all(len(row) == 1 for row in filled) and any(numeric):
        above = [at for at in range(numeric.index(True)) if filled[at][0] not in cells.MISSING_TEXT]
        return above[-1] if above else -1
    at = next((at for at, row in enumerate(filled) if len(row) >= width), 0)
    has_unnamed_index = (
        at > 0 and len(filled[at - 1]) == width - 1 and not rows[at - 1][1][0].strip()
    )
    return at - 1 if has_unnamed_index or (filled and numeric[at]) else at
