"""Tasks on a Dask cluster. What they share is sent to each worker once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from mtg_entropy.errors import InputError, warn
from mtg_entropy.fitting.tasks import Task, Workers, run_batch

_CONNECT_SECONDS = 5


class Cluster(Workers):
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sent: dict[int, tuple[Any, Any]] = {}

    def _count(self, n_tasks: int) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def _elsewhere(
        self, function: Any, shared: Any, batches: list[Sequence[Task]]
    ) -> Iterable[list[Any]]:
        client = self._client
        if id(shared) not in self._sent:
            # As the result of a task, and not scattered, it outlives the workers that hold it.
            self._sent[id(shared)] = shared, client.submit(_Parcel(shared), pure=False)
        sent = self._sent[id(shared)][1]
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
    return run_batch(function, shared.content, tasks.content)


def connect(address: str) -> Any:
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
        warn(f"The scheduler at {address} has no worker yet. The fits wait until one joins.")
    return client
