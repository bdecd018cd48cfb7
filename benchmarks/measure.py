"""Clocks, and the data that several benchmarks share."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import mtg_entropy as me

ROOT = Path(__file__).parents[1]
# The child reports its own peak: one that the parent asks for would include the parent's.
_PEAK = """
import atexit, pathlib, sys
status = pathlib.Path("/proc/self/status")
peak = lambda: status.read_text().split("VmHWM:")[1].split()[0] if status.exists() else "nan"
atexit.register(lambda: print(peak()))
"""


def shared(name: str) -> Path:
    if not (path := ROOT.parent / "shared" / name).exists():
        raise FileNotFoundError(f"../shared/{name} is not there")
    return path


def fuji() -> me.Forest:
    g = me.read_mtg(shared("mtg/fuji_42_47.txt"))
    return me.Forest.from_mtg(g, "V", ["NbInternode", "ASNbComponents"])


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The best of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def process(code: str, *words: object, **environment: str) -> tuple[float, float, list[str]]:
    """Seconds, peak megabytes (on Linux) and printed lines of a fresh Python."""
    start, command = (
        time.perf_counter(),
        [sys.executable, "-P", "-c", _PEAK + code, *map(str, words)],
    )
    done = subprocess.run(
        command,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    *lines, peak = done.stdout.splitlines()
    return time.perf_counter() - start, float(peak) / 1024, lines


def command(*words: object) -> tuple[float, float, list[str]]:
    return process("from mtg_entropy.cli import main; main()", *words)


def write_orchard(path: Path, shape: str, n: int) -> None:
    """Simulated shoots with the pines' laws: "one axis", "one bushy tree" or "small plants"."""
    rows, rng = np.arange(n), np.random.default_rng(0)
    first = rows % (n // 10_000) == 0 if shape == "small plants" else rows == 0
    base = np.maximum.accumulate(np.where(first, rows, 0))
    parent = rows - 1 if shape == "one axis" else base + (rng.random(n) * (rows - base)).astype(int)
    trees = me.Forest.from_table(
        {"vertex": rows, "parent": np.where(first, -1, parent), "x": 0}, "x"
    )
    pines = me.load_model(me.example_path("pines_model.json"))
    mixing = 0.8 * pines.transition + 0.2 / 6  # or nearly all would end in the absorbing state
    me.HiddenMarkovTree(pines.initial, mixing, pines.emissions).simulate(trees).save(path)


def separated(n_states: int, seed: int) -> me.HiddenMarkovTree:
    """A model to simulate, with a count, a measure and a category, whose states lie well apart."""
    rng, rank = np.random.default_rng(seed), np.arange(n_states)
    matrix = 0.3 * np.eye(n_states) + 0.7 * rng.dirichlet(np.full(n_states, 8), n_states)
    laws = {
        "n": me.NegativeBinomial(2 + 4.0 * rank**1.5, np.full(n_states, 20)),
        "x": me.Gamma(np.full(n_states, 25), 2.5 ** rng.permutation(n_states)),
        "kind": me.Categorical(["a", "b", "c"], rng.dirichlet(np.ones(3), n_states)),
    }
    return me.HiddenMarkovTree(np.full(n_states, 1 / n_states), matrix, laws)
