"""Progress bars: at a terminal, in a notebook, and nowhere else."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from html import escape
from typing import Any

from mtg_entropy.runtime.workers.progress import Listener, is_heard, listening

_LONG, _BETWEEN_UPDATES = 0.5, 0.2  # seconds
_wishes = {"shown": True}


def show_progress(shown: bool = True) -> None:
    """Turn the progress bars on or off. So does MTG_ENTROPY_PROGRESS=0 in the environment."""
    _wishes["shown"] = bool(shown)


@contextmanager
def progress_bar(title: str = "") -> Iterator[None]:
    """Shows what is reported within: at once under a `title`, or else once the work proves long."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    has_place = hasattr(shell, "kernel") or bool(sys.stderr and sys.stderr.isatty())
    is_wished = _wishes["shown"] and os.environ.get("MTG_ENTROPY_PROGRESS") != "0"
    if is_heard() or not (has_place and is_wished):
        yield
        return
    start, bars = time.monotonic(), list[Listener]()
    bar: AbstractContextManager[Listener] = (
        _in_notebook if hasattr(shell, "kernel") else _at_terminal
    )(start)
    with ExitStack() as stack:

        def update(stage: str, done: int, total: int) -> None:
            if not bars and (title or time.monotonic() - start > _LONG):
                bars.append(stack.enter_context(bar))
            if bars:
                bars[0](stage, done, total)

        if title:
            update(title, 0, 0)
        with listening(update):
            yield


@contextmanager
def _at_terminal(start: float) -> Iterator[Listener]:
    """It vanishes at the end."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn("line"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    screen = Console(stderr=True)
    with progress.Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        bar.tasks[0].start_time = start

        def update(stage: str, done: int, total: int) -> None:
            # Never quite complete, or the clock would stop between two stages.
            bar.update(
                task, description=stage, completed=done, total=total + 0.01 if total else None
            )

        yield update


@contextmanager
def _in_notebook(start: float) -> Iterator[Listener]:
    """Plain HTML, which needs no widgets."""
    from IPython.display import display

    def shown(stage: str, done: int, total: int) -> dict[str, Any]:
        text = f"{stage}, {time.monotonic() - start:.0f} s"
        html = f'<progress value="{done}" max="{total or 1}"></progress> {escape(text)}'
        return {"text/html": html, "text/plain": f"{text}: {done / (total or 1):.0%}"}

    handle, last = display(shown("Working", 0, 1), raw=True, display_id=True), 0.0

    def update(stage: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _BETWEEN_UPDATES:
            handle.update(shown(stage, done, total), raw=True)
            last = time.monotonic()

    end = "Stopped", 0, 1
    try:
        yield update
        end = "Done", 1, 1
    finally:
        handle.update(shown(*end), raw=True)
