"""Semi-Markov chains: an EM iteration against hmmlearn, the cost of length, and the optima."""

from __future__ import annotations

import time
from functools import partial

import numpy as np
from hmmlearn.hmm import PoissonHMM

import mtg_entropy as me
from benchmarks.measure import process, seconds, shared

ITERATIONS, SEEDS = 100, 8
AUTHORS = {
    "fuji1.seq": (7, -897.576),
    "reinet1.seq": (7, -851.409),
    "granny1.seq": (8, -775.045),
    "elstar1.seq": (8, -824.411),
    "seq_Lleida.csv": (4, -658.487),
}
_ALONG = """
import time, tracemalloc, numpy as np, mtg_entropy as me
laws = [me.Poisson([8], 2), me.NegativeBinomial([5], [3], 1), me.Binomial(12, [0.5], 3)]
emissions = {"x": me.Poisson([2, 6, 12])}
model = me.HiddenSemiMarkovChain([1, 0, 0], (1 - np.eye(3)) / 2, laws, emissions)
def work(forest):
    start = time.perf_counter()
    me.fit(forest, start=model, max_iterations=5, tolerance=-np.inf)
    model.profiles(forest)
    return time.perf_counter() - start
work(model.simulate(depth=100).forest)
forest = model.simulate(depth=int(sys.argv[1])).forest
print(min(work(forest) for _ in range(3)))
tracemalloc.start()
work(forest)
print(tracemalloc.get_traced_memory()[1] / 1e6)
"""


def main() -> None:
    costs = [np.array(process(_ALONG, n)[2], float) for n in (10_000, 100_000)]
    print(f"  5 iterations and the profiles, on 10,000: {costs[0][0]:.2f} s, {costs[0][1]:.0f} MB")
    print(
        "  on 100,000: {:.1f} times the time, {:.1f} times the memory".format(*costs[1] / costs[0])
    )
    _iteration()
    for name, (n_states, floor) in AUTHORS.items():
        forest, start = me.Forest.from_table(shared(f"semi_markov/seq/{name}")), time.perf_counter()
        gains = [
            me.fit(forest, n_states, semi_markov=True, left_right=True, seed=seed).log_likelihood
            - floor
            for seed in range(SEEDS)
        ]
        each = (time.perf_counter() - start) / SEEDS
        print(f"  {name}: {min(gains):+.1f} to {max(gains):+.1f} on the authors', in {each:.1f} s")


def _iteration() -> None:
    """From the authors' start, whose wide laws make it follow every length."""
    forest = me.Forest.from_table(shared("semi_markov/seq/fuji1.seq"))
    start = me.load_model(shared("semi_markov/hsc/fuji1.hsc"))
    values, lengths = forest.table[["v1"]].to_numpy(int), np.bincount(forest.table["tree"])

    def ours() -> None:
        fit = me.fit(forest, start=start, max_iterations=ITERATIONS, tolerance=-np.inf)
        assert fit.iterations == ITERATIONS

    def theirs(sizes: np.ndarray | None) -> None:
        hmm = PoissonHMM(
            7, n_iter=ITERATIONS, tol=-np.inf, implementation="scaling", random_state=0
        )
        assert hmm.fit(values, sizes).monitor_.iter == ITERATIONS

    for how, sizes in (("the same sequences", lengths), ("one sequence", None)):
        turns = [(seconds(ours), seconds(partial(theirs, sizes))) for _ in range(7)]
        own, unit = np.min(turns, axis=0) / ITERATIONS
        print(f"  EM iteration: {own * 1e3:.2f} ms, {own / unit:.2f} of hmmlearn on {how}")
