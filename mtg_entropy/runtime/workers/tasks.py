"""Whoever runs tasks. Each task carries its own seed, and results come back in order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from mtg_entropy.runtime.workers.progress import listening, report

Result = TypeVar("Result")
Task = tuple[Any, ...]


class Workers:
    """Runs tasks in the caller's thread."""

    count = 1

    def map(
        self, function: Callable[..., Result], shared: Any, tasks: Sequence[Task], title: str
    ) -> list[Result]:
        """`function(shared, *task)` for each task."""
        results: list[Result] = []
        for task in tasks:
            report(title, len(results), len(tasks))
            results += run_all(function, shared, [task])
        report(title, len(tasks), len(tasks))
        return results


def run_all(function: Callable[..., Result], shared: Any, tasks: Iterable[Task]) -> list[Result]:
    with listening(None):  # a task may hold tasks of its own
        return [function(shared, *task) for task in tasks]
