import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.special import digamma

import mtg_entropy as me
from mtg_entropy.emissions.registry import FAMILIES, from_document, parse_family
from mtg_entropy.emissions.sample import Sample
from tests.enumeration import log_density, random_emissions

NAMES = [family.family for family in FAMILIES]
NUMERIC = [name for name in NAMES if name != "categorical"]


def drawn(name, size=4000):
    rng = np.random.default_rng(1)
    law = random_emissions(rng, 4)[name]
    states = rng.integers(4, size=size)
    return law, states, law._draw(states, rng)


@pytest.mark.parametrize("name", NAMES)
def test_densities_equal_scipys(name):
    law, _, values = drawn(name, 60)
    sample = Sample(np.unique(values))
    with np.errstate(divide="ignore"):
        assert_allclose(
            law._log_density(sample).T, [log_density(law, x) for x in sample.values], atol=1e-11
        )


@pytest.mark.parametrize("name", NUMERIC)
def test_draws_have_the_stated_means_and_distribution(name):
    law, states, values = drawn(name, 80_000)
    points = np.append(np.quantile(values, [0.1, 0.5, 0.9], method="lower"), [-3, 500])
    for j in range(4):
        own = values[states == j]
        assert abs(own.mean() - law.means()[j]) <= 4 * own.std() / np.sqrt(len(own))
        assert_allclose(
            law._cumulative(points)[j], (own[:, None] <= points).mean(axis=0), atol=0.012
        )


@pytest.mark.parametrize("name", NUMERIC)
def test_an_optimiser_cannot_improve_on_the_m_step(name):
    law, _, values = drawn(name, 150)
    sample = Sample(*np.unique(values, return_counts=True))
    weights = sample.counts * np.random.default_rng(0).random((1, len(sample)))
    best = type(law)._blank(sample)._reestimate(sample, weights)
    names = list(best._arrays())

    def loss(factors):
        trial = best._with(**{n: getattr(best, n) * np.exp(f) for n, f in zip(names, factors)})
        return -np.nan_to_num(
            weights[0] @ [log_density(trial, x)[0] for x in sample.values], nan=-1e9
        )

    simplex = np.vstack([np.zeros(len(names)), 0.02 * np.eye(len(names))])
    found = optimize.minimize(
        loss, simplex[0], method="Nelder-Mead", options={"initial_simplex": simplex, "maxfev": 40}
    )
    assert loss(simplex[0]) <= found.fun + 1e-9


@pytest.mark.parametrize(("mean", "size"), [(0.3, 0.05), (8, 3), (200, 900), (50_000, 2)])
def test_the_negative_binomial_size_solves_the_likelihood_equation(mean, size):
    values = stats.nbinom.rvs(size, size / (size + mean), size=3000, random_state=0).astype(float)
    sample = Sample(*np.unique(values, return_counts=True))
    found = me.NegativeBinomial([1], [None])._reestimate(sample, sample.counts[None])

    def score(r):
        return (digamma(values + r) - digamma(r)).mean() - np.log1p(values.mean() / r)

    assert found.size[0] == pytest.approx(optimize.brentq(score, size / 5, size * 5), rel=1e-6)


@pytest.mark.parametrize("value", [0.01, 1.0, 7.0, 200.0])
@pytest.mark.parametrize("family", [me.Gamma, me.LogNormal])
def test_a_state_with_one_value_gets_the_best_law_on_the_floor(family, value):
    sample, sd = Sample(np.array([value, value + 1])), 0.6 if family is me.Gamma else 0.8
    found = family._blank(sample)._reestimate(sample, np.array([[1.0, 0]]))

    def loss(t):
        first = np.exp(t)
        on_floor = (
            me.Gamma([first], [sd / first**0.5])
            if family is me.Gamma
            else me.LogNormal([t], [sd / first])
        )
        return -log_density(on_floor, value)[0]

    near = min(np.arange(-8, 14, 0.1), key=loss)
    best = optimize.minimize_scalar(loss, bounds=(near - 0.1, near + 0.1), options={"xatol": 1e-10})
    assert log_density(found, value)[0] == pytest.approx(-best.fun, abs=1e-6)


def test_the_floor_never_widens_a_start_which_would_lower_the_likelihood():
    sample, weights = Sample(np.array([1.0, 2])), np.array([[1.0, 0]])
    for law in (me.Gaussian([1], [0.01]), me.LogNormal([0], [0.01]), me.Gamma([1e4], [1e-4])):
        assert log_density(law._reestimate(sample, weights), 1) >= log_density(law, 1)


def test_a_huge_size_is_poisson_to_the_last_digits():
    sample = Sample(np.arange(30.0))
    found = me.NegativeBinomial([4, 4], [1e14, None])._log_density(sample)
    assert_allclose(found, [stats.poisson.logpmf(sample.values, 4)] * 2, atol=1e-10, rtol=0)


@pytest.mark.parametrize("name", NAMES)
def test_a_law_is_an_immutable_value(name):
    law = drawn(name)[0]
    assert from_document(law._document()) == law == pickle.loads(pickle.dumps(law))
    with pytest.raises(AttributeError):
        law.shift = 3
    with pytest.raises(ValueError, match="read-only"):
        next(iter(law._arrays().values()))[0] = 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: me.Poisson([1, -1]), "rate is -1 in state 1"),
        (lambda: me.Poisson(3), "a list of numbers"),
        (lambda: me.Poisson([1], shift=0.5), "whole number"),
        (lambda: me.Gaussian([0, 1], [1]), "one entry for each state"),
        (lambda: me.Gaussian([np.nan], [1]), "mean is nan"),
        (lambda: me.Gamma([0], [1]), "above 0"),
        (lambda: me.Binomial(3, [1.2]), "at most 1"),
        (lambda: me.Categorical([0, 1], [[0.5, 0.6]]), "sum to 1"),
        (lambda: me.Categorical([0, 0], [[0.5, 0.5]]), "distinct"),
        (lambda: parse_family("poison"), "Did you mean poisson.*\n.*gamma"),
        (lambda: parse_family("poisson(trials=2)"), "Choose from: shift"),
        (lambda: parse_family("binomial(trials=two)"), "whole number"),
    ],
)
def test_a_bad_law_is_refused_with_its_cause(make, message):
    with pytest.raises(me.InputError, match=message):
        make()
