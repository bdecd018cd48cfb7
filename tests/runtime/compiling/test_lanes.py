import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from mtg_entropy.runtime.compiling.vector_lanes import (
    largest,
    load,
    padded,
    store,
    total,
    width_for,
)
from mtg_entropy.runtime.compiling.vector_math import binary_scale, exp, log, sqrt

RNG = np.random.default_rng(0)
POSITIVE = np.concatenate([np.geomspace(1e-300, 1e300, 7999), [1], RNG.uniform(0.5, 2, 8000)])


def apply(function, numbers, n_states):
    @numba.njit
    def each_row(rows, found, width):
        for row in range(len(rows)):
            store(found, row, function(load(rows, row, width)))

    width = width_for(n_states)
    found = np.empty_like(rows := numbers.reshape(-1, len(width)))
    each_row(rows, found, width)
    return rows, found


@pytest.mark.parametrize("n_states", [1, 9])
@pytest.mark.parametrize(
    ("ours", "numpys", "numbers"),
    [
        (log, np.log, POSITIVE),
        (sqrt, np.sqrt, POSITIVE),
        (exp, np.exp, np.append(np.linspace(-707, 709, 8000), RNG.normal(size=8000))),
    ],
)
def test_functions_of_lanes_equal_numpys(ours, numpys, numbers, n_states):
    rows, found = apply(ours, numbers, n_states)
    assert_allclose(found, numpys(rows), rtol=1e-15, atol=0)


def test_the_exponential_of_the_impossible_is_zero():
    numbers = np.array([-np.inf, np.nan, -1e300, -1e9, -746, -709, -708, 0])
    assert apply(exp, numbers, 1)[1].tolist() == [[0] * 7 + [1]]


@pytest.mark.parametrize("n_states", [1, 9])
def test_arithmetic_across_lanes_equals_numpys(n_states):
    @numba.njit
    def mixed(x):
        factor, exponent = binary_scale(largest(x))
        return padded((2.0 - x * factor) / 4 * total(x), 3, -1.0) + exponent

    rows, found = apply(mixed, RNG.permutation(POSITIVE), n_states)
    exponent = np.frexp(rows.max(axis=1, keepdims=True))[1]
    expected = (2 - np.ldexp(rows, -exponent)) / 4 * rows.sum(axis=1, keepdims=True)
    expected[:, 3:] = -1
    assert_allclose(found, expected + exponent, rtol=1e-14)
