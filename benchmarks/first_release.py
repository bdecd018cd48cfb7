"""The default search and the analysis of the pines, beside the first release, in turns."""

from __future__ import annotations

import tempfile
from statistics import geometric_mean, mean

import mtg_entropy as me
from benchmarks.measure import process, shared
from benchmarks.releases import FIRST, then_and_now

SEEDS = 3
SEARCH = """
import time, warnings, mtg_entropy as me
warnings.simplefilter("ignore")
forest = me.Forest.from_mtg(me.read_mtg(sys.argv[1]), None, sys.argv[3:] or None)
me.select(forest, restarts=1, max_iterations=2, n_jobs=1)
start = time.process_time()
table = me.select(forest, seed=int(sys.argv[2]), n_jobs=1).table
print(time.process_time() - start, table["log_likelihood"].mean())
"""
COMMAND = "from mtg_entropy.cli import main; main()"


def main() -> None:
    pines = me.example_path("pines.mtg")
    with (
        tempfile.TemporaryDirectory() as folder,
        then_and_now(FIRST, "joblib", "cloudpickle") as releases,
    ):
        for name in ("cold", "warm"):
            words = "analyze", pines, "--out", f"{folder}/out"
            then, now = (process(COMMAND, *words, **release)[0] for release in releases)
            print(f"  The pines, {name}: {then:.1f} s then, {now:.1f} s now", flush=True)
        cases = {
            "pines": [pines],
            "Fuji": [shared("mtg/fuji_42_47.txt"), "NbInternode", "ASNbComponents"],
            "walnut": [shared("mtg/walnut_noylum2.mtg"), "TopDia", "NFe", "Lum1"],
        }
        ratios = [_search(name, *words, releases=releases) for name, words in cases.items()]
    print(f"  geometric mean: 1/{geometric_mean(ratios):.1f} of the processor time")


def _search(name: str, path: object, *variables: object, releases: list[dict[str, str]]) -> float:
    turns = [
        [process(SEARCH, path, seed, *variables, **release)[2][0].split() for release in releases]
        for seed in range(SEEDS)
    ]
    (then, found_then), (now, found_now) = (
        [mean(map(float, figures)) for figures in zip(*runs)] for runs in zip(*turns)
    )
    print(
        f"  search, {name}: {then:.2f} s then, {now:.2f} s now, 1/{then / now:.1f}; "
        f"the mean log-likelihood changes by {found_now - found_then:+.2f}",
        flush=True,
    )
    return then / now
