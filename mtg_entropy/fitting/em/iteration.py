"""One iteration of EM, compiled. Each family's part, and the recursion, are called by address.

An *estimate* and its *counts* are arrays with a lane for each state, W in all. Both open with the
E W rows of the transitions. Then an estimate has the parameters of each variable, and counts have
the expected number of times that each value is seen; during the E-step, its log density.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import types

from mtg_entropy.emissions.compiled import EMPTY, SIGNATURE, Block
from mtg_entropy.emissions.effects.design import STEP, Design, Room
from mtg_entropy.emissions.proportions import SMALLEST
from mtg_entropy.inference.expected_counts import Arrays
from mtg_entropy.inference.traversal import Traversal
from mtg_entropy.runtime.compiling.call_by_address import Signature
from mtg_entropy.runtime.compiling.kernel import inline

VARIABLE = np.dtype(
    [
        ("first_value", np.intp),
        ("end_value", np.intp),
        ("first_parameter", np.intp),
        ("end_parameter", np.intp),
        ("setting", float),
        ("log_density", np.intp),  # the address of a kernel, or 0 to leave that step out
        ("maximise", np.intp),
        ("moved_log_density", np.intp),  # with effects, these take over
        ("moved_maximise", np.intp),
    ]
)


class Plan(NamedTuple):
    """What all the runs on one problem share. It never changes."""

    traversal: Traversal
    values: np.ndarray  # (K, 2) as each family prepared them
    variables: np.ndarray  # of VARIABLE
    is_free: np.ndarray  # (E,) whether the M-step re-estimates each kind of transition
    design: Design  # of the effects, for all the variables


class Work(NamedTuple):
    """What one run owns."""

    n_states: int
    recursion: int  # the address of `expected_counts` for this width
    accepted: np.ndarray  # an estimate
    proposed: np.ndarray
    counts: np.ndarray  # three of them, used in turn
    scratch: np.ndarray
    room: Room  # for the effects


_INDICES, _NUMBERS = types.uint32[::1], types.float64[::1]
_ROUTE = (
    _INDICES,
    _INDICES,
    types.bool_[::1],
    _INDICES,
    _NUMBERS,
    types.intp[::1],
    types.uint32[:, ::1],
    _NUMBERS,
)
RECURSION = Signature(
    types.float64,
    types.NamedTuple(_ROUTE, Traversal),
    types.NamedUniTuple(types.float64[:, ::1], len(Arrays._fields), Arrays),
    types.intp,
)
_call_family, _call_effects, _call_recursion = SIGNATURE.call, STEP.call, RECURSION.call


@inline
def maximise(plan: Plan, work: Work, counts: np.ndarray, is_first: bool) -> None:
    """The M-step, on the proposed estimate. Its zeros stay, and so does an empty row."""
    estimate, J, W = work.proposed, work.n_states, counts.shape[1]
    for e in range(len(plan.is_free)):
        for row in range(e * W, e * W + J * plan.is_free[e]):
            seen, total = row if e else 0, 0.0  # every row of kind 0 is the initial law
            for k in range(J):
                total += counts[seen, k] if estimate[row, k] > 0 else 0.0
            for k in range(J):
                if total > EMPTY and estimate[row, k] > 0:
                    estimate[row, k] = max(counts[seen, k] / total, SMALLEST)
    _each_family(plan, work, counts[len(plan.is_free) * W :], True, is_first)


@inline
def expect(plan: Plan, work: Work, counts: np.ndarray) -> float:
    """The E-step, on the proposed estimate: its log-likelihood, or NaN if scaling will not do."""
    first = len(plan.is_free) * counts.shape[1]
    penalty = _each_family(plan, work, counts[first:], False, False)
    arrays = Arrays(work.proposed[:first], counts[:first], counts[first:], work.scratch)
    return penalty + _call_recursion(work.recursion, (plan.traversal, arrays, work.n_states))


@inline
def _each_family(
    plan: Plan, work: Work, by_value: np.ndarray, is_m_step: bool, is_first: bool
) -> float:
    """Returns the penalty of the random effects. A first M-step also sets out without effects."""
    parameters, penalty = work.proposed[len(plan.is_free) * by_value.shape[1] :], 0.0
    for number in range(len(plan.variables)):
        v = plan.variables[number]
        own, rows = slice(v.first_value, v.end_value), slice(v.first_parameter, v.end_parameter)
        address = v.maximise if is_m_step else v.log_density
        if address and (is_first or not v.moved_log_density):
            for low in range(0, work.n_states, 8):
                n_states = min(work.n_states - low, 8)
                block = Block(plan.values[own], v.setting, n_states, parameters[rows, low:])
                _call_family(address, (block, by_value[own, low:]))
        if v.moved_log_density:
            a, b, roles, shapes = plan.design
            design = Design(a[own], b[own], roles[rows], shapes[number:])
            penalty += _call_effects(
                v.moved_maximise if is_m_step else v.moved_log_density,
                (
                    design,
                    plan.values[own],
                    parameters[rows],
                    by_value[own],
                    work.n_states,
                    work.room,
                ),
            )
    return penalty
