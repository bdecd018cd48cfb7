"""A cloud as text: a point a line. x, y and z come first, unless a heading says otherwise."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from itertools import chain, islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mtg_entropy.errors import InputError, Place, error_about
from mtg_entropy.formats.clouds.blocks import BLOCK, Blocks, check_count, cut_short
from mtg_entropy.formats.files.encodings import marked_encoding
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.values.cells import ERROR

_HEAD = 50  # lines
_NUMBER = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"


class Layout(NamedTuple):
    separator: str | None  # None for spaces
    columns: tuple[int, ...]  # of x, y and z
    width: int  # in cells

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.separator)


def text_blocks(path: Path) -> Blocks:
    with path.open("rb") as raw:
        encoding = marked_encoding(raw.read(2000)) or "utf-8"
        raw.seek(0)
        stream = io.TextIOWrapper(raw, encoding, errors="replace")
        head = [line.lstrip("\ufeff") for line in islice(stream, _HEAD)]
        skipped, layout = _layout(path, head)
        counts = [x.strip() for x in head[:skipped] if re.fullmatch(r"[0-9]{1,18}", x.strip())]
        n_declared, n_found = int(counts[-1]) if counts else 0, 0  # as a .pts file does
        check_count(path, n_declared)
        for points in points_in(path, chain(head[skipped:], stream), layout, skipped + 1):
            n_found += len(points)
            yield points, raw.tell() / path.stat().st_size
    if n_found < n_declared:
        raise cut_short(path, n_found, n_declared)


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip().strip('"') for cell in line.strip(" \n").split(separator)]


def _layout(path: Path, head: list[str]) -> tuple[int, Layout]:
    """From the last line that has three numbers. Also gives how many lines lie above the points."""
    for line, separator in product(reversed(head), (";", "\t", "|", None, ",")):
        row = _cells(line, separator)
        numbers = _are_numbers(row)
        if _is_comment(line) or sum(numbers) < 3 or (separator is None and row[0].endswith(",")):
            continue
        at, top = next(
            (at, _cells(x, separator))
            for at, x in enumerate(head)
            if not _is_comment(x) and sum(_are_numbers(_cells(x, separator))) >= 2
        )
        width = min(max(i for i, cell in enumerate(x) if cell) + 1 for x in (row, top))
        first = numbers.index(True)
        columns = _named_columns(path, head[:at], separator, width) or (first, first + 1, first + 2)
        return at, Layout(separator, columns, max(width, max(columns) + 1))
    raise error_about(
        path,
        "is no cloud: none of its first lines has three numbers.",
        "Give a PLY, LAS or LAZ file, or a text with x, y and z on each line.",
    )


def _are_numbers(row: list[str]) -> list[bool]:
    return [bool(re.fullmatch(_NUMBER, cell)) for cell in row]


def _is_comment(line: str) -> bool:
    """A spreadsheet's #VALUE! is none."""
    return line.startswith(("#", "//")) and not ERROR.match(line)


def _named_columns(
    path: Path, above: list[str], separator: str | None, width: int
) -> tuple[int, ...]:
    for at in reversed(range(len(above))):
        names = _cells(above[at].lstrip("#/ "), separator)
        found = [x for x in column_names.points(names).values() if len(x) == 3]
        if found:
            row_names = int(len(names) == width - 1)  # as R writes them
            return tuple(
                names.index(name) + row_names for name in min(found, key=lambda x: len(x[0]))
            )
        if {"x", "y", "z"} & set(map(column_names.key, names)):
            cause = "this heading does not name x, y and z once each."
            raise InputError(cause, "Name all three.", at=Place(str(path), at + 1))
    return ()


def points_in(
    path: Path, lines: Iterator[str], layout: Layout, number: int
) -> Iterator[np.ndarray]:
    """`number` is that of the first line."""
    while block := list(islice(lines, BLOCK)):
        try:
            points = _parsed(block, layout)
        except ValueError:
            points = _parsed_with_care(path, block, layout, number)
        if (
            not np.isfinite(points).all()
            or 0 < len(block[-1].split(layout.separator)) < layout.width
        ):
            points = _parsed_with_care(path, block, layout, number)
        number += len(block)
        yield points


def _parsed(lines: list[str], layout: Layout) -> np.ndarray:
    if layout.separator != "," and any("," in line for line in lines[:_HEAD]):
        lines = [line.replace(",", ".") for line in lines]
    if not any(map(str.strip, lines)):
        return np.zeros((0, 3))
    return np.loadtxt(
        lines,
        delimiter=layout.separator,
        usecols=layout.columns,
        ndmin=2,
        comments=None,
        quotechar='"',
    )


def _parsed_with_care(path: Path, lines: list[str], layout: Layout, first: int) -> np.ndarray:
    """Passes over comments and empty rows, and names the line of any other fault."""
    points = []
    for number, line in enumerate(lines, first):
        cells = layout.cells(line)
        if _is_comment(line) or not "".join(cells).strip("\0\x1a"):
            continue
        if len(cells) < layout.width:
            cause = f"this line has {len(cells)} of {layout.width} values, as if the file were cut."
            raise InputError(cause, "Copy or export it again.", at=Place(str(path), number))
        for cell in (point := [cells[i] for i in layout.columns]):
            if not re.fullmatch(_NUMBER, cell):
                cause = f"{cell[:30]!r} is no coordinate."
                raise InputError(cause, "Correct or remove this line.", at=Place(str(path), number))
        points.append([float(cell.replace(",", ".")) for cell in point])
    return np.array(points).reshape(-1, 3)
