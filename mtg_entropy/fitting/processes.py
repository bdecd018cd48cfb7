"""Tasks on the other cores of this machine.

We use joblib's executor, loky, which needs no `if __name__ == "__main__"` in the user's script.
`joblib.Parallel` on top of it polls for results, which the many short rounds of a search feel.
"""

from __future__ import annotations

import gc
import importlib
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

from joblib.externals.loky import ProcessPoolExecutor

from mtg_entropy.fitting.tasks import Task, Workers, run_batch

_IDLE_SECONDS = 300


class _Pool(NamedTuple):
    executor: Any
    loading: list[Any]  # futures, done once the processes have loaded the package


_pools: dict[int, _Pool] = {}  # by size; kept from one fit to the next


class Processes(Workers):
    """Starting processes takes a second or two, which short work would never repay.

    So with `patience`, the work starts here. If it lasts longer than that, the processes start in
    the background, and take over when they are ready.
    """

    def __init__(self, n_jobs: int, patience: float | None) -> None:
        self._n_jobs = n_jobs
        self._deadline = None if patience is None else time.monotonic() + patience

    def _count(self, n_tasks: int) -> int:
        is_early = self._deadline is not None and time.monotonic() < self._deadline
        if n_tasks == 1 or (is_early and self._n_jobs not in _pools):
            return 0
        if self._n_jobs not in _pools:
            _pools[self._n_jobs] = _start(self._n_jobs)
        is_ready = all(future.done() for future in _pools[self._n_jobs].loading)
        return self._n_jobs if is_ready or self._deadline is None else 0

    def _elsewhere(
        self, function: Any, shared: Any, batches: list[Sequence[Task]]
    ) -> Iterator[list[Any]]:
        (executor, loading), futures, given = _pools[self._n_jobs], list[Any](), 0
        try:
            wait(loading)
            while given < len(batches):
                # loky prints a traceback if it is stopped with more than its queue holds.
                busy = [future for future in futures[given:] if not future.done()]
                if len(futures) < len(batches) and len(busy) < 2 * self._n_jobs:
                    # Processes that left for want of work start again at the first batch.
                    with nullcontext() if futures else _deaf_to_ctrl_c():
                        futures.append(
                            executor.submit(run_batch, function, shared, batches[len(futures)])
                        )
                elif futures[given].done():
                    yield futures[given].result()
                    given += 1
                else:
                    wait(busy, return_when=FIRST_COMPLETED)
        finally:
            if given < len(batches):  # Ctrl-C, or a failure
                _pools.pop(self._n_jobs).executor.shutdown(kill_workers=True)


def _start(n_jobs: int) -> _Pool:
    with _deaf_to_ctrl_c():
        executor = ProcessPoolExecutor(n_jobs, timeout=_IDLE_SECONDS)
        return _Pool(executor, [executor.submit(_load) for _ in range(n_jobs)])


def _load() -> None:
    importlib.import_module("mtg_entropy.fitting.fit")
    gc.freeze()  # a worker collects its garbage every second: spare it the libraries


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Processes inherit this, and leave it to us to stop them, which prints no traceback."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
