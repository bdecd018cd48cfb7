import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtg_entropy as me
from tests.enumeration import Joint, all_states, log_density, random_laws

COIN = {"x": me.Categorical([0, 1], [[0.99, 0.01], [0.01, 0.99]])}


@given(st.integers(0, 10**9))
def test_a_dag_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    n, n_states = rng.integers(1, 8), rng.integers(2, 4)
    order = rng.permutation(n).tolist()
    links = {
        v: rng.permutation([u for u in order[:i] if rng.random() < 0.4]).tolist()
        for i, v in enumerate(order)
    }
    parents = dict(sorted(links.items()))
    tables = {v: random_laws(rng, (n_states,) * (len(above) + 1)) for v, above in parents.items()}
    law = me.Gaussian(rng.normal(size=n_states), np.ones(n_states))
    values = {v: rng.normal() for v in range(n) if rng.random() < 0.8}
    states = all_states(n, n_states)
    with np.errstate(divide="ignore"):
        logs = sum(
            np.log(tables[v][tuple(states[:, [*above, v]].T)]) for v, above in parents.items()
        )
    joint = Joint(states, logs + sum(log_density(law, x)[states[:, v]] for v, x in values.items()))

    found = me.dag_profiles(parents, tables, {"x": law}, {"x": values})
    expected = [
        [*joint.law([v])[1], joint.entropy([v]), joint.entropy([v], parents[v])] for v in range(n)
    ]
    assert_allclose(found.table, expected, atol=1e-9)
    assert found.log_likelihood == pytest.approx(joint.log_likelihood, abs=1e-9)
    assert found.global_entropy == pytest.approx(joint.entropy(range(n)), abs=1e-9)
    excess = found.table["conditional_entropy"].sum() - found.global_entropy
    assert abs(excess) < 1e-9 if found.is_additive else excess > -1e-9


def test_at_a_collider_the_sum_is_only_an_upper_bound():
    exclusive_or = [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    tables = {"A": [0.5, 0.5], "B": [0.5, 0.5], "C": exclusive_or}
    found = me.dag_profiles(nx.DiGraph(["AC", "BC"]), tables, COIN, pd.DataFrame({"x": {"C": 1}}))
    assert not found.is_additive
    assert found.table["conditional_entropy"].sum() == pytest.approx(2 * np.log(2))
    assert found.global_entropy == pytest.approx(
        np.log(2) - 0.99 * np.log(0.99) - 0.01 * np.log(0.01)
    )


def test_a_wide_graph_is_refused_with_its_width():
    cells = list(itertools.product(range(22), repeat=2))
    parents = {(i, j): [c for c in ((i - 1, j), (i, j - 1)) if min(c) >= 0] for i, j in cells}
    tables = {v: np.full((2,) * (len(above) + 1), 0.5) for v, above in parents.items()}
    with pytest.raises(me.InputError, match=r"too wide.*width \d\d"):
        me.dag_profiles(parents, tables, COIN, {"x": {}})


@pytest.mark.parametrize(
    ("parents", "message"),
    [({0: [1], 1: [0]}, "cycle"), ({0: [5]}, "no vertex 5"), ({0: [], 1: [0]}, r"shape \(2, 2\)")],
)
def test_a_bad_graph_is_refused(parents, message):
    with pytest.raises(me.InputError, match=message):
        me.dag_profiles(parents, {0: [0.5, 0.5], 1: [0.5, 0.5]}, COIN, {"x": {}})
