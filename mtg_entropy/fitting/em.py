"""Expectation-maximisation, with an acceleration that is kept only when it gains."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.fitting.problem import Parameters
from mtg_entropy.fitting.steps import Steps

_PLAIN_ITERATIONS = 10  # EM is fast at first, and a leap from there lands anywhere


class Run(NamedTuple):
    parameters: Parameters
    log_likelihood: float = -np.inf
    iterations: int = 0
    converged: bool = False


def run_em(steps: Steps, start: Run, max_iterations: int, tolerance: float) -> Run:
    """Go on until an iteration gains less than `tolerance`, or there are `max_iterations`."""
    parameters, iterations, converged = start.parameters, start.iterations, False
    log_likelihood, counts = steps.expect(parameters)
    leaps = _Leaps()
    while iterations < max_iterations and not converged and log_likelihood > -np.inf:
        leap = leaps.propose(counts) if iterations >= _PLAIN_ITERATIONS else None
        proposed = steps.maximise(counts if leap is None else leap, parameters)
        reached, new_counts = steps.expect(proposed)
        iterations, gain = iterations + 1, reached - log_likelihood
        if leap is not None:
            leaps.learn(gain >= 0)
        elif not gain >= -1e-7 * (1 + abs(log_likelihood)):
            raise ArithmeticError(
                f"EM fell from {log_likelihood} to {reached}: please report this."
            )
        else:
            converged = gain < tolerance
        if gain >= 0:
            parameters, log_likelihood, counts = proposed, reached, new_counts
    return Run(parameters, log_likelihood, iterations, converged)


class _Leaps:
    """Varadhan and Roland's SQUAREM: after two plain steps, follow their curve further.

    We extrapolate the square roots of the expected counts, not the parameters. Any counts give
    valid parameters through the M-step, so this serves every family and every constraint.
    """

    def __init__(self) -> None:
        self._trail: list[np.ndarray] = []
        self._longest = 4.0

    def propose(self, counts: np.ndarray) -> np.ndarray | None:
        self._trail.append(np.sqrt(counts))
        if len(self._trail) < 3:
            return None
        (origin, speed, bend), self._trail = self._trail, []
        bend -= speed  # in place: with continuous variables these are as large as the data
        speed -= origin
        bend -= speed
        ratio = np.einsum("i,i", speed, speed) / (np.einsum("i,i", bend, bend) + 1e-300)
        length = min(max(np.sqrt(ratio), 1.0), self._longest)
        origin += np.multiply(speed, 2 * length, out=speed)
        origin += np.multiply(bend, length**2, out=bend)
        return np.square(origin, out=origin)

    def learn(self, gained: bool) -> None:
        self._longest = min(self._longest * 2, 1e3) if gained else max(self._longest / 4, 2.0)
