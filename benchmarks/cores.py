"""Two processes against one, with the workers already started."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import mtg_entropy as me
from benchmarks.measure import fuji, seconds


def main() -> None:
    pines = me.Forest.from_mtg(me.read_mtg(me.example_path("pines.mtg")))
    fit = me.fit(pines, 6, n_jobs=2)
    _compare("relevance, pines", lambda n: me.variable_relevance(fit, n_jobs=n).table.to_dict())
    _compare("bootstrap, pines", lambda n: me.bootstrap(fit, 400, n_jobs=n).replicates.to_dict())
    _compare("selection, pines", lambda n: me.select(pines, n_jobs=n).table.to_dict())
    forest = fuji()
    _compare("selection, Fuji", lambda n: me.select(forest, range(2, 11), n_jobs=n).table.to_dict())
    _compare("300 starts, Fuji", lambda n: me.fit(forest, 6, restarts=300, n_jobs=n).model)


def _compare(name: str, work: Callable[[int], Any]) -> None:
    results = []
    one, two = (seconds(lambda n=n: results.append(work(n)), 2) for n in (1, 2))
    assert all(result == results[0] for result in results)
    print(
        f"  {name}: {one:.1f} s and {two:.1f} s, {one / two:.2f} times faster, identical",
        flush=True,
    )
