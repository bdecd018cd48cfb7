"""Independent tasks, with the same results wherever they run.

Each task carries its own seed, and results come back in order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from mtg_entropy.fitting.progress import listening, report

Result = TypeVar("Result")
Task = tuple[Any, ...]

_HANDS = 10


class Workers:
    """Runs tasks in this process. Subclasses take over when `_count` is above 0."""

    def map(
        self, function: Callable[..., Result], shared: Any, tasks: Sequence[Task], title: str
    ) -> list[Result]:
        """`function(shared, *task)` for each task."""
        results: list[Any] = []
        report(title, 0, len(tasks))
        while (done := len(results)) < len(tasks) and not (count := self._count(len(tasks) - done)):
            results += run_batch(function, shared, [tasks[done]])
            report(title, done + 1, len(tasks))
        if left := tasks[done:]:
            # Dealt like cards, a few hands for each worker: few messages, and even loads.
            hands = min(len(left), _HANDS * count)
            results += [None] * len(left)
            batches = [left[hand::hands] for hand in range(hands)]
            for hand, found in enumerate(self._elsewhere(function, shared, batches)):
                results[done + hand :: hands] = found
                report(title, done + len(left) * (hand + 1) // hands, len(tasks))
        return results

    def _count(self, n_tasks: int) -> int:
        """How many others stand ready for so many tasks."""
        return 0

    def _elsewhere(
        self, function: Any, shared: Any, batches: list[Sequence[Task]]
    ) -> Iterable[list[Any]]:
        """The results of each batch, in order."""
        return (run_batch(function, shared, batch) for batch in batches)


def run_batch(function: Any, shared: Any, tasks: Sequence[Task]) -> list[Any]:
    with listening(None):  # a task may hold tasks of its own
        return [function(shared, *task) for task in tasks]
