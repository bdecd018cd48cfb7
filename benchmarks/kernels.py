"""An EM iteration and the profile table, for each vertex, against hmmlearn. 6 states, 1 thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from hmmlearn.hmm import GaussianHMM, PoissonHMM

import mtg_entropy as me
from benchmarks.measure import fuji, seconds, shared

N, ITERATIONS = 100_000, 40
MATRIX, RATES = 0.5 * np.eye(6) + 0.5 / 6, np.array([2.0, 5, 9, 14, 20, 28])
Peer = Callable[[int], Any]


def main() -> None:
    counts = _truth(me.Poisson(RATES))
    peer = _peer(PoissonHMM, counts, lambdas_=RATES[:, None])
    _time("that sequence", counts.simulate(depth=N).forest, counts, peer)
    _time("bench", *_bench(), peer)
    _time("Fuji", fuji(), me.fit(fuji(), 6, max_iterations=3, n_jobs=1).model, peer)
    forest, model = _bench()
    each, unit = _in_turns(lambda: model.profiles(forest), len(forest), peer)
    print(f"  whole profile table, bench: {each * 1e9:.0f} ns, {each / unit:.2f} of hmmlearn")
    measures, column = _truth(me.Gaussian(RATES, np.sqrt(RATES))), RATES[:, None]
    peer = _peer(GaussianHMM, measures, means_=column, covars_=column, covars_prior=0)
    _time("that sequence", measures.simulate(depth=N).forest, measures, peer)
    gamma = _truth(me.Gamma(RATES, np.ones(6)))
    _time("a gamma sequence", gamma.simulate(depth=N).forest, gamma, peer)


def _in_turns(work: Callable[[], object], size: int, peer: Peer) -> tuple[float, float]:
    """Our time for a vertex and hmmlearn's, so that a busy spell of the machine falls on both."""
    ours, theirs = map(min, zip(*((seconds(work), seconds(lambda: peer(10))) for _ in range(9))))
    return ours / size, theirs / 10 / N


def _truth(law: Any) -> me.HiddenMarkovTree:
    return me.HiddenMarkovTree(np.full(6, 1 / 6), MATRIX, {"x": law})


def _peer(kind: Any, truth: me.HiddenMarkovTree, **attributes: Any) -> Peer:
    """So many iterations of hmmlearn, once it is seen to agree with us."""
    sequence = truth.simulate(depth=N).forest
    values = sequence.table[["x"]].to_numpy(int if kind is PoissonHMM else float)

    def peer(iterations: int) -> Any:
        hmm = kind(6, n_iter=iterations, tol=-np.inf, init_params="", implementation="scaling")
        for name, value in {"startprob_": truth.initial, "transmat_": MATRIX, **attributes}.items():
            setattr(hmm, name, value)
        return hmm.fit(values)

    ours = me.fit(sequence, start=truth, max_iterations=5).log_likelihood
    gap = abs(peer(5).score(values) - ours)
    assert gap < 1e-6, gap
    print(f"  {kind.__name__}: after 5 iterations, its log-likelihood is {gap:.0e} from ours")
    return peer


def _time(name: str, forest: me.Forest, start: me.HiddenMarkovTree, peer: Peer) -> None:
    """Plain and accelerated iterations alike, with the set-up of the run and of its result."""

    def run() -> None:
        fit = me.fit(forest, start=start, max_iterations=ITERATIONS, tolerance=-np.inf)
        assert fit.iterations == ITERATIONS

    each, unit = _in_turns(run, ITERATIONS * len(forest), peer)
    print(f"  EM iteration, {name}: {each * 1e9:.1f} ns, 1/{unit / each:.1f} of hmmlearn")


def _bench() -> tuple[me.Forest, me.HiddenMarkovTree]:
    table = pd.read_csv(shared("bench/forest.csv.gz"))
    return me.Forest.from_table(table), me.load_model(shared("bench/model.json"))
