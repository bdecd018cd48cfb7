"""From a problem to the plan that the compiled iteration follows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.em.iteration import VARIABLE, Plan
from mtg_entropy.em.problem import Problem
from mtg_entropy.emissions.categorical import Categorical
from mtg_entropy.emissions.compiled import SOCKET, Compiled
from mtg_entropy.inference.route import route_through

_CACHED_VALUES = 4096  # so many stay in the processor's cache, in whatever order they are met


class Layout(NamedTuple):
    plan: Plan
    places: np.ndarray  # (K,) the plan's row for each of the problem's values


def lay_out(problem: Problem) -> Layout:
    data, subtrees, constraints = problem.data, problem.subtrees, problem.constraints
    K, fixed = data.bounds[-1], constraints.fixed
    laws, is_fixed = list(problem.laws), [name in fixed for name in data.names] + [True]
    if problem.has_known_states:  # a variable that each state emits with certainty
        laws.append(Categorical._blank(data.known))
    values, places, variables = np.zeros((K, 2)), np.arange(K + 1), []
    for v, (law, sample) in enumerate(zip(laws, (*data.samples, data.known))):
        if not isinstance(law, Compiled):
            continue
        span, rows = problem.spans[v], problem.parameter_rows[v]
        if len(sample) > _CACHED_VALUES and not law._is_discrete:
            met = _in_order_met(data.places[subtrees.row, v], K)
            places[met] = np.arange(span.start, span.stop)
        values[places[span], 0], values[places[span], 1], setting = law._prepared(sample)
        log_density = SOCKET.address(law._kernels.log_density)
        maximise = 0 if is_fixed[v] else SOCKET.address(law._kernels.maximise)
        variables.append(
            (span.start, span.stop, rows.start, rows.stop, setting, log_density, maximise)
        )
    occurrences = np.empty(K)
    occurrences[places[:K]] = problem.counts
    is_free = np.full(
        len(constraints.kinds), "transition" not in fixed and not constraints.stationary
    )
    is_free[0] = "initial" not in fixed and not constraints.stationary
    route = route_through(subtrees, places[data.places], occurrences)
    plan = Plan(route, values, np.array(variables, VARIABLE), is_free)
    return Layout(plan, places[:K])


def _in_order_met(codes: np.ndarray, missing: int) -> np.ndarray:
    """The distinct codes, each where it first occurs."""
    turn, first = np.arange(len(codes)), np.empty(missing + 1, np.intp)
    first[codes[::-1]] = turn[::-1]
    return codes[(first[codes] == turn) & (codes != missing)]
