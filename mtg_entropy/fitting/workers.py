"""From `n_jobs` and `scheduler` to whoever will run the tasks."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from mtg_entropy.errors import InputError, whole_number
from mtg_entropy.fitting.cluster import Cluster, connect
from mtg_entropy.fitting.tasks import Workers

_PATIENCE = 0.7  # seconds


@contextmanager
def hire(n_jobs: int | None, scheduler: Any) -> Iterator[Workers]:
    """By default all cores, once the work has proved long enough to repay starting them."""
    if n_jobs not in (None, -1):
        whole_number("n_jobs (--jobs)", n_jobs, 1)
    if isinstance(scheduler, str):
        with connect(scheduler) as client:
            yield Cluster(client)
    elif scheduler is not None:
        if not hasattr(scheduler, "nthreads"):
            raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}.")
        yield Cluster(scheduler)
    else:
        import joblib

        from mtg_entropy.fitting.processes import Processes

        count = n_jobs if n_jobs and n_jobs > 0 else joblib.cpu_count()
        is_alone = count == 1 or multiprocessing.current_process().daemon  # which may start none
        yield Workers() if is_alone else Processes(count, None if n_jobs else _PATIENCE)
