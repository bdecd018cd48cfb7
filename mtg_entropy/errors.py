"""How we tell users that something is wrong with what they gave us."""

from __future__ import annotations

import contextlib
import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from math import inf
from numbers import Integral
from pathlib import Path


class InputError(ValueError):
    """The user's file or argument is at fault. The message gives place, cause and remedy."""


class InputWarning(UserWarning):
    """A doubt about the user's data, which did not stop the work."""


_held: ContextVar[dict[str, tuple[str, list[str]]] | None] = ContextVar("held", default=None)
_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


def warn(message: str, kind: str = "", place: str = "") -> None:
    """Warn at the user's own call, however deep in the package we are.

    Within `warnings_by_kind`, a later warning of the same `kind` only adds its `place`.
    """
    if kind and (held := _held.get()) is not None:
        held.setdefault(kind, (message, []))[1].append(place)
        return
    if (withheld := _withheld.get()) is not None:
        withheld.append(message)
        return
    ours = str(Path(__file__).parent), contextlib.__file__
    frame, level = sys._getframe(), 1  # noqa: SLF001
    while frame.f_back and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextlib.contextmanager
def warnings_by_kind() -> Iterator[None]:
    """So that fifty files with the same habit give one warning."""
    held: dict[str, tuple[str, list[str]]] = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
    for message, places in held.values():
        others = list(dict.fromkeys(places))[1:]
        again = f"\n  Likewise in {counted(len(others), 'more file')}: {listing(others, 8)}."
        warn(message + again if others else message)


@contextlib.contextmanager
def withheld_warnings() -> Iterator[list[str]]:
    """For a trial, whose doubts matter only if it becomes the result."""
    withheld: list[str] = []
    token = _withheld.set(withheld)
    try:
        yield withheld
    finally:
        _withheld.reset(token)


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


def whole_number(name: str, value: object, least: int, most: float = inf) -> int:
    """An argument that must be an integer from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if int(value) > most:
        raise InputError(f"{name} is {int(value):,}, over the limit of {most:,}. Ask for fewer.")
    return int(value)


def expect(value: object, kind: type, remedy: str) -> None:
    """An argument that must be of one of our classes, which are easily taken for one another."""
    if not isinstance(value, kind):
        given = "None" if value is None else type(value).__name__
        raise InputError(f"Expected {kind.__name__}, not {given}.\n{remedy}")
