"""The four waits that were longest in the second release, beside that release, in turns."""

from __future__ import annotations

import json
import tempfile

import numpy as np

import mtg_entropy as me
from benchmarks.measure import process, shared
from benchmarks.releases import SECOND, then_and_now

COMMAND = "from mtg_entropy.cli import main; main()"
OPENING = """
import json, time, warnings, mtg_entropy as me
warnings.simplefilter("ignore")
def timed(work):
    start = time.perf_counter()
    found = work()
    return time.perf_counter() - start, found
"""
ZONES = """
truth = me.HiddenMarkovTree([0.5, 0.5], [[0.99, 0.01], [0.01, 0.99]], {"x": me.Poisson([2, 8])})
def search(depth, **options):
    forest = truth.simulate(depth=depth, seed=int(sys.argv[1])).forest
    return me.select(forest, range(1, 4), n_jobs=1, **options).table["log_likelihood"].tolist()
search(50, semi_markov="both")
print(json.dumps([timed(lambda: search(2000, semi_markov=x)) for x in (True, False)]))
"""
CORES = """
fit = me.fit(me.Forest.from_mtg(me.read_mtg(me.example_path("pines.mtg"))), 6)
works = lambda n: me.bootstrap(fit, 400, n_jobs=n), lambda n: me.variable_relevance(fit, n_jobs=n)
turns = [[timed(lambda: work(n))[0] for work in works for n in (1, 2)] for _ in range(5)]
print(json.dumps(list(map(min, zip(*turns)))))
"""
WALNUT = """
forest = me.Forest.from_mtg(me.read_mtg(sys.argv[1]), None, ["TopDia", "NFe", "Lum1"])
me.fit(forest, 3)
fits = [timed(lambda: me.fit(forest, 3, seed=k, n_jobs=1).log_likelihood) for k in range(20)]
print(json.dumps(fits))
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, then_and_now(SECOND) as both:
        releases = dict(zip(("then", "now"), both))

        def each(code: str, *words: object) -> dict[str, list]:
            found = {x: process(OPENING + code, *words, **y)[2] for x, y in releases.items()}
            return {name: json.loads(lines[0]) for name, lines in found.items()}

        words = "analyze", me.example_path("pines.mtg"), "--out", folder
        for name, release in [*releases.items()] * 2:
            release["NUMBA_CACHE_DIR"] += "'"
            first, later = (process(COMMAND, *words, **release)[0] for _ in range(2))
            print(f"  first run, {name}: {first:.1f} s against {later:.1f} s", flush=True)
        for seed in range(2):
            for name, ((zones, optima), (plain, _)) in each(ZONES, seed).items():
                print(
                    f"  zones, {name}: {zones:.1f} s against {plain:.2f} s, {np.round(optima, 2)}"
                )
        for name, (a, b, c, d) in each(CORES).items():
            print(
                f"  two cores, {name}: bootstrap {a / b:.2f} ({a:.2f} s to {b:.2f}), "
                f"relevance {c / d:.2f} ({c:.2f} s to {d:.2f})"
            )
        for name, fits in each(WALNUT, shared("mtg/walnut_noylum2.mtg")).items():
            times, optima = np.transpose(fits)
            print(
                f"  walnut, {name}: {(optima > -19771.8).sum()} of 20 reach -19771.7, and the best "
                f"is {optima.max():.1f}; {np.median(times):.3f} s"
            )
