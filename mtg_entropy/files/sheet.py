"""Any file as numbered rows of cells: the one door through which MTGs and tables come in."""

from __future__ import annotations

import gc
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mtg_entropy.errors import InputError, listing
from mtg_entropy.files import limits
from mtg_entropy.files.cells import is_number
from mtg_entropy.files.doubts import Doubts
from mtg_entropy.files.foreign import refuse_foreign, refuse_foreign_text
from mtg_entropy.files.text import PathLike, decode, read_bytes
from mtg_entropy.files.workbook import Grid, as_shown, is_workbook, read_workbook

Row = tuple[int, list[str]]

_MTG_SECTION = re.compile(r"\W*(CODE\W+FORM|(CLASSES|MTG)\s*:|SYMBOL\W+SCALE)", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: Callable[[], Iterator[Row]]
    separator: str
    doubts: Doubts
    text: str | None = None  # None for a workbook

    def may_hold(self, sign: str) -> bool:
        return self.text is None or sign in self.text

    @property
    def is_mtg(self) -> bool:
        lines = (" ".join(cells).strip() for _, cells in self.rows())
        uncommented = (line for line in lines if line and not line.startswith("#"))
        return any(_MTG_SECTION.match(line) for line in islice(uncommented, 200))


class Opening(NamedTuple):
    """How to open a file. `read_mtg` explains each."""

    encoding: str | None = None
    sheet: str | None = None
    skip_unreadable: bool = False
    columns: Mapping[str, str | None] | None = None


def read_sheet(path: PathLike, opening: Opening, doubts: Doubts | None = None) -> Sheet:
    data, (encoding, sheet, skips, _) = read_bytes(path), opening
    doubts = doubts or Doubts(str(path), "skip" if skips else "stop")
    refuse_foreign(data, Path(path))
    if is_workbook(data):
        return _choose(read_workbook(data, sheet, doubts), Path(path), doubts)
    if sheet is not None:
        raise InputError(f"{path} is a text file, so it has no sheet {sheet!r}. Leave that out.")
    text = decode(data, encoding, doubts)
    if not text.strip():
        raise InputError(f"{path} is empty. Check that it was saved or copied whole.")
    refuse_foreign_text(text, Path(path))
    separator = _separator(text)
    check_width(str(path), text[: 1 << 22].partition("\n")[0].count(separator) * (separator != " "))
    if text[:4].lower() == "sep=":  # a spreadsheet's own hint
        text = text[max(text.find("\n"), 0) :]
    rows = partial(_split_at_spaces, text) if separator == " " else partial(_split, text, separator)
    return Sheet(Path(path), rows, separator, doubts, text)


def check_width(name: str, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise InputError(
            f"{name} is over the limit of {limits.COLUMNS:,} columns.\n"
            "Give a row to each vertex, and a column to each variable."
        )


@contextmanager
def without_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycle: searching them for cycles is all waste."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _choose(grids: dict[str, Grid], path: Path, doubts: Doubts) -> Sheet:
    def as_sheet(grid: list[list[str]]) -> Sheet:
        return Sheet(path, lambda: enumerate(map(list, grid), 1), "\t", doubts)

    sheets = {name: as_sheet(grid.rows) for name, grid in grids.items()}
    candidates = [name for name in sheets if sheets[name].is_mtg] or list(sheets)
    if not candidates:
        raise InputError(f"{path} is empty. Check that it was saved or copied whole.")
    if len(candidates) > 1:
        raise InputError(
            f"{path} has several sheets with data.\n"
            f"Choose one with --sheet (sheet= in a script): {listing(candidates)}."
        )
    return as_sheet(as_shown(grids[candidates[0]], doubts))


def _separator(text: str) -> str:
    head = text[: 1 << 16]
    marked = re.match(r"(?i)sep=([\t;,|])", head) or re.search(
        r'(?im)^[^\w#\n]*(?:SYMBOL|ENTITY-CODE|TOPO)[" ]*([\t;,|])', head
    )
    if marked:
        return marked[1]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in head.split("\n")[:200] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")]
    is_spaced = _is_spaced(lines) and not any(map(_MTG_SECTION.match, lines))
    for separator in "\t;|,":
        holding = [line for line in lines if separator in line]
        # Numbers with decimal commas have no comma in their heading.
        decimals = all(re.fullmatch(r"\s*[-+]?\d+,\d+\s*", line) for line in holding)
        decimals |= separator == "," and is_spaced and not re.search(r",(?!\d)", "".join(lines))
        if len(holding) >= len(lines) / 2 and not decimals:
            return separator
    return " " if is_spaced else "\t"


def _is_spaced(lines: list[str]) -> bool:
    """Most lines have the same few words, with numbers or quotes, and are not one number each."""
    width, count = max(
        Counter(len(x.split()) for x in lines).items(), key=lambda x: x[::-1], default=(0, 0)
    )
    rows = [line for line in lines if len(line.split()) == width and not is_number(line)]
    has_values = (
        sum(any(x == '""' or is_number(x) for x in row.split()) for row in rows) >= count / 2
    )
    is_headed = len(lines[0].split()) > 1 or '"' in lines[0] if lines else False
    return width > 1 and count >= 0.8 * len(lines) - 1 and has_values and (is_headed or width > 2)


def _split_at_spaces(text: str) -> Iterator[Row]:
    for line, row in enumerate(re.finditer(r"(?m)^.*", text), 1):
        if '"' in row[0]:
            cells = re.findall(r'"((?:\\"|""|[^"])*)"|(\S+)', row[0])
            yield line, [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in cells]
        else:
            yield line, row[0].split() or [""]


def _split(text: str, separator: str) -> Iterator[Row]:
    """Like the csv module, but a stray quote or a ditto mark never swallows the rows below."""
    mark = re.escape(separator)
    quoted = re.compile(
        rf' *"(?![{mark}\n])((?:[^"\n]|"")*+|(?:[^"\t]|""){{0,10000}}+)" *(?=[{mark}\n]|\Z)'
    )
    plain = re.compile(rf"[^{mark}\n]*")
    if '"' not in text and len(text) < 1 << 24:  # the usual case, and small enough to hold twice
        yield from enumerate((row.split(separator) for row in text.split("\n")), 1)
        return
    line, start = 1, 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if '"' not in (row := text[start:end]):
            yield line, row.split(separator)
            line, start = line + 1, end + 1
            continue
        cells, at = list[str](), start
        while not cells or text[at - 1 : at] == separator:
            match = quoted.match(text, at) or plain.match(text, at)
            assert match  # `plain` matches the empty text
            cells.append(match[1].replace('""', '"') if match.re is quoted else match[0])
            at = match.end() + 1
        yield line, ["NA"] if row == '""' else cells  # how pandas marks a gap in a lone column
        line, start = line + text.count("\n", start, at), at
