"""Simulated annual shoots, as a table."""

import numpy as np
import pandas as pd

import mtg_entropy as me

TWO = {"variables": ["length"], "families": {"length": "gamma"}, "n_states": 2, "restarts": 2}
ONE = TWO | {"n_states": 1}


def shoots(n_plants=12, n=20, vigour=0.3, seed=0):
    """A sequence of long and short annual shoots on each plant, half of them in the sun."""
    rng, rows = np.random.default_rng(seed), []
    for p in range(n_plants):
        factor, state, first = np.exp(rng.normal(0, vigour)), 0, 1980 + int(rng.integers(6))
        for i in range(n):
            state = state if rng.random() < 0.8 else 1 - state
            length = round(rng.gamma(20, [30, 6][state] * factor / 20), 2)
            rows.append((f"P{p + 1}", first + i, length, ["sun", "shade"][p % 2]))
    return pd.DataFrame(rows, columns=["plant", "year", "length", "light"])


def saved(table, name="shoots.csv"):
    table.to_csv(name, index=False)
    return name


def analyze(source, **options):
    return me.analyze(source, n_jobs=1, replicate=False, **options)
