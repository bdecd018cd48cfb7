"""Year and plant effects: what is recovered from simulated plants, the check, and the cost."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd

import mtg_entropy as me
from benchmarks.measure import fuji, seconds, shared
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.runtime.parent_arrays import path_sums

BOTH, SPREADS = ["year:random", "plant:random"], {"year": 0.25, "plant": 0.2}
TRIALS = 20


def stand_shape(rng: np.random.Generator, n_plants: int = 100) -> pd.DataFrame:
    """Trunks of 8 to 24 years, all measured in one year."""
    ages = rng.integers(8, 25, n_plants)
    year = np.concatenate([np.arange(2024 - age, 2024) for age in ages])
    rows, tree = np.arange(len(year)), np.arange(n_plants).repeat(ages)
    parent = np.where(np.diff(tree, prepend=-1), -1, rows - 1)
    return pd.DataFrame({"vertex": rows, "parent": parent, "tree": tree, "year": year})


def fuji_shape(rng: np.random.Generator) -> pd.DataFrame:
    """The two trees four times over, planted in different years. A shoot's depth gives its year."""
    trees, copies = trees_of(fuji()), []
    depth, rows = path_sums(trees.parent, np.ones(len(trees), int)), np.arange(len(trees))
    for copy in range(4):
        first, tree = copy * len(rows), trees.plants + 2 * copy
        parent = np.where(trees.parent < 0, -1, trees.parent + first)
        year = 2000 + depth + rng.integers(12, size=8)[tree]
        copies.append({"vertex": rows + first, "parent": parent, "tree": tree, "year": year})
    return pd.concat(map(pd.DataFrame, copies), ignore_index=True)


def simulated(
    shape: pd.DataFrame, n_states: int, scale: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Gamma lengths with a spread of a quarter, whose mean falls by 2.5 from state to state."""
    state, stays = rng.integers(n_states, size=len(shape)), rng.random(len(shape)) < 0.6
    for row, parent in enumerate(shape["parent"].tolist()):
        state[row] = state[parent] if parent >= 0 and stays[row] else state[row]
    effects = {
        f"true_{name}": rng.normal(0, scale * SPREADS[name], 3000)[shape[column]]
        for name, column in (("year", "year"), ("plant", "tree"))
    }
    mean = 100 / 2.5**state * np.exp(sum(effects.values()))
    return shape.assign(x=rng.gamma(16, mean / 16).round(2), **effects)


def recovery(name: str, shape_of: Callable[[np.random.Generator], pd.DataFrame], n: int) -> None:
    for n_states in (2, 3, 4):
        rows = []
        for seed in range(n):
            rng = np.random.default_rng([n_states, seed])
            table = simulated(shape_of(rng), n_states, 1, rng)
            chosen, plain = (
                me.select(me.Forest.from_table(table, "x", effects=x), range(1, n_states + 3))
                for x in (BOTH, None)
            )
            row = {"right": chosen.best.model.n_states == n_states}
            row["right without"] = plain.best.model.n_states == n_states
            effects = chosen.fits[n_states].model.effects.set_index(["effect", "level"])
            for effect, column in (("year", "year"), ("plant", "tree")):
                truth = table.groupby(column)[f"true_{effect}"].first()
                found = effects.loc[effect].loc[truth.index]
                gaps = (truth - truth.mean() - found["estimate"]) / found["standard_error"]
                row[f"{effect} r"] = np.corrcoef(truth, found["estimate"])[0, 1]
                row[f"{effect} sd"] = found["sd"].iloc[0] / SPREADS[effect]
                row[f"{effect} covered"] = (gaps.abs() < 1.96).mean()
            rows.append(row)
        means = pd.DataFrame(rows).mean().round(2).to_dict()
        print(f"  {name}, {n_states} states, {n} samples: {means}", flush=True)


def the_check() -> None:
    for scale, n in ((0, 102), (1, 30)):
        fired, spreads = [], []
        for seed in range(n):
            rng, n_states = np.random.default_rng(seed), 2 + seed % 3
            table = simulated(stand_shape(rng), n_states, scale, rng)
            sizes = range(1, n_states + 3)
            checks = me.analyze(table, variables=["x"], n_states=sizes, replicate=False).checks
            fired.append(not checks.query("check == 'effects'")["passed"].all())
            if not scale:
                model = me.fit(me.Forest.from_table(table, "x", effects=BOTH), n_states).model
                spreads += model.effects.groupby("effect")["sd"].first().tolist()
        found = f"; spreads {np.mean(spreads):.3f}, at most {max(spreads):.3f}" if spreads else ""
        print(f"  {'with' if scale else 'no'} effects: it fires on {sum(fired)} of {n}{found}")
    right = 0
    for seed in range(12):
        rng, n_states = np.random.default_rng(seed), 2 + seed % 3
        table = simulated(stand_shape(rng), n_states, 1, rng)
        right += me.analyze(table, variables=["x"], guided=True).model.n_states == n_states
    print(f"  guided finds the true size on {right} of 12", flush=True)


def cost(name: str, source: object, year: str, **options: object) -> None:
    effects = [f"year={year}:random", "plant:random"]
    families = options.pop("families")
    forests = [
        me.analyze(source, n_states=1, replicate=False, effects=x, **options).forest
        for x in (None, effects)
    ]
    gain = np.diff([me.fit(x, 3, families).log_likelihood for x in forests]).item()
    print(f"  {name}: with 3 states, year and tree gain {gain:.0f}")
    for sizes in (3, range(1, 9)):
        plain, moved = (
            seconds(lambda x=x, n=sizes: me.select(x, n, families=families), 5 if sizes == 3 else 2)
            for x in forests
        )
        print(f"    {sizes} states: {moved:.2f} s against {plain:.2f} s, {moved / plain:.1f} times")


def growth() -> None:
    for n_plants in (200, 2000):
        rng = np.random.default_rng(0)
        table = simulated(stand_shape(rng, n_plants), 3, 1, rng)
        forest = me.Forest.from_table(table, "x", effects=BOTH)
        time = seconds(lambda x=forest: me.fit(x, 3), 2)
        tracemalloc.start()
        me.fit(forest, 3)
        print(
            f"  {n_plants} plants: {time:.2f} s, {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
        )
        tracemalloc.stop()


def main() -> None:
    growth()
    pines = [shared(f"semi_markov/seq/pin_laricio_{age}.seq") for age in (6, 12, 18, 23)]
    cost("Corsican pines", pines, "time", variables=["v1"], families={"v1": "gamma"})
    cost(
        "orchard",
        shared("orchard") / "p*.txt",
        "first(Date)",
        scale=2,
        variables={"length": "first(length)", "type": "first(type)"},
        families={"length": "lognormal"},
        date="last",
        missing=["BL"],
        skip_unreadable=True,
    )
    recovery("stands", stand_shape, TRIALS)
    recovery("Fuji's shape", fuji_shape, TRIALS // 2)
    the_check()
