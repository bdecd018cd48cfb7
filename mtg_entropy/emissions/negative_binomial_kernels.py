"""The negative binomial's density and M-step, which keep their digits up to the Poisson limit."""

from __future__ import annotations

from math import exp, inf, lgamma, log, log1p

import numpy as np

from mtg_entropy.emissions.compiled import EMPTY, Block, weighted_moments
from mtg_entropy.runtime.compiling import vector_math
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, full, lane, load, store

_NEAR = 16  # up to so many terms are summed from one value to the next


@kernel
def log_density(block: Block, table: np.ndarray) -> None:
    values, _, n_states, estimate = block
    fill_rising(block, table)
    for j in range(n_states):
        mu, r = estimate[0, j], estimate[1, j]
        log_excess = log1p(mu / r)
        log_zero, log_odds = -r * log_excess if r < inf else -mu, log(mu) - log_excess
        for i in range(len(values)):
            k, log_factorial = values[i, 0], values[i, 1]
            table[i, j] += log_zero + (k * log_odds if k else 0.0) - log_factorial


@inline
def fill_rising(block: Block, table: np.ndarray) -> None:
    """Σ log(1 + n / r), for n < k."""
    values, _, n_states, estimate = block
    inverse, rising, done = 1 / load(estimate, 1, EIGHT), full(0.0, EIGHT), 0.0
    for i in range(len(values)):
        k = values[i, 0]
        if 0 <= k - done <= _NEAR:
            while done < k:
                rising, done = rising + vector_math.log(inverse * done + 1.0), done + 1
            store(table, i, rising)
        else:
            for j in range(n_states):
                table[i, j] = _log_rising(k, estimate[1, j])
            rising, done = load(table, i, EIGHT), k


@inline
def _log_rising(k: float, r: float) -> float:
    """log Γ(k + r) − log Γ(r) − k log r. Stirling's series keeps the digits where r is large."""
    if r == inf:
        return 0.0
    if r < 50:
        return lgamma(k + r) - lgamma(r) - k * log(r)
    a, b = 1 / (r + k), 1 / r
    series = (a - b) / 12 - (a**3 - b**3) / 360 + (a**5 - b**5) / 1260
    return (r + k - 0.5) * log1p(k / r) - k + series


@kernel
def maximise(block: Block, weights: np.ndarray) -> None:
    """The size is finite if the variance exceeds the mean."""
    values, _, n_states, estimate = block
    totals, means, variance = weighted_moments(values, weights)
    for j in range(n_states):
        total = lane(totals, j)
        if total < EMPTY:
            continue
        mu = estimate[0, j] = lane(means, j)
        excess = lane(variance, j) - mu
        # Past this size, the likelihood is Poisson's to rounding.
        if mu < 1e-20 or excess * 1e6 * (mu + 1) <= mu * mu:
            estimate[1, j] = inf
            continue
        # Newton's method on t = log size, kept inside a bracket round the moment estimate.
        centre, t = log(mu * mu / excess), log(estimate[1, j])
        low, high = centre - 20, centre + 20
        t = t if low < t < high else centre
        for _ in range(100):
            slope, curvature = _derivatives(values, weights, j, total, mu, exp(t))
            low, high = (t, high) if slope > 0 else (low, t)
            step = -slope / curvature if curvature < 0 else inf
            if not (low <= t + step <= high and abs(step) < 2):
                step = max(min((low + high) / 2 - t, 2.0), -2.0)
            t += step
            if abs(step) < 1e-4:  # what is left is its square
                break
        estimate[1, j] = exp(t)


@inline
def _derivatives(
    values: np.ndarray, weights: np.ndarray, j: int, total: float, mu: float, r: float
) -> tuple[float, float]:
    """The first two derivatives of the weighted log-likelihood in log r."""
    first, second = -total * log1p(mu / r), total * mu / (r * (r + mu))
    done = harmonic = squares = 0.0  # the sums of 1 / (r + n) and of its square, for n < done
    for i in range(len(values)):
        k = values[i, 0]
        stop = min(k, done + _NEAR)
        while done < stop:
            term = 1 / (r + done)
            harmonic, squares, done = harmonic + term, squares + term * term, done + 1
        if done < k:  # a wide gap between values: the series of the digamma function
            a, b = 1 / (r + done), 1 / (r + k)
            harmonic += log1p((k - done) * a) + (a - b) / 2 + (a * a - b * b) / 12
            harmonic += (a**6 - b**6) / 252 - (a**4 - b**4) / 120
            squares += (a - b) + (a * a - b * b) / 2 + (a**3 - b**3) / 6
            done = k
        first += weights[i, j] * harmonic
        second -= weights[i, j] * squares
    return r * first, r * first + r * r * second
