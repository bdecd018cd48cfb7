"""Guided analyses of real data: their sizes by seed, their time, and where the cures lead."""

from __future__ import annotations

import json
import shlex
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import mtg_entropy as me
from benchmarks.measure import command, shared

SEEDS, MOST_ROUNDS = 10, 6
REAL = {
    "Fuji": "mtg/fuji_42_47.txt",
    "apple F47": "mtg/apple_F47A99.mtg",
    "apple F42": "mtg/apple_F42A99.mtg",
    "orchard": "orchard/p*.txt",
    "walnut": "mtg/walnut_noylum2.mtg",
    "mango": "mtg/mango_a19.mtg",
    "strawberries": "mtg/strawberry_Reine_des_Vallees.mtg",
    "Corsican pines": "semi_markov/seq/pin_laricio_*[0-9].seq",
    "oaks": "semi_markov/seq/chene_sessile_15pa.seq",
    "fuji1.seq": "semi_markov/seq/fuji1.seq",
    "aRchi": "tables/real/archi.csv",
    "SimpleForest": "tables/real/simpleforest.csv",
    "TreeQSM": "tables/real/treeqsm.txt",
}
ORCHARD = {"length": "first(length)", "type": "first(type)"}
STATED: dict[str, dict[str, Any]] = {
    "Fuji": {"variables": ["NbInternode", "ASNbComponents"]},
    "orchard": {"scale": 2, "date": "last", "variables": ORCHARD},
    "Corsican pines": {"variables": ["v1", "v2"]},
}


def files(name: str) -> list[Path]:
    return sorted(shared("").glob(REAL[name])) if name in REAL else [me.example_path(name)]


def by_seed(name: str, **stated: Any) -> None:
    sizes, named = [], []
    for seed in range(SEEDS):
        found = me.analyze(files(name), guided=True, skip_unreadable=True, seed=seed, **stated)
        sizes.append(found.model.n_states)
        named.append("number of states" in set(found.checks["subject"]))
    usual = Counter(sizes).most_common(1)[0][0]
    silent = sum(n != usual and not is_named for n, is_named in zip(sizes, named))
    label = f"{name}, stated variables" if stated else name
    print(f"  {label}: {sizes}; {sum(named)} name a rival; {silent} differ silently", flush=True)


def by_hand(name: str, *flags: str) -> None:
    """From a plain command, run each next command."""
    words, seen, path = [*map(str, files(name)), "--skip-unreadable", *flags], [], []
    with tempfile.TemporaryDirectory() as out:
        while words and words not in seen and len(seen) <= MOST_ROUNDS:
            seen.append(words)
            command("analyze", *words, "--no-views", "--out", out)
            summary = json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
            path.append(f"{summary['n_states']} {summary['verdict']}")
            words = shlex.split(summary["next_command"] or "")[2:]
    print(f"  {name}: {' > '.join(path)}{' NO END' if words else ''}", flush=True)


def first_variables(name: str) -> list[str]:
    """Those of `info`, without the guide."""
    line = command("info", *files(name), "--skip-unreadable")[2][-1]
    words = shlex.split(line)
    return [
        x for x in words[next(i for i, x in enumerate(words) if x[:2] == "--") :] if x != "--guided"
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        orchard = "analyze", *files("orchard"), "--skip-unreadable", "--out", out
        plain = command(*orchard, *first_variables("orchard"))[0]
        guided = command(*orchard, "--guided")[0]
    print(f"  The orchard: {plain:.0f} s plain, with 1 to 8 states, and {guided:.0f} s guided")
    print("  Following next_command, from the variables of info:")
    for name in REAL:
        by_hand(name, *first_variables(name))
    print("  The same, from the default variables, where there are some:")
    for name in ("Fuji", "walnut", "Corsican pines", "oaks", "aRchi", "SimpleForest"):
        by_hand(name)
    print(f"  The number of states, for {SEEDS} seeds:")
    for name, stated in STATED.items():
        by_seed(name, **stated)
    for name in (*REAL, "stand.mtg", "pines.mtg"):
        by_seed(name)
