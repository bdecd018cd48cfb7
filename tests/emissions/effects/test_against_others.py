"""Fits with effects, against statsmodels, SciPy's densities and enumeration."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit, logit, logsumexp

import mtg_entropy as me
from mtg_entropy.fitting.em.convergence import Run, expected, run_em
from mtg_entropy.fitting.em.python_steps import EMSteps
from mtg_entropy.fitting.fitted_model import setup_of
from mtg_entropy.fitting.search.starting_points import random_start
from tests.stands import DRAW, stand

BOTH = ["year:random", "plant:random"]


def fitted(table, effects, n_states=1, family="gaussian", **more):
    family = {"binomial": "binomial(trials=20,shift=0)"}.get(family, family)
    family += "(shift=0)" * (family in ("poisson", "negative_binomial"))
    forest = me.Forest.from_table(table, "x", effects=effects)
    return me.fit(forest, n_states, {"x": family}, **more)


@pytest.mark.parametrize("kind", ["slope", "slope_by_state"])
def test_slopes_give_the_likelihood_of_a_markov_regression(kind):
    rng = np.random.default_rng(1)
    state, z = (rng.random(400) < 0.1).cumsum() % 2, rng.normal(3, 1, 400)
    x = rng.normal(4 * state + z * (0.8 + 0.5 * state), 0.6 + 0.5 * state)
    ours = fitted(pd.DataFrame({"x": x, "z": z}), [f"z:{kind}"], 2, stationary=True)
    theirs = sm.tsa.MarkovRegression(
        x, 2, exog=z, switching_exog=kind != "slope", switching_variance=True
    ).fit(em_iter=30, maxiter=500)
    named = dict(zip(theirs.model.param_names, theirs.params))
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-4)
    assert ours.n_parameters == len(theirs.params)
    slopes = [value for name, value in named.items() if name.startswith("x1")]
    assert sorted(ours.model.effects["estimate"]) == pytest.approx(sorted(slopes), abs=1e-3)
    constants = sorted([named["const[0]"], named["const[1]"]])
    assert sorted(ours.model.emissions["x"].mean) == pytest.approx(constants, abs=3e-3)


@pytest.mark.parametrize("family", ["gaussian", "gamma", "poisson", "binomial"])
def test_one_state_with_levels_and_a_slope_is_a_glm(family):
    table = stand(family, 12, 8, n_states=1, ages=2).assign(z=lambda t: np.sin(t.index))
    ours = fitted(table, ["year:levels", "plant:levels", "z:slope"], 1, family)
    theirs = smf.glm(
        f"x {'+ I(20 - x)' * (family == 'binomial')} ~ C(year, Sum) + C(tree) + z",
        table,
        family={
            "gaussian": sm.families.Gaussian(),
            "gamma": sm.families.Gamma(sm.families.links.Log()),
            "poisson": sm.families.Poisson(),
            "binomial": sm.families.Binomial(),
        }[family],
    ).fit(tol=1e-12)
    effects, law = ours.model.effects.groupby("effect"), ours.model.emissions["x"]
    years, names = effects.get_group("year")[:-1], theirs.params.filter(like="year").index
    assert years["estimate"].tolist() == pytest.approx(theirs.params[names].tolist(), abs=1e-5)
    assert effects.get_group("z")["estimate"].item() == pytest.approx(theirs.params["z"], abs=1e-5)
    scale = {"gaussian": lambda: law.sd[0] ** 2, "gamma": lambda: 1 / law.shape[0]}
    scale = scale.get(family, lambda: 1)()  # theirs is not that of the highest likelihood
    errors = theirs.bse[names] * np.sqrt(scale / theirs.scale)
    assert years["standard_error"].tolist() == pytest.approx(errors.tolist(), rel=1e-3)
    assert ours.log_likelihood == pytest.approx(theirs.model.loglike(theirs.params, scale))
    assert ours.n_parameters == len(theirs.params) + (family in ("gaussian", "gamma"))


def test_one_negative_binomial_state_is_its_regression():
    table = stand("negative_binomial", 20, n_states=1)
    ours = fitted(table, ["year:levels"], 1, "negative_binomial")
    theirs = smf.negativebinomial("x ~ C(year)", table).fit(method="newton", disp=0, maxiter=200)
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-5)


@pytest.mark.parametrize("factors", [["tree"], ["year", "tree"]])
def test_gaussian_random_effects_are_a_mixed_model(factors):
    table = stand("gaussian", 15, 8, n_states=1).assign(everything=1)
    ours = fitted(table, [*(f"{name}:random" for name in factors), "rain:slope"])
    parts = {name: f"0 + C({name})" for name in factors}
    with warnings.catch_warnings(action="ignore"):
        model = smf.mixedlm(
            "x ~ rain", table, groups="everything", vc_formula=parts, re_formula="0"
        )
        theirs = model.fit(reml=False, method="powell", xtol=1e-8, ftol=1e-12)
    effects = ours.model.effects.set_index("effect")
    assert ours.log_likelihood == pytest.approx(theirs.llf, abs=1e-6)
    for name, variance in zip(model.exog_vc.names, theirs.vcomp):
        assert effects["sd"][name].iloc[0] == pytest.approx(variance**0.5, rel=1e-3)
        levels = theirs.random_effects[1].filter(like=f"{name}[").tolist()
        assert effects["estimate"][name].tolist() == pytest.approx(levels, abs=1e-3)


def log_densities(law, x, eta):
    """(n, J), from the formulas of the manual."""
    x, factor = x[:, None], np.exp(eta)
    match law.family:
        case "gaussian":
            return stats.norm.logpdf(x, law.mean + eta, law.sd)
        case "lognormal":
            return stats.lognorm.logpdf(x, law.log_sd, scale=np.exp(law.log_mean) * factor)
        case "poisson":
            return stats.poisson.logpmf(x, law.rate * factor)
        case "negative_binomial":
            size = law.size.clip(max=1e8)
            return stats.nbinom.logpmf(x, size, size / (size + law.mean * factor))
        case "binomial":
            return stats.binom.logpmf(x, law.trials, expit(logit(law.probability) + eta))
    positive = stats.gamma.logpdf(x, law.shape, scale=law.scale * factor)
    if law.family == "gamma":
        return positive
    return np.where(x == 0, np.log(law.zero), np.log1p(-law.zero) + positive)


@pytest.mark.parametrize("family", DRAW)
def test_entropies_equal_enumeration(family):
    table = stand(family, 25, 7, sd=(0.3, 0.3), ages=4).assign(z=lambda t: np.sin(t.index) + 2)
    table = table.assign(vertex=table.index, parent=table.index - (table.index % 7 + 2) // 2)
    table["parent"] = table["parent"].where(table.index % 7 > 0)  # each a binary tree
    found = fitted(table, [*BOTH, "z:slope_by_state"], 2, family, restarts=2)
    model, profiles = found.model, found.model.profiles(found.forest)
    effects = model.effects.set_index(["effect", "level"])["estimate"]
    eta = effects["year"][table["year"]].to_numpy() + effects["plant"][table["tree"]].to_numpy()
    eta = eta[:, None] + table[["z"]].to_numpy() * effects["z"].to_numpy()
    densities = log_densities(model.emissions["x"], table["x"].to_numpy(), eta)
    states, below = np.array(list(itertools.product([0, 1], repeat=7))), np.arange(1, 7)
    prior = np.log(model.initial[states[:, 0]])
    prior += np.log(model.transition[states[:, below - (below + 2) // 2], states[:, 1:]]).sum(1)
    joint = prior + densities.reshape(-1, 7, 2)[:, np.arange(7), states].sum(axis=2)
    close = {"abs": 1e-5 if family == "negative_binomial" else 1e-9}  # SciPy's, near Poisson
    own = profiles.trees
    assert own["log_likelihood"].tolist() == pytest.approx(logsumexp(joint, axis=1), **close)
    entropy = stats.entropy(np.exp(joint - joint.max(axis=1, keepdims=True)), axis=1)
    assert own["global_entropy"].tolist() == pytest.approx(entropy, **close)


@pytest.mark.parametrize("family", DRAW)
@pytest.mark.parametrize("effects", [BOTH, ["year:levels", "plant:random", "z:slope_by_state"]])
def test_what_is_maximised_never_falls(family, effects):
    table = stand(family, 12, 10).assign(z=lambda t: np.sin(t.index))
    problem = setup_of(fitted(table, effects, 1, family)).problem
    steps = EMSteps(problem)
    for n_states in (3, 9):
        counts = random_start(problem, np.random.default_rng(n_states), n_states)
        run = run_em(steps, Run(steps.pack(problem.blank(n_states)), n_states), 1, -np.inf, counts)
        for _ in range(25):  # a fall is undone, and shows as a gain below 0
            before, run = run, run_em(steps, run._replace(iterations=0), 1, -np.inf)
            assert run.gain > -1e-9 and run.log_likelihood >= before.log_likelihood - 1e-9
        work = steps.work(run.estimate, n_states, None)
        assert steps.expect_in_logarithms(work, 0) == pytest.approx(expected(steps, run)[0])


@pytest.mark.parametrize("family", DRAW)
def test_the_effects_are_recovered(family):
    table, unit = stand(family, 60), 3 if family == "gaussian" else 1
    effects = fitted(table, BOTH, 2, family).model.effects.set_index(["effect", "level"])
    for name, column in (("year", "year"), ("plant", "tree")):
        truth = table.groupby(column)[f"{name}_effect"].first() * unit
        found = effects.loc[name].loc[truth.index]
        assert np.corrcoef(truth, found["estimate"])[0, 1] > 0.7
        assert found["sd"].iloc[0] == pytest.approx(truth.std(), rel=0.25)
        gaps = (truth - truth.mean() - found["estimate"]) / found["standard_error"]
        assert 0.6 < gaps.std() < 1.5


def test_without_a_true_effect_the_spread_goes_to_nothing():
    table = stand(sd=(0, 0))
    plain, moved = (fitted(table, effects, 2, "gamma") for effects in (None, BOTH))
    assert moved.model.effects["sd"].max() < 0.04 and moved.converged
    assert moved.log_likelihood > plain.log_likelihood - 0.01 and moved.bic < plain.bic
