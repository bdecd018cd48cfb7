"""What a cell's text means: nothing, a number, a flag or a date."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Collection, Iterable

MISSING_TEXT = frozenset(
    {"", "NA", "na", "N/A", "n/a", "#N/A", "#NA", "<NA>", "NaN", "nan", "NULL", "null"}
)
_MISSING_NUMBER = frozenset(
    {word.lower() for word in MISSING_TEXT} | {"none", "n.a.", "nd", "-", "--", "–", "—", "?", "."}
)
ERROR = re.compile(r"#(N/?A|[A-Z/0]{3,8}[!?])")  # of a spreadsheet, such as #DIV/0!
FLAGS = {
    **dict.fromkeys(("1", "true", "t", "yes", "y", "vrai", "oui"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n", "faux", "non"), False),
}

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?inf(inity)?", re.I | re.ASCII)
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)?", re.I)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+({decimal}\d+)?")
    for mark, decimal in ((",", r"\."), (".", ","), (" ", "[.,]"), ("'", "[.,]"))
}
_THREE_DIGITS = re.compile(r"[.,]\d{3}\b")
_TYPOGRAPHY = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})


class AmbiguousNumber(ValueError):
    """1,234 where nothing tells decimals from thousands, or 1.234 among decimal commas."""

    remedy = "Its mark could be for decimals or thousands: use one decimal mark, and no other."


def folded(heading: str) -> str:
    """`Edge Type` is `edge_type`."""
    return re.sub(r"[\s-]+", "_", heading.casefold())


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that some unambiguous numbers show, if they agree."""
    seen, has_comma = set(), False
    for cell in map(str.strip, cells):
        if "," in cell and _DECIMAL_COMMA.fullmatch(cell):
            has_comma = True
            seen |= set() if _GROUPED[","].fullmatch(cell) else {","}
        elif "." in cell and _PLAIN.fullmatch(cell) and not _GROUPED["."].fullmatch(cell):
            seen.add(".")
    if not seen and has_comma and separator == ";":  # spreadsheets use it where the comma is taken
        return ","
    return seen.pop() if len(seen) == 1 else None


def column_mark(column: Collection[str], in_file: Callable[[], str | None]) -> str | None:
    """For a column with a number such as 1,234 or 1.234: its own mark, or else its file's."""
    if not any(_THREE_DIGITS.search(cell) for cell in column):
        return None
    return decimal_mark(column, "") or in_file()


def number(cell: str, mark: str | None = None) -> float | None:
    """The number in a cell, or None if it is missing. Anything else is a ValueError."""
    text = cell.translate(_TYPOGRAPHY).strip().removeprefix("'")
    if _PLAIN.fullmatch(text):
        if mark == "," and _GROUPED["."].fullmatch(text):
            raise AmbiguousNumber(cell)
        return float(text)
    if text.lower() in _MISSING_NUMBER:
        return None
    if _DECIMAL_COMMA.fullmatch(text):
        if mark == "," or not _GROUPED[","].fullmatch(text):
            return float(text.replace(",", "."))
        if mark is None:
            raise AmbiguousNumber(cell)
    for group, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            return float(text.replace(group, "").replace(",", "."))
    raise ValueError(cell)


def is_number(cell: str) -> bool:
    try:
        return number(cell, ".") is not None
    except ValueError:
        return False


def date(text: object) -> datetime.date | None:
    """A day-first or year-first date. A bare year or month stands for its first day."""
    parts = re.split(r"[-/.]", str(text).strip().split(" ")[0])
    if len(parts) > 3 or not all(part.isdecimal() and len(part) <= 4 for part in parts):
        return None
    year, month, day = [*map(int, parts if len(parts[0]) == 4 else parts[::-1]), 1, 1][:3]
    if year < 100:
        year += 1900 if year >= 70 else 2000
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
