"""How we tell users that something is wrong with what they gave us."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path


class InputError(ValueError):
    """The user's file or argument is at fault. The message gives place, cause and remedy."""


class InputWarning(UserWarning):
    """A doubt about the user's data, which did not stop the work."""


def warn(message: str) -> None:
    """Warn at the user's own call, however deep in the package we are."""
    package = str(Path(__file__).parent)
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def listing(items: Iterable[object], most: int = 40) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest if words else "none"


def counted(number: int, one: str, several: str = "") -> str:
    return f"1 {one}" if number == 1 else f"{number:,} {several or one + 's'}"


def unknown(kind: str, given: object, choices: Iterable[object], place: str = "") -> InputError:
    """The error for a name that is not among the valid ones."""
    names = [str(choice) for choice in choices]
    folded = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(str(given).casefold(), folded, n=1, cutoff=0.7)
    hint = f" Did you mean {folded[close[0]]}?" if close else ""
    opening = f"{place}: there" if place else "There"
    return InputError(f"{opening} is no {kind} {given!r}.{hint}\nChoose from: {listing(names)}.")


def whole_number(name: str, value: object, least: int) -> int:
    """An argument that must be an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def expect(value: object, kind: type, remedy: str) -> None:
    """An argument that must be of one of our classes, which are easily taken for one another."""
    if not isinstance(value, kind):
        given = "None" if value is None else type(value).__name__
        raise InputError(f"Expected {kind.__name__}, not {given}.\n{remedy}")


class Doubts:
    """Gathers the doubts about one file, so that each kind is told once, with its lines."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._found: dict[str, tuple[str, list[int]]] = {}

    def add(self, kind: str, line: int, message: str) -> None:
        self._found.setdefault(kind, (message, []))[1].append(line)

    def error(self, line: int, message: str, column: int | None = None) -> InputError:
        place = f"line {line}" if column is None else f"line {line}, column {column + 1}"
        return InputError(f"{self.name}, {place}: {message}")

    def messages(self) -> list[str]:
        told = []
        for message, (first, *others) in self._found.values():
            again = f" Likewise on {len(others):,} more: line {listing(others, 5)}."
            told.append(f"{self.name}, line {first}: {message}{again if others else ''}")
        return told

    def tell(self) -> None:
        for message in self.messages():
            warn(message)
