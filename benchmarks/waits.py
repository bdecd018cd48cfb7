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


Releases = dict[str, dict]


def each(releases: Releases, code: str, *words: object) -> dict[str, list]:
    found = {x: process(OPENING + code, *words, **y)[2] for x, y in releases.items()}
    return {name: json.loads(lines[0]) for name, lines in found.items()}


def first_run(releases: Releases) -> None:
    with tempfile.TemporaryDirectory() as folder:
        words = "analyze", me.example_path("pines.mtg"), "--out", folder
        for name, release in [*releases.items()] * 2:
            release["NUMBA_CACHE_DIR"] += "'"
            first, later = (process(COMMAND, *words, **release)[0] for _ in range(2))
            print(f"  first run, {name}: {first:.1f} s against {later:.1f} s", flush=True)


def zones(releases: Releases) -> None:
    for seed in range(2):
        for name, ((zoned, optima), (plain, _)) in each(releases, ZONES, seed).items():
            print(f"  zones, {name}: {zoned:.1f} s against {plain:.2f} s, {np.round(optima, 2)}")


def two_cores(releases: Releases) -> None:
    for name, (a, b, c, d) in each(releases, CORES).items():
        print(
            f"  two cores, {name}: bootstrap {a / b:.2f} ({a:.2f} s to {b:.2f}), "
            f"relevance {c / d:.2f} ({c:.2f} s to {d:.2f})"
        )


def walnut(releases: Releases) -> None:
    """Each seed's best of three turns, since one turn is shorter than a busy spell."""
    turns = [each(releases, WALNUT, shared("mtg/walnut_noylum2.mtg")) for _ in range(3)]
    for name in releases:
        times, optima = np.min([turn[name] for turn in turns], axis=0).T
        print(
            f"  walnut, {name}: {(optima > -19771.8).sum()} of 20 reach -19771.7, and the best "
            f"is {optima.max():.1f}; {np.median(times):.3f} s"
        )


def main() -> None:
    with then_and_now(SECOND) as both:
        for wait in (first_run, zones, two_cores, walnut):
            wait(dict(zip(("then", "now"), both)))
