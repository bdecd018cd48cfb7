"""On a first run, a second process compiles what is needed last, while we compile the rest.

Numba compiles one function at a time in a process. The two meet in the cache on disk.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mtg_entropy.emissions.binomial import Binomial
from mtg_entropy.emissions.compiled import SIGNATURE
from mtg_entropy.emissions.poisson import Poisson
from mtg_entropy.evaluation.diagnostics import diagnose
from mtg_entropy.fitting.em.iteration import RECURSION
from mtg_entropy.inference.expected_counts import expected_counts
from mtg_entropy.model.models import HiddenMarkovTree
from mtg_entropy.runtime.compiling.cache import when_cold
from mtg_entropy.runtime.compiling.vector_lanes import width_for
from mtg_entropy.runtime.workers.pool import n_cores


@contextmanager
def compiling_ahead(n_jobs: int | None) -> Iterator[None]:
    """The other process starts only if something must be compiled, and ends with this block."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        home = os.pathsep.join(sys.path)
        quiet = subprocess.DEVNULL
        with suppress(OSError):  # we then do it all ourselves
            command, environment = (
                [sys.executable, "-P", "-m", __name__],
                os.environ | {"PYTHONPATH": home},
            )
            started.append(
                subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
            )

    when_cold[:] = [start] if n_jobs != 1 and n_cores() > 1 else []
    try:
        yield
    finally:
        when_cold.clear()
        for process in started:
            process.kill()
            process.wait()


def _compile_the_later_kernels() -> None:
    RECURSION.address(expected_counts, width_for(9))  # a search up to 8 states also tries 9
    laws = {"n": Poisson([1, 2]), "k": Binomial(3, [0.2, 0.7])}
    model = HiddenMarkovTree([0.5, 0.5], [[0.6, 0.4], [0.4, 0.6]], laws)
    forest = model.simulate(n_trees=5, depth=3, branching="n").forest
    model.entropy(forest)
    profiles = model.profiles(forest)
    for law in laws.values():  # the verdict tries other families
        SIGNATURE.address(law._kernels.maximise)
    diagnose(profiles)
    profiles.best_trees(2, tree=0)


if __name__ == "__main__":
    _compile_the_later_kernels()
