"""An EM iteration and the profile table, for each vertex, against hmmlearn. 6 states, 1 thread."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from hmmlearn.hmm import PoissonHMM

import mtg_entropy as me
from benchmarks.measure import fuji, seconds, shared

N, ITERATIONS = 100_000, 40
MATRIX, RATES = 0.5 * np.eye(6) + 0.5 / 6, np.array([2.0, 5, 9, 14, 20, 28])


def main() -> None:
    truth = me.HiddenMarkovTree(np.full(6, 1 / 6), MATRIX, {"x": me.Poisson(RATES)})
    sequence = truth.simulate(depth=N).forest
    counts = sequence.table[["x"]].to_numpy(int)

    def peer(iterations: int) -> PoissonHMM:
        hmm = PoissonHMM(
            6, n_iter=iterations, tol=-np.inf, init_params="", implementation="scaling"
        )
        hmm.startprob_, hmm.transmat_, hmm.lambdas_ = truth.initial, MATRIX, RATES[:, None]
        return hmm.fit(counts)

    gap = abs(
        peer(5).score(counts) - me.fit(sequence, start=truth, max_iterations=5).log_likelihood
    )
    assert gap < 1e-6, gap
    unit = seconds(lambda: peer(10), 5) / 10 / N
    print(
        f"  hmmlearn: {unit * 1e9:.0f} ns. After 5 iterations the likelihoods differ by {gap:.0e}."
    )
    for name, forest, start in _cases(truth, sequence):
        # Plain and accelerated iterations alike, with the set-up of the run and of its result.
        def run(forest: me.Forest = forest, start: me.HiddenMarkovTree = start) -> None:
            fit = me.fit(forest, start=start, max_iterations=ITERATIONS, tolerance=-np.inf)
            assert fit.iterations == ITERATIONS

        each = seconds(run, 9) / ITERATIONS / len(forest)
        print(f"  EM iteration, {name}: {each * 1e9:.1f} ns, 1/{unit / each:.1f} of hmmlearn")
    forest, model = _bench()
    each = seconds(lambda: model.profiles(forest), 7) / len(forest)
    print(f"  whole profile table, bench: {each * 1e9:.0f} ns, {each / unit:.2f} of hmmlearn")


def _bench() -> tuple[me.Forest, me.HiddenMarkovTree]:
    table = pd.read_csv(shared("bench/forest.csv.gz"))
    return me.Forest.from_table(table), me.load_model(shared("bench/model.json"))


def _cases(
    truth: me.HiddenMarkovTree, sequence: me.Forest
) -> Iterator[tuple[str, me.Forest, me.HiddenMarkovTree]]:
    yield "that sequence", sequence, truth
    for law in (me.Gaussian(RATES, np.sqrt(RATES)), me.Gamma(RATES, np.ones(6))):
        model = me.HiddenMarkovTree(truth.initial, MATRIX, {"x": law})
        yield f"a {law.family} sequence", model.simulate(depth=N).forest, model
    yield "bench", *_bench()
    yield "Fuji", fuji(), me.fit(fuji(), 6, max_iterations=3, n_jobs=1).model
