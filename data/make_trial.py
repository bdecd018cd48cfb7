"""Make the simulated trial: six plants in the sun, and six in the shade, which flower less."""

from pathlib import Path

import numpy as np
import pandas as pd

import mtg_entropy as me

HERE, SHOOTS = Path(__file__).parent, 70
LIGHT = ["sun"] * 6 + ["shade"] * 6
# Long shoots, flowering spurs and vegetative spurs.
MODEL = me.HiddenMarkovTree(
    [1, 0, 0],
    {
        "sun": [[0.4, 0.45, 0.15], [0.2, 0.5, 0.3], [0.2, 0.5, 0.3]],
        "shade": [[0.4, 0.15, 0.45], [0.2, 0.2, 0.6], [0.2, 0.2, 0.6]],
    },
    {"length": me.Gamma([12, 8, 8], [2.5, 0.6, 0.2]), "flowers": me.Poisson([0.05, 5, 0.05])},
)


def main() -> None:
    rng, rows = np.random.default_rng(0), np.arange(SHOOTS)
    plants = []
    for number, light in enumerate(LIGHT):
        parent = np.where(rows, (rng.uniform(0.3, 0.8, SHOOTS) * rows).astype(int), -1)
        plant = {"tree": number, "vertex": rows, "parent": parent, "light": light, "x": rows}
        plants.append(pd.DataFrame(plant))
    shape = me.Forest.from_table(pd.concat(plants), "x", transitions_by="light")
    MODEL.simulate(shape).save(HERE / "trial.mtg")
    g = me.read_mtg(HERE / "trial.mtg").copy()
    g.properties().pop("transition_level")
    g.properties()["length"] = {v: round(x, 1) for v, x in g.property("length").items()}
    me.write_mtg(g, HERE / "draft.mtg")
    (HERE / "draft.mtg").replace(HERE / "trial.mtg")
    table = pd.DataFrame({"simulated_plant": [f"P{n + 1}" for n in range(12)], "light": LIGHT})
    table.to_csv(HERE / "trial_plants.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
