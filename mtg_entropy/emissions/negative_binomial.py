"""P(k) = Γ(k + r) / (Γ(r) k!) · (r / (r + μ))^r · (μ / (r + μ))^k, with k = value − shift."""

from __future__ import annotations

from math import exp, inf, lgamma, log, log1p
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, pdtr

from mtg_entropy._jit import inline, kernel
from mtg_entropy.emissions.checks import integer, per_state
from mtg_entropy.emissions.counts import Counts, default_shift
from mtg_entropy.emissions.sample import Sample


class NegativeBinomial(Counts):
    """Counts whose variance is mean + mean² / size.

    `mean` is that of value − shift. A `size` of None or infinity is the Poisson limit.
    """

    family = "negative_binomial"
    mean: np.ndarray
    size: np.ndarray

    def __init__(self, mean: ArrayLike, size: Any, shift: int = 0) -> None:
        if isinstance(size, list | tuple):
            size = [inf if entry is None else entry for entry in size]
        self._set(
            shift=integer("shift", shift),
            mean=per_state("mean", mean, 0),
            size=per_state("size", size, most=inf, positive=True),
        )

    def means(self) -> np.ndarray:
        return self.mean + self.shift

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        return cls([1], [inf], settings.get("shift", default_shift(sample)))

    def _log_density(self, sample: Sample) -> np.ndarray:
        # Copies, since Numba would compile once more for read-only arrays.
        return _log_density(*sample.shifted(self.shift), self.mean.copy(), self.size.copy())

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        mean, size = self.mean.copy(), self.size.copy()
        _maximise(sample.shifted(self.shift)[0], np.ascontiguousarray(weights), mean, size)
        return self._with(mean=mean, size=size)

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        k, mean, size = np.floor(values - self.shift), self.mean[:, None], self.size[:, None]
        found = np.where(size < inf, betainc(size, k + 1, 1 / (1 + mean / size)), pdtr(k, mean))
        return np.where(k < 0, 0, found)

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        size = np.minimum(self.size[states], 1e30)
        return rng.poisson(rng.gamma(size, self.mean[states] / size)) + self.shift

    def _document(self) -> dict[str, Any]:
        return super()._document() | {"size": [r if r < inf else None for r in self.size.tolist()]}


@kernel
def _log_density(
    counts: np.ndarray, log_factorial: np.ndarray, mean: np.ndarray, size: np.ndarray
) -> np.ndarray:
    found = np.empty((len(mean), len(counts)))
    for j in range(len(mean)):
        r, log_mean = size[j], log(mean[j])
        log_excess = log1p(mean[j] / r)
        log_zero = -r * log_excess if r < inf else -mean[j]
        for i, k in enumerate(counts):
            found[j, i] = log_zero
            if k > 0:
                found[j, i] += _log_rising(k, r) + k * (log_mean - log_excess) - log_factorial[i]
    return found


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
def _maximise(counts: np.ndarray, weights: np.ndarray, mean: np.ndarray, size: np.ndarray) -> None:
    """The maximum likelihood, in place. The size is finite if the variance exceeds the mean."""
    for j in range(len(mean)):
        total = first = second = 0.0
        for i, k in enumerate(counts):
            total += weights[j, i]
            first += weights[j, i] * k
        if total < 1e-200:
            continue
        mu = mean[j] = first / total
        for i, k in enumerate(counts):
            second += weights[j, i] * (k - mu) ** 2
        excess = second / total - mu
        # Past this size, the likelihood is Poisson's to rounding.
        if mu < 1e-20 or excess * 1e6 * (mu + 1) <= mu * mu:
            size[j] = inf
            continue
        # Newton's method on t = log size, kept inside a bracket round the moment estimate.
        centre = log(mu * mu / excess)
        low, high = centre - 20, centre + 20
        t = log(size[j]) if low < log(size[j]) < high else centre
        for _ in range(100):
            slope, curvature = _derivatives(counts, weights[j], total, mu, exp(t))
            low, high = (t, high) if slope > 0 else (low, t)
            step = -slope / curvature if curvature < 0 else inf
            if not (low <= t + step <= high and abs(step) < 2):
                step = max(min((low + high) / 2 - t, 2.0), -2.0)
            t += step
            if abs(step) < 1e-6:
                break
        size[j] = exp(t)


@inline
def _derivatives(
    counts: np.ndarray, weights: np.ndarray, total: float, mu: float, r: float
) -> tuple[float, float]:
    """The first two derivatives of the weighted log-likelihood in log r."""
    first, second = -total * log1p(mu / r), total * mu / (r * (r + mu))
    done = harmonic = squares = 0.0  # the sums of 1 / (r + n) and of its square, for n < done
    for i, k in enumerate(counts):
        stop = min(k, done + 16)
        while done < stop:
            term = 1 / (r + done)
            harmonic, squares, done = harmonic + term, squares + term * term, done + 1
        if done < k:  # a wide gap between values: the series of the digamma function
            a, b = 1 / (r + done), 1 / (r + k)
            harmonic += log1p((k - done) * a) + (a - b) / 2 + (a * a - b * b) / 12
            harmonic += (a**6 - b**6) / 252 - (a**4 - b**4) / 120
            squares += (a - b) + (a * a - b * b) / 2 + (a**3 - b**3) / 6
            done = k
        first += weights[i] * harmonic
        second -= weights[i] * squares
    return r * first, r * first + r * r * second
