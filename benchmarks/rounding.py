"""The states that BIC finds in simulated draws from one law, all but one rounded to 0.5."""

from __future__ import annotations

import mtg_entropy as me

LAWS = [
    me.Gaussian([2.4], [0.8]),
    me.Gamma([9], [0.27]),
    me.LogNormal([0.8], [0.33]),
    me.ZeroInflatedGamma([0.2], [9], [0.27]),
]


def main() -> None:
    for law in LAWS:
        found = {n: [chosen(law, n, seed) for seed in range(3)] for n in (150, 1000, 3000, 20_000)}
        print(f"  {law.family}: {found}", flush=True)


def chosen(law: object, n: int, seed: int) -> int:
    model = me.HiddenMarkovTree([1], [[1]], {"x": law})
    values = model.simulate(depth=n, seed=seed).forest.table["x"]
    rounded = ((values * 2).round() / 2).clip(lower=0.5).where(values != 0, 0).to_numpy(copy=True)
    rounded[0] = 2.1
    selection = me.select(
        me.Forest.from_table(rounded), range(1, 4), families=model.emissions["x"].family, restarts=5
    )
    return selection.best.model.n_states
