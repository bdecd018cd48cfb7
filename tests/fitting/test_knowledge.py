"""What the botanist knows: states, zeros, an order, and values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtg_entropy as me
from tests.samples import quietly

MATRIX = [[0.8, 0.2, 0], [0, 0.9, 0.1], [0, 0, 1]]
TRUTH = me.HiddenMarkovTree([1, 0, 0], MATRIX, {"x": me.Poisson([2, 20, 8])})
DRAWN = TRUTH.simulate(n_trees=60, depth=25)
FAMILIES = {"x": "poisson"}


def test_known_states_keep_their_numbers_and_calm_their_neighbours():
    table = DRAWN.forest.table.assign(known=DRAWN.states[::25].reindex(DRAWN.states.index))
    table.loc[10::100, "known"] = DRAWN.states[10::100]
    forest = me.Forest.from_table(table, known_states="known")
    fit = me.fit(forest, 3, FAMILIES, n_jobs=1)
    assert_allclose(fit.model.emissions["x"].rate, [2, 20, 8], rtol=0.1)
    assert (fit.model.profiles(forest).table["marginal_entropy"][table["known"].notna()] == 0).all()
    assert fit.entropy < fit.model.entropy(DRAWN.forest)
    with pytest.raises(me.InputError, match="known state is 2"):
        me.fit(forest, 2)


def test_left_right_orders_the_states_by_time():
    fit = me.fit(DRAWN.forest, 3, FAMILIES, left_right=True, n_jobs=1)
    assert_allclose(fit.model.emissions["x"].rate, [2, 20, 8], rtol=0.1)
    assert not np.tril(fit.model.transition, -1).any()
    assert fit.n_parameters == 2 + 3 + 3


def test_known_states_that_contradict_the_order_name_their_vertex():
    forest = me.Forest.from_table({"x": [1, 5, 2], "known": [None, 1, 0]}, known_states="known")
    with pytest.raises(me.InputError, match=r"vertex 1 .*known state 1"):
        me.fit(forest, 2, left_right=True)


@pytest.mark.parametrize(
    ("fixed", "n_parameters"), [((), 5), (["x"], 2), (["transition", "initial"], 3)]
)
def test_zeros_and_fixed_values_stay_and_are_not_counted(fixed, n_parameters):
    fit = me.fit(DRAWN.forest, start=TRUTH, fixed=fixed)
    assert fit.n_parameters == n_parameters
    assert ((fit.model.transition == 0) == (TRUTH.transition == 0)).all()
    assert (fit.model.emissions == TRUTH.emissions) == ("x" in fixed)
    assert (fit.model.transition.tolist() == MATRIX) == ("transition" in fixed)


def test_selection_tells_whether_branches_need_their_own_matrix():
    laws = {"n": me.Poisson([1, 0.3]), "x": me.Poisson([12, 2])}
    stay, leave = [[0.9, 0.1], [0.1, 0.9]], [[0.2, 0.8], [0.1, 0.9]]
    for branches in (stay, leave):
        truth = me.HiddenMarkovTree([1, 0], {"<": stay, "+": branches}, laws)
        forest = truth.simulate(n_trees=40, depth=6, branching="n").forest
        selection = quietly(me.select, forest, 2, families="poisson", edge_types="both", n_jobs=1)
        assert selection.table["n_parameters"].tolist() == [7, 9]
        assert selection.table["best"].tolist() == [branches is stay, branches is leave]
    assert_allclose(selection.best.model.transition["+"], leave, atol=0.06)
