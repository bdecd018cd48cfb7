"""The command with --guided on one core: its time and its size."""

from __future__ import annotations

import json
import tempfile
from collections import Counter
from pathlib import Path
from statistics import median

from benchmarks.measure import command, shared

SEEDS = 10
CULTIVARS = ("elstar1", "fuji1", "granny1", "reinet1")


def cases() -> dict[str, list[object]]:
    cultivars = [shared(f"semi_markov/seq/{name}.seq") for name in CULTIVARS]
    zones = [*cultivars, "--semi-markov", "--states", "3-7"]
    return {
        "the orchard": [shared("orchard") / "p*.txt", "--skip-unreadable"],
        "zones on four cultivars": zones,
        "the same, left-right": [*zones, "--left-right"],
    }


def guided(words: list[object], seed: int) -> tuple[float, int]:
    """Seconds, and the number of states."""
    with tempfile.TemporaryDirectory() as out:
        flags = "--guided", "--no-views", "--jobs", 1, "--seed", seed, "--out", out
        seconds = command("analyze", *words, *flags)[0]
        summary = json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
    return seconds, summary["n_states"]


def main() -> None:
    for name, words in cases().items():
        times, sizes = zip(*(guided(words, seed) for seed in range(SEEDS)))
        counts = dict(Counter(sizes).most_common())
        print(f"  {name}: {median(times):.1f} s. Sizes over {SEEDS} seeds: {counts}", flush=True)
