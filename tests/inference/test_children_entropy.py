import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import entr

import mtg_entropy as me
from mtg_entropy.inference import children_entropy
from tests.enumeration import random_laws
from tests.samples import quietly


def star(values):
    parents = [None] + [0] * (len(values) - 1)
    return me.Forest.from_table(
        pd.DataFrame({"vertex": range(len(values)), "parent": parents, "x": values}), ["x"]
    )


def vague_model(n_states, seed=0):
    """Rows that differ little, so that even many children leave their parent in doubt."""
    rng = np.random.default_rng(seed)
    transition = 0.85 / n_states + 0.15 * random_laws(rng, (n_states, n_states), 0)
    law = me.Poisson(rng.uniform(2, 4, n_states))
    return me.HiddenMarkovTree(np.full(n_states, 1 / n_states), transition, {"x": law})


def test_dozens_of_unobserved_children_give_the_multinomial_answer():
    model, c = vague_model(4), 40
    counts = [(*n, c - sum(n)) for n in itertools.product(range(c + 1), repeat=3) if sum(n) <= c]
    prior = stats.poisson.pmf(3, model.emissions["x"].rate)
    joint = np.array([stats.multinomial.pmf(counts, c, row) for row in model.transition])
    joint *= (prior / prior.sum())[:, None]
    root = model.profiles(star([3] + [None] * c)).table.loc[0]
    assert root["children_entropy_error"] == 0
    assert root["children_entropy"] == pytest.approx(
        entr(joint).sum() - entr(joint.sum(axis=0)).sum(), abs=1e-10
    )


def test_the_estimate_lies_within_its_error_of_the_exact_value(monkeypatch):
    model, forest = vague_model(5), star(np.random.default_rng(0).poisson(3, 25))
    exact = model.profiles(forest).table.loc[0, "children_entropy"]
    monkeypatch.setattr(children_entropy, "MOST_WORK", 100)
    rows = pd.DataFrame(
        [quietly(model.profiles, forest, seed=seed).table.loc[0] for seed in range(40)]
    )
    z = (rows["children_entropy"] - exact) / rows["children_entropy_error"]
    assert abs(z.mean()) < 3 / np.sqrt(40)
    assert 0.7 < z.std() < 1.3


def test_500_children_and_10_states_get_a_seeded_estimate_and_one_warning():
    model, forest = vague_model(10), star(np.random.default_rng(0).poisson(3, 501))
    with pytest.warns(me.InputWarning, match="too many children") as caught:
        table = model.profiles(forest).table
    assert len(caught) == 1
    assert (table["children_entropy_error"] > 0).tolist() == [True] + [False] * 500
    assert 0 < table.loc[0, "children_entropy"] < table.loc[0, "marginal_entropy"]
    assert table.equals(quietly(model.profiles, forest).table)


def test_every_children_entropy_of_fuji_is_exact(fuji):
    table = me.fit(fuji, 6, n_jobs=1).model.profiles(fuji).table
    assert (table["children_entropy_error"] == 0).all()
