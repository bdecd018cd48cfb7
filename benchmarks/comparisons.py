"""Comparisons of simulated groups: false alarms, coverage of the intervals, and power."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import mtg_entropy as me

TRIALS, PERMUTATIONS = 1000, 199
TRUTH = me.HiddenMarkovTree([0.5, 0.5], [[0.8, 0.2], [0.2, 0.8]], {"x": me.Poisson([2, 10])})
Rng = np.random.Generator


def plants(
    rng: Rng, p: Any, size: Any, keep: Any = 0.6, means: Any = (2, 10), **features: Any
) -> pd.DataFrame:
    """Sequences that keep their state, or else draw it anew: it is 1 with the chance p."""
    p, size, keep = np.broadcast_arrays(p, size, keep)
    tree, rows = np.arange(len(p)).repeat(size), np.arange(size.sum())
    is_drawn = (rng.random(len(tree)) >= keep[tree]) | (np.diff(tree, prepend=-1) > 0)
    state = (rng.random(len(tree)) < p[tree])[np.maximum.accumulate(rows * is_drawn)]
    columns = {name: np.asarray(x)[tree] for name, x in features.items()}
    parent = np.where(np.diff(tree, prepend=-1), -1, rows - 1)
    shape = {"vertex": rows, "parent": parent, "tree": tree}
    return pd.DataFrame(shape | {"x": rng.poisson(np.array(means)[1 * state])} | columns)


def compared(table: pd.DataFrame, **design: str) -> me.Comparison:
    forest = me.Forest.from_table(table, "x", columns={"tree": "tree"})
    return me.compare(TRUTH.profiles(forest), "group", PERMUTATIONS, **design)


def two(n: int, m: int | None = None) -> np.ndarray:
    return np.repeat(["a", "b"], [n, m or n])


def seen_groups(rng: Rng) -> me.Comparison:
    table = plants(rng, np.full(20, 0.5), 15, group=two(10))
    table["x"] = rng.choice(list("abcdefghij"), len(table))
    forest = me.Forest.from_table(table, "x", transitions_by="group")
    model = me.fit(forest, 3, restarts=2, tolerance=1e-3, n_jobs=1).model
    return me.compare(model.profiles(forest), "group", PERMUTATIONS)


def nested(rng: Rng, n_units: int, each: int, sd: float) -> me.Comparison:
    p, unit = expit(rng.normal(0, sd, n_units)).repeat(each), np.arange(n_units).repeat(each)
    return compared(plants(rng, p, 40, group=two(len(p) // 2), plot=unit), unit="plot")


def unequal(
    rng: Rng, counts: tuple[int, int], sizes: tuple[int, int], sd: float = 0
) -> me.Comparison:
    p = expit(rng.normal(0, sd, sum(counts)))
    return compared(plants(rng, p, np.repeat(sizes, counts), group=two(*counts)))


def blocks(rng: Rng) -> me.Comparison:
    block = np.arange(6).repeat(3)
    p = expit(rng.normal(0, 1, 6)[block] + rng.normal(0, 0.3, 18))
    return compared(plants(rng, p, 40, group=np.arange(18) % 3, block=block), blocks="block")


DESIGNS: dict[str, Callable[[Rng], me.Comparison]] = {
    "5 plants of 15 against 20 of 150": lambda rng: unequal(rng, (5, 20), (15, 150)),
    "4 of 20 against 16 of 200": lambda rng: unequal(rng, (4, 16), (20, 200)),
    "5 of 15 against 20 of 150, each with its own share": lambda rng: unequal(
        rng, (5, 20), (15, 150), 0.6
    ),
    "20 of 15 against 5 of 150": lambda rng: unequal(rng, (20, 5), (15, 150)),
    "equal plants": lambda rng: unequal(rng, (10, 10), (60, 60), 0.6),
    "8 plots of 6 plants": lambda rng: nested(rng, 8, 6, 1),
    "8 plants of 10 shoots": lambda rng: nested(rng, 8, 10, 0.6),
    "3 treatments in 6 blocks": blocks,
    "6 groups of 5 plants, of any size": lambda rng: compared(
        plants(rng, rng.beta(5, 5, 30), rng.integers(10, 150, 30), group=np.arange(30) % 6)
    ),
    "a matrix for each group": seen_groups,
}


def false_alarms(trials: int) -> None:
    for name, design in DESIGNS.items():
        rows = []
        for seed in range(trials):
            found = design(np.random.default_rng(seed))
            # Plants of other sizes truly have other totals.
            tests = found.tests["p_value"].drop(["totals"] if "against" in name else [])
            rows.append([found.p_value, tests.min()])
        overall, any_contrast = np.mean(np.array(rows) <= 0.05, axis=0)
        print(f"  {name}: {overall:.1%} overall, {any_contrast:.1%} in any contrast", flush=True)


def coverage(trials: int) -> None:
    for n in (2, 3, 5, 20):
        rows = []
        for seed in range(trials):
            rng = np.random.default_rng([n, seed])
            found = compared(plants(rng, rng.beta(5, 5, 2 * n), 60, group=two(n)))
            gaps, means = found.contrasts.query("state == 0"), found.measures.query("state == 1")
            rows.append(
                [
                    found.shares.eval("lower <= 0.5 <= upper").mean(),
                    means.eval("lower <= 10 <= upper").mean(),
                    *gaps.eval("lower <= 0 <= upper")[gaps["quantity"] != "transition from 0"],
                ]
            )
        shares, means, *gaps = (f"{x:.1%}" for x in np.mean(rows, axis=0))
        print(
            f"  {n} plants a group: shares {shares}, means {means}; differences in a share, a "
            f"transition and a mean {', '.join(gaps)}",
            flush=True,
        )


def leakage(trials: int) -> None:
    """The states overlap, and the groups differ in their shares alone."""
    model = me.HiddenMarkovTree([0.5, 0.5], TRUTH.transition, {"x": me.Poisson([2, 6])})
    hits = 0
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        table = plants(rng, np.repeat([0.3, 0.7], 10), 150, means=(2, 6), group=two(10))
        found = me.compare(model.profiles(me.Forest.from_table(table, "x")), "group", PERMUTATIONS)
        hits += found.tests["p_value"]["measures"] <= 0.05
    print(f"  with other shares alone, the measures differ in {hits / trials:.1%}", flush=True)


def power(trials: int) -> list[float]:
    found = []
    for G, gap, keep in ((2, 0.1, 0), (2, 0.15, 0), (2, 0, 0.12), (2, 0.08, 0.08), (4, 0.15, 0)):
        group, hits = np.arange(8 * G) % G, 0
        for seed in range(trials):
            rng, level = np.random.default_rng(seed), group / (G - 1)
            table = plants(rng, 0.45 + gap * level, 60, 0.6 - keep * level, group=group)
            hits += compared(table).p_value <= 0.05
        found.append(hits / trials)
    return found


def main() -> None:

    false_alarms(TRIALS)
    coverage(TRIALS)
    leakage(TRIALS // 2)
    print(f"  power: {power(TRIALS)}")
