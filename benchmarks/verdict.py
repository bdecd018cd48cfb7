"""How often a check fails on simulated forests that follow their model."""

from __future__ import annotations

import pandas as pd

import mtg_entropy as me
from benchmarks.measure import fuji, separated

FORESTS = 100


def main() -> None:
    shapes, failures = [me.Forest.from_mtg(me.read_mtg(me.example_path("pines.mtg"))), fuji()], []
    for seed in range(FORESTS):
        n_states = 2 + seed % 4
        forest = separated(n_states, seed).simulate(shapes[seed % 5 == 0], seed=seed).forest
        checks = me.analyze(forest, n_states=n_states, seed=seed).checks
        failures.append(~checks.groupby("check")["passed"].all())
    table = pd.DataFrame(failures)
    print(f"  {FORESTS} forests of 2 to 5 states: {table.any(axis=1).sum()} fail a check")
    print(f"  {table.sum().to_dict()}")
