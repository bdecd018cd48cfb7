"""The heading of a table, from its first rows: where it is, and what programs leave out of it."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from mtg_entropy.formats.files.separators import Row
from mtg_entropy.formats.files.sheet import Sheet
from mtg_entropy.formats.tables.column_names import is_parent, key
from mtg_entropy.formats.values import cells

_ROWS = 50
_SWC = ["id", "type", "x", "y", "z", "radius", "parent"]
_TREE_QSM = ["radius", "length", *(f"{p}_{c}" for p in ("start", "axis") for c in "xyz")]
_TREE_QSM += ["parent", "extension"]
_BRANCH = ["branch", "branch_order", "position_in_branch"]
_TREE_QSM_ENDS = {  # by the number of further columns, which changed with its versions
    4: [*_BRANCH, "added"],
    5: ["added", "unmod_radius", *_BRANCH],
    7: [*_BRANCH, "mad", "surf_cov", "added", "unmod_radius"],
}


class Heading(NamedTuple):
    names: list[str]  # none, if the rows start with numbers
    line: int = 0  # the rows of values come after it
    remark: str = ""


def find_heading(sheet: Sheet) -> Heading:
    rows = list(islice((row for row in sheet.rows() if has_content(row[1])), _ROWS))
    at = _heading_row(rows)
    if at < 0:
        return _unwritten(sheet, rows)
    line, names = rows[at][0], [cell.strip() for cell in rows[at][1]]
    body = [row for _, row in rows[at + 1 :]]
    if {"startpoint", "axisdirection"} <= set(map(key, names)):  # each heads three columns
        triples = {"startpoint": _TREE_QSM[2:5], "axisdirection": _TREE_QSM[5:8]}
        if body and len(body[0]) >= len(list(filter(None, names))) + 4:
            names = [part for name in names for part in triples.get(key(name), [name])]
    elif _has_row_names(sheet, names, body):
        return Heading(["", *names], line, "the heading is one cell short, for R's row names")
    return Heading(names, line)


def has_content(row: list[str]) -> bool:
    text = "".join(row).strip()
    return bool(text) and (not text.startswith(("#", "```")) or bool(cells.ERROR.match(text)))


def _heading_row(rows: list[Row]) -> int:
    """The heading, below any title; -1 if the rows start with numbers."""
    filled = [[cell.strip() for cell in row if cell.strip()] for _, row in rows]
    if not filled:
        return -1
    width = Counter(map(len, filled)).most_common(1)[0][0]
    for at, row in enumerate(filled):
        if len(row) > max(width / 2, 1) and any(map(is_parent, row)):
            return at
    if {len(row) for row in filled} == {1} and filled[0] in filled[1:]:  # a heading comes once
        return -1
    numeric = [all(map(cells.is_number, row)) for row in filled]
    if width == 1 and all(len(row) == 1 for row in filled) and any(numeric):
        texts = Counter(row[0] for row in filled)  # what comes again is a value
        above = [at for at in range(numeric.index(True)) if filled[at][0] not in cells.MISSING_TEXT]
        above = list(takewhile(lambda at: texts[filled[at][0]] == 1, above)) or above[:1]
        return above[-1] if above else -1
    at = next(at for at, row in enumerate(filled) if len(row) >= width)
    if at > 0 and len(filled[at - 1]) == width - 1:  # the first column has no name
        has_values = any(cells.is_number(x) or x == "NA" for x in filled[at])
        if has_values or not rows[at - 1][1][0].strip():
            return at - 1
    is_values = all(cells.is_number(x) or x in cells.MISSING_TEXT for x in filled[at])
    is_values = is_values or _is_like_the_rest(filled[at], filled[at + 1 :])
    return at - 1 if is_values else at


def _is_like_the_rest(first: list[str], others: list[list[str]]) -> bool:
    """Its numbers stand over numbers, and each of its words comes again below."""
    others = [row for row in others if len(row) == len(first) and row != first]
    columns = list(zip(first, zip(*others)))
    return bool(columns) and all(
        all(map(cells.is_number, below[:5])) if cells.is_number(cell) else cell in below
        for cell, below in columns
    )


def _has_row_names(sheet: Sheet, names: list[str], body: list[list[str]]) -> bool:
    """With commas and no quotes, such rows rather hold decimal commas."""
    return (
        {len(row) for row in body} == {len(names) + 1}
        and len({row[0].strip() for row in body} - {""}) == len(body)
        and any(row[-1].strip() for row in body)
        and (sheet.separator != "," or sheet.may_hold('"'))
    )


def _unwritten(sheet: Sheet, rows: list[Row]) -> Heading:
    """The columns of a known layout, or those that a comment names."""
    widths = {len(list(filter(str.strip, row))) for _, row in rows}
    try:
        width, numbers = min(widths), np.array([row[: min(widths)] for _, row in rows], float)
    except ValueError:
        return Heading([])
    for line, row in reversed(list(takewhile(lambda row: row[0] < rows[0][0], sheet.rows()))):
        names = re.findall(r"[^#\s,;]+", " ".join(row))
        if len(names) == width and any(map(is_parent, names)):
            return Heading(names, line, "the heading is in a comment")
    if width == 7 and (sheet.path.suffix.lower() == ".swc" or _is_swc(numbers)):
        return Heading(_SWC, 0, "read as SWC")
    if width >= 10 and _is_tree_qsm(numbers):
        return Heading(_TREE_QSM + _last_names(numbers[:, 10:]), 0, "read as TreeQSM's")
    return Heading([])


def _last_names(numbers: np.ndarray) -> list[str]:
    """Version 2.3 and aRchi write the same five in two orders. Only a radius has fractions."""
    if numbers.shape[1] == 5 and (numbers[:, 4] % 1).any():
        return [*_BRANCH, "added", "unmod_radius"]
    return _TREE_QSM_ENDS.get(numbers.shape[1], [])


def _is_swc(numbers: np.ndarray) -> bool:
    ids, parents = numbers[:, 0], numbers[:, 6]
    is_linked = parents[0] == -1 and np.isin(parents, [-1, *ids]).all() and (parents < ids).all()
    return bool(is_linked and len(set(ids)) == len(ids) > 1)


def _is_tree_qsm(numbers: np.ndarray) -> bool:
    has_axes = np.allclose(np.linalg.norm(numbers[:, 5:8], axis=1), 1, atol=0.02)
    return bool(has_axes and numbers[0, 8] == 0 and (numbers[:, 8:10] % 1 == 0).all())
