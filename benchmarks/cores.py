"""Two threads against one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import mtg_entropy as me
from benchmarks.measure import fuji, seconds


def main() -> None:
    pines = me.Forest.from_mtg(me.read_mtg(me.example_path("pines.mtg")))
    _compare("selection, pines", lambda n: me.select(pines, n_jobs=n).table.to_dict())
    small = me.fit(pines, 6)
    _compare("bootstrap, pines", lambda n: me.bootstrap(small, 400, n_jobs=n).replicates.to_dict())
    _compare("relevance, pines", lambda n: me.variable_relevance(small, n_jobs=n).table.to_dict())
    forest = fuji()
    _compare("selection, Fuji", lambda n: me.select(forest, range(2, 11), n_jobs=n).table.to_dict())
    fit = me.fit(forest, 6)
    _compare("bootstrap, Fuji", lambda n: me.bootstrap(fit, 200, n_jobs=n).replicates.to_dict())
    _compare("relevance, Fuji", lambda n: me.variable_relevance(fit, n_jobs=n).table.to_dict())
    _compare("300 starts, Fuji", lambda n: me.fit(forest, 6, restarts=300, n_jobs=n).model)


def _compare(name: str, work: Callable[[int], Any]) -> None:
    results = []
    # In turns, so that a busy spell of the machine falls on both.
    turns = [[seconds(lambda n=n: results.append(work(n))) for n in (1, 2)] for _ in range(5)]
    one, two = map(min, zip(*turns))
    assert all(result == results[0] for result in results)
    print(
        f"  {name}: {one:.2f} s and {two:.2f} s, {one / two:.2f} times faster, identical",
        flush=True,
    )
