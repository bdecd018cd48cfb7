"""From `n_jobs` and `scheduler` to whoever will run the tasks."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from mtg_entropy.errors import InputError, whole_number
from mtg_entropy.runtime.workers.cluster import Cluster, connect
from mtg_entropy.runtime.workers.progress_bars import progress_bar
from mtg_entropy.runtime.workers.tasks import Workers
from mtg_entropy.runtime.workers.threads import Threads

_MOST_JOBS = 1024


class PoolOptions(NamedTuple):
    """Where to work, which never changes a result. By default, on all our cores."""

    n_jobs: int | None = None
    scheduler: Any = None


@contextmanager
def open_pool(pool: PoolOptions) -> Iterator[Workers]:
    n_jobs, scheduler = pool
    count = (
        n_cores()
        if n_jobs in (None, -1)
        else whole_number("n_jobs (--jobs)", n_jobs, 1, _MOST_JOBS)
    )
    with progress_bar():
        if scheduler is None:
            yield Threads(count)
        elif isinstance(scheduler, str):
            with connect(scheduler) as client:
                yield Cluster(client)
        elif hasattr(scheduler, "nthreads"):
            yield Cluster(scheduler)
        else:
            raise InputError(f"scheduler must be an address or a Dask Client, not {scheduler!r}.")


def n_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
