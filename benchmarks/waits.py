"""The searches that take longest for their size: long zones, and a measure with many ties."""

from __future__ import annotations

from functools import partial

import mtg_entropy as me
from benchmarks.measure import seconds, shared


def main() -> None:
    truth = me.HiddenMarkovTree([0.5, 0.5], [[0.99, 0.01], [0.01, 0.99]], {"x": me.Poisson([2, 8])})
    me.select(truth.simulate(depth=50).forest, range(1, 4), semi_markov="both")  # to compile
    for seed in range(2):
        forest = truth.simulate(depth=2000, seed=seed).forest
        search = partial(me.select, forest, range(1, 4), n_jobs=1)
        zoned, plain = (seconds(partial(search, semi_markov=x)) for x in (True, False))
        print(f"  long zones: {zoned:.1f} s, {zoned / plain:.0f} times a plain chain's")
    g = me.read_mtg(shared("mtg/walnut_noylum2.mtg"))
    forest = me.Forest.from_mtg(g, None, ["TopDia", "NFe", "Lum1"])
    optima = [me.fit(forest, 3, seed=seed).log_likelihood for seed in range(20)]
    print(f"  walnut: {sum(x > max(optima) - 0.1 for x in optima)} of 20 seeds reach the best")
