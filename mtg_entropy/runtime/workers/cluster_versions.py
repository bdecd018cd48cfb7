"""Making sure that every machine of a cluster runs the very code that we run."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from mtg_entropy._version import __version__
from mtg_entropy.errors import InputError, listing


def check_releases(client: Any, workers: Iterable[str], checked: set[str]) -> None:
    """The scheduler too, which opens the tasks. `checked` gathers the addresses found sound."""
    found = {}
    if (scheduler := client.scheduler.address) not in checked:
        found[scheduler] = client.run_on_scheduler(_probe())
    if new := sorted(set(workers) - checked):
        found |= client.run(_probe(), workers=new, on_error="ignore")  # one may die meanwhile
    faults = [
        f"the {'scheduler' if address == scheduler else 'worker'} at {address} {release}"
        for address, release in found.items()
        if release != release_here()
    ]
    if faults:
        raise InputError(
            f"This computer {release_here()}, but {listing(faults, 4)}.\n"
            "Install the same mtg-entropy for the scheduler and every worker, and restart them."
        )
    checked.update(found)


@cache  # so that a worker that was not restarted after an upgrade shows
def release_here() -> str:
    """Between releases, the number alone does not tell two states of the code apart."""
    home = Path(__file__).parents[2]  # only an installed package has its data here
    files = set(home.rglob("*.py")) - set(home.glob("data/*"))
    texts = sorted(file.read_bytes().replace(b"\r\n", b"\n") for file in files)
    return f"has mtg-entropy {__version__} (build {sha256(b''.join(texts)).hexdigest()[:8]})"


def _probe() -> Callable[[], str]:
    """An inner function travels whole, so it runs even where the package is lacking."""

    def release() -> str:
        from importlib import import_module

        try:
            version = import_module("mtg_entropy").__version__
        except ImportError:
            return "has no mtg-entropy"
        try:
            found = import_module("mtg_entropy.runtime.workers.cluster_versions").release_here()
        except (ImportError, AttributeError):
            found = ""
        return found if f" {version} " in found else f"has mtg-entropy {version}"

    return release
