"""Tasks on the cores of this machine. Threads serve, since kernels release the interpreter lock.

They live for one `map`. So nothing is left to outlive a program, to die idle, or to be missed by
a forked child.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Event
from typing import Any

from mtg_entropy.runtime.workers.progress import listening, report, stoppable
from mtg_entropy.runtime.workers.tasks import Result, Task, Workers

_REPORT_SECONDS = 0.1


class Threads(Workers):
    def __init__(self, count: int) -> None:
        self.count = count

    def map(
        self, function: Callable[..., Result], shared: Any, tasks: Sequence[Task], title: str
    ) -> list[Result]:
        if (count := min(self.count, len(tasks))) < 2:
            return super().map(function, shared, tasks, title)
        results: dict[int, Result] = {}
        waiting, stop = iter(range(len(tasks))), Event()

        def work() -> None:
            with stoppable(stop), listening(None):
                for number in waiting:
                    if not stop.is_set():
                        results[number] = function(shared, *tasks[number])

        report(title, 0, len(tasks))
        with ThreadPoolExecutor(count, "mtg-entropy") as pool:
            try:
                busy = {pool.submit(work) for _ in range(count)}
                while busy:
                    ended, busy = wait(busy, _REPORT_SECONDS, FIRST_EXCEPTION)
                    for future in ended:
                        future.result()
                    report(title, len(results), len(tasks))
            finally:  # after Ctrl-C or a failure, the others leave at their next checkpoint
                stop.set()
        return [results[number] for number in range(len(tasks))]
