"""Independent tasks, here, in other processes or on a Dask cluster, with the same results.

Each task carries its own seed and results come back in order, so where it ran never shows.
"""

from __future__ import annotations

import importlib
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, TypeVar

from mtg_entropy.errors import InputError, whole_number
from mtg_entropy.fitting.progress import listening, report

Result = TypeVar("Result")
Task = tuple[Any, ...]

_PATIENCE = 0.7  # seconds
_CONNECT_SECONDS = 5


class Workers:
    """Runs tasks in this process."""

    def map(
        self, function: Callable[..., Result], shared: Any, tasks: Sequence[Task], title: str
    ) -> list[Result]:
        """`function(shared, *task)` for each task."""
        results: list[Result] = []
        report(title, 0, len(tasks))
        for batch in self._batches(function, shared, tasks):
            results += batch
            report(title, len(results), len(tasks))
        return results

    def _batches(self, function: Any, shared: Any, tasks: Sequence[Task]) -> Iterator[list[Any]]:
        return (_run(function, shared, [task]) for task in tasks)


class _Processes(Workers):
    """Starting processes takes a second or two, which short work would never repay.

    So with `patience`, the work starts here. If it lasts longer than that, the processes start in
    the background, and take over when they are ready.
    """

    _starting: ClassVar[dict[int, threading.Thread]] = {}  # joblib keeps them between calls

    def __init__(self, n_jobs: int, patience: float | None) -> None:
        self._n_jobs = n_jobs
        self._deadline = None if patience is None else time.monotonic() + patience

    def _is_ready(self) -> bool:
        if self._deadline is not None and time.monotonic() < self._deadline:
            return False
        if self._n_jobs not in self._starting:
            self._starting[self._n_jobs] = _start(self._n_jobs)
        starting = self._starting[self._n_jobs]
        starting.join(None if self._deadline is None else 0)
        return not starting.is_alive()

    def _batches(self, function: Any, shared: Any, tasks: Sequence[Task]) -> Iterator[list[Any]]:
        import joblib

        done = 0
        while done < len(tasks) and (len(tasks) == 1 or not self._is_ready()):
            yield _run(function, shared, tasks[done : done + 1])
            done += 1
        if done < len(tasks):
            # No memory maps: they are read-only, for which Numba would compile again.
            pool = joblib.Parallel(
                self._n_jobs, return_as="generator", max_nbytes=None, batch_size=1
            )
            batches = _shares(tasks[done:], self._n_jobs)
            yield from pool(joblib.delayed(_run)(function, shared, batch) for batch in batches)


def _start(n_jobs: int) -> threading.Thread:
    """A thread that lives until the processes have loaded the package."""
    import joblib

    pool = joblib.Parallel(n_jobs, return_as="generator", max_nbytes=None)
    with (
        _deaf_to_ctrl_c()
    ):  # they inherit this, and leave it to us to stop them without a traceback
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


class _Cluster(Workers):
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: dict[int, tuple[Any, Any]] = {}

    def _batches(self, function: Any, shared: Any, tasks: Sequence[Task]) -> Iterator[list[Any]]:
        client = self._client
        if id(shared) not in self._sent:
            # As the result of a task, and not scattered, it outlives the workers that hold it.
            self._sent[id(shared)] = shared, client.submit(_Parcel(shared), pure=False)
        sent = self._sent[id(shared)][1]
        batches = _shares(tasks, max(sum(client.nthreads().values()), 1))
        futures = [
            client.submit(_open_and_run, function, sent, _Parcel(b), pure=False) for b in batches
        ]
        return (future.result() for future in futures)


class _Parcel:
    """Hides its content from Dask, which would search tuples for tasks."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __call__(self) -> _Parcel:
        return self


def _open_and_run(function: Any, shared: _Parcel, tasks: _Parcel) -> list[Any]:
    return _run(function, shared.content, tasks.content)


def _run(function: Any, shared: Any, tasks: Sequence[Task]) -> list[Any]:
    with listening(None):  # a task may hold tasks of its own
        return [function(shared, *task) for task in tasks]


def _shares(tasks: Sequence[Task], n_workers: int) -> list[Sequence[Task]]:
    """Batches that shrink towards the end: few messages, and the workers finish together."""
    batches, done = [], 0
    while done < len(tasks):
        size = max((len(tasks) - done) // (8 * n_workers), 1)
        batches.append(tasks[done : done + size])
        done += size
    return batches


@contextmanager
def hire(n_jobs: int | None, scheduler: Any) -> Iterator[Workers]:
    """By default all cores, once the work has proved long enough to repay starting them."""
    if n_jobs not in (None, -1):
        whole_number("n_jobs (--jobs)", n_jobs, 1)
    if isinstance(scheduler, str):
        with _connect(scheduler) as client:
            yield _Cluster(client)
    elif scheduler is not None:
        if not hasattr(scheduler, "nthreads"):
            raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}.")
        yield _Cluster(scheduler)
    else:
        import joblib

        count = n_jobs if n_jobs and n_jobs > 0 else joblib.cpu_count()
        yield Workers() if count == 1 else _Processes(count, None if n_jobs else _PATIENCE)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install the extra "cluster": pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}).\n"
            "Give the address that `dask scheduler` printed, or leave --scheduler out."
        ) from None
    if not client.nthreads():
        report(f"Waiting for a worker to join {address}", 0, 1)
    return client
