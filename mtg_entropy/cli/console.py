"""Results go to standard output; progress, warnings and errors to standard error."""

from __future__ import annotations

import io
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mtg_entropy.errors import InputWarning

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks many letters
            stream.reconfigure(errors="backslashreplace")
    told = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(f"Warning: {message}")

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show


def say(text: str) -> None:
    """Text from a user's file stays text: it cannot steer the terminal."""
    print(_CONTROL.sub("?", text))


def tell(text: str) -> None:
    print(_CONTROL.sub("?", text), file=sys.stderr)


@contextmanager
def progress_bar(title: str) -> Iterator[None]:
    """Shows what the fitting layer reports. It vanishes at the end, and stays out of log files."""
    from rich import progress
    from rich.console import Console

    from mtg_entropy.workers.progress import listening

    screen = Console(stderr=True)
    columns = (
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=screen, transient=True, disable=not screen.is_terminal
    ) as bar:
        task = bar.add_task(title, total=None)

        def update(stage: str, done: int, total: int) -> None:
            # Never quite complete, or the clock would stop between two stages.
            bar.update(task, description=stage, completed=done, total=total + 0.01)

        with listening(update):
            yield
