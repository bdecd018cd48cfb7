"""Tasks on the other cores of this machine, through joblib."""

from __future__ import annotations

import gc
import importlib
import signal
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ClassVar

import joblib

from mtg_entropy.fitting.tasks import Task, Workers, run_batch


class Processes(Workers):
    """Starting processes takes a second or two, which short work would never repay.

    So with `patience`, the work starts here. If it lasts longer than that, the processes start in
    the background, and take over when they are ready.
    """

    _starting: ClassVar[dict[int, threading.Thread]] = {}  # joblib keeps them between calls

    def __init__(self, n_jobs: int, patience: float | None) -> None:
        self._n_jobs = n_jobs
        self._deadline = None if patience is None else time.monotonic() + patience

    def _count(self, n_tasks: int) -> int:
        if n_tasks == 1 or (self._deadline is not None and time.monotonic() < self._deadline):
            return 0
        if self._n_jobs not in self._starting:
            self._starting[self._n_jobs] = _start(self._n_jobs)
        starting = self._starting[self._n_jobs]
        starting.join(None if self._deadline is None else 0)
        return 0 if starting.is_alive() else self._n_jobs

    def _elsewhere(
        self, function: Any, shared: Any, batches: list[Sequence[Task]]
    ) -> Iterable[list[Any]]:
        # No memory maps: they are read-only, for which Numba would compile again.
        pool = joblib.Parallel(self._n_jobs, return_as="generator", max_nbytes=None, batch_size=1)
        return pool(joblib.delayed(run_batch)(function, shared, batch) for batch in batches)


def _start(n_jobs: int) -> threading.Thread:
    """A thread that lives until the processes have loaded the package."""
    pool = joblib.Parallel(n_jobs, return_as="generator", max_nbytes=None)
    # They inherit this, and leave it to us to stop them, which prints no traceback.
    with _deaf_to_ctrl_c():
        loading = pool(joblib.delayed(_load)() for _ in range(n_jobs))

    def wait() -> None:
        with suppress(Exception):  # whatever is wrong will show when they are given work
            list(loading)

    (thread := threading.Thread(target=wait)).start()
    return thread


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _load() -> None:
    importlib.import_module("mtg_entropy.fitting.fit")
    gc.freeze()  # a worker collects its garbage every second: spare it the libraries
