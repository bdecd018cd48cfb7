"""What the model of one half says of other vertices."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from mtg_entropy.fitting.em.problem import Parameters, Problem
from mtg_entropy.inference.process import Process


def cross_counts(first: np.ndarray, second: np.ndarray, n_states: int) -> np.ndarray:
    """(J, J) The vertices that one restoration puts in j and the other in k."""
    return np.bincount(first * n_states + second, minlength=n_states**2).reshape(n_states, -1)


def match_states(together: np.ndarray) -> np.ndarray:
    """For each row, its column in the best assignment."""
    return linear_sum_assignment(together, maximize=True)[1]


def under_model_of_half(problem: Problem, model: Parameters) -> Process:
    """A half's roots are artificial, so any state may start; and it has not seen every value."""
    transition = model.transition.copy()
    transition[0] = 1 / model.n_states
    log_density = problem.data.by_vertex([x.clip(min=-1e4) for x in problem.tables(model)])
    # A known zone may be of a length that the half's laws rule out.
    return problem.process(model._replace(transition=transition), log_density.clip(min=-1e7))
