import numba
import numpy as np
import pytest

from mtg_entropy.inference.lanes import load, log, store, total, width_for


@numba.njit
def apply(numbers, logs, width):
    summed = 0.0
    for row in range(len(numbers)):
        store(logs, row, log(load(numbers, row, width)))
        summed += total((2.0 - load(logs, row, width)) / 4 * load(logs, row, width))
    return summed


@pytest.mark.parametrize("n_states", [1, 9])
def test_lanes_compute_as_numpy_does(n_states):
    width, rng = width_for(n_states), np.random.default_rng(0)
    numbers = np.append(np.geomspace(1e-300, 1e300, 8000), rng.uniform(0.5, 2, 8000)).reshape(
        -1, len(width)
    )
    numbers[0, 0] = 1
    logs = np.empty_like(numbers)
    summed = apply(numbers, logs, width)
    np.testing.assert_allclose(logs, np.log(numbers), rtol=1e-15, atol=0)
    assert summed == pytest.approx(((2 - logs) / 4 * logs).sum())
