"""How many descriptors fall outside their simulated range, where the model holds."""

from __future__ import annotations

import numpy as np

import mtg_entropy as me
from benchmarks.measure import fuji

SAMPLES = 40


def main() -> None:
    truth = me.analyze(me.example_path("stand.mtg"), None, None, 3, replicate=False)
    families = {name: law.family for name, law in truth.model.emissions.items()}
    missed = []
    for seed in range(SAMPLES):
        forest = truth.model.simulate(truth.forest, seed=seed).forest
        models = truth.model.profiles(forest), me.fit(forest, 3, families)
        missed.append(
            [1 - me.check_predictions(x, 79, seed=seed).table["passed"].mean() for x in models]
        )
    true, fitted = np.mean(missed, axis=0)
    print(f"  simulated stands: {true:.1%} under the true model, {fitted:.1%} under the fitted one")
    table = me.check_predictions(me.fit(fuji(), 4, edge_types=True)).table
    print(table[table["descriptor"].str.contains("siblings")].round(3).to_string())
