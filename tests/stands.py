"""Simulated stands with year and plant effects, drawn without the package."""

import numpy as np
import pandas as pd

DRAW = {
    "gaussian": lambda rng, eta, s: rng.normal(np.array([9.0, 5, 1])[s] + 3 * eta, 0.7),
    "gamma": lambda rng, eta, s: rng.gamma(16, 60 / 3.0**s * np.exp(eta) / 16),
    "lognormal": lambda rng, eta, s: rng.lognormal(4 - 1.1 * s + eta, 0.25),
    "poisson": lambda rng, eta, s: rng.poisson(25 / 5.0**s * np.exp(eta)),
    "negative_binomial": lambda rng, eta, s: rng.poisson(
        rng.gamma(9, 40 / 7.0**s * np.exp(eta) / 9)
    ),
    "binomial": lambda rng, eta, s: rng.binomial(20, 1 / (1 + np.exp(2.5 * s - 1 - eta))),
    "zero_inflated_gamma": lambda rng, eta, s: (
        rng.gamma(16, 60 / 3.0**s * np.exp(eta) / 16) * (rng.random(len(s)) > 0.2)
    ),
}


def stand(family="gamma", n_plants=30, years=14, sd=(0.25, 0.2), n_states=2, ages=8, seed=0):
    """A row a shoot, with its true `state`, `year_effect` and `plant_effect`, and its `rain`."""
    rng = np.random.default_rng(seed)
    plant = np.arange(n_plants).repeat(years)
    year = (rng.integers(ages, size=(n_plants, 1)) + np.arange(years)).ravel()
    state = rng.integers(n_states, size=len(plant))
    for row in np.flatnonzero((rng.random(len(plant)) < 0.6) & (np.arange(len(plant)) % years > 0)):
        state[row] = state[row - 1]
    by_year, by_plant = rng.normal(0, sd[0], years + ages), rng.normal(0, sd[1], n_plants)
    rain = rng.normal(700, 80, years + ages)[year].round()
    eta = by_year[year] + by_plant[plant]
    return pd.DataFrame(
        {
            "tree": [f"t{seed}_{x}" for x in plant],
            "year": 2000 + year,
            "x": DRAW[family](rng, eta, state),
            "rain": rain,
            "state": state,
            "year_effect": by_year[year],
            "plant_effect": by_plant[plant],
        }
    )
