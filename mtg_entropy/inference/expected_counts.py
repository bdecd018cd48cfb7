"""The E-step: the upward-downward recursion on distinct subtrees, without logarithms.

    β_u(k) ∝ P(values of u's subtree | S_u = k)         m_u(j) = Σ_k p_jk β_u(k)
    P(S_parent = j, S_u = k | x) = P(S_parent = j | x) p_jk β_u(k) / m_u(j)

Scaled products can lose a state that only later turns out to matter. So each message gets a tiny
floor, which is more than rounding can have lost, and the downward pass measures how much
posterior probability rests on it. If that is not negligible, the result is NaN and the caller
turns to `posterior`, which works in logarithms.
"""

from __future__ import annotations

from math import log

import numpy as np

from mtg_entropy._jit import kernel
from mtg_entropy.inference.lanes import Width, aligned, full, load, store, total, width_for
from mtg_entropy.inference.subtrees import Subtrees

_FLOOR = 1e-150
_LEAST_SCALE = 1e-140  # above this, what underflows at 1e-308 stays below the floor


class EStep:
    """Owns the work arrays of a run, each with one row of lanes for each of its entries.

    `codes` (R, V) gives, for each distinct row and each variable, a column of the densities.
    """

    def __init__(self, subtrees: Subtrees, codes: np.ndarray, n_values: int, n_states: int) -> None:
        self._subtrees, self._codes, self._width = subtrees, codes, width_for(n_states)
        self._by_value = aligned((n_values + 1,), self._width)  # the last is for missing values
        self._by_row = aligned((2, len(codes)), self._width)
        self._by_subtree = aligned((3, len(subtrees.row)), self._width)

    def __call__(
        self, transition: np.ndarray, density: np.ndarray, flows: np.ndarray, weights: np.ndarray
    ) -> float:
        """The log-likelihood, given `density` (J, K), whose entries are at most 1.

        Fills `flows` (E, J, J) with the expected number of edges from j to k, and `weights`
        (J, K) with the expected number of times that a value is seen in each state.
        """
        (row_density, row_weight), width = self._by_row, self._width
        _gather(density, self._codes, self._by_value, row_density, row_weight, width)
        log_likelihood = _up_and_down(
            self._subtrees, transition, row_density, row_weight, flows, self._by_subtree, width
        )
        _scatter(row_weight, self._codes, self._by_value, weights, width)
        return log_likelihood


@kernel
def _gather(
    density: np.ndarray,
    codes: np.ndarray,
    by_value: np.ndarray,
    row_density: np.ndarray,
    row_weight: np.ndarray,
    width: Width,
) -> None:
    n_states, n_values = density.shape
    for value in range(n_values + 1):
        store(by_value, value, full(0.0, width))
        for j in range(n_states):
            by_value[value, j] = density[j, value] if value < n_values else 1.0
    for row in range(len(codes)):
        product = load(by_value, codes[row, 0], width)
        for variable in range(1, codes.shape[1]):
            product *= load(by_value, codes[row, variable], width)
        store(row_density, row, product)
        store(row_weight, row, full(0.0, width))


@kernel
def _scatter(
    row_weight: np.ndarray,
    codes: np.ndarray,
    by_value: np.ndarray,
    weights: np.ndarray,
    width: Width,
) -> None:
    for value in range(len(by_value)):
        store(by_value, value, full(0.0, width))
    for row in range(len(codes)):
        for variable in range(codes.shape[1]):
            value = codes[row, variable]
            store(by_value, value, load(by_value, value, width) + load(row_weight, row, width))
    for value in range(weights.shape[1]):
        for j in range(len(weights)):
            weights[j, value] = by_value[value, j]


@kernel
def _up_and_down(
    subtrees: Subtrees,
    transition: np.ndarray,
    row_density: np.ndarray,
    row_weight: np.ndarray,
    expected: np.ndarray,
    work: np.ndarray,
    width: Width,
) -> float:
    row, edge, start, children, copies = subtrees
    # `inflow` is the posterior of a subtree's parents, summed over its copies.
    beta, message, inflow = work[0], work[1], work[2]
    n_kinds, J, _ = transition.shape
    matrices = np.zeros((3, n_kinds * J, len(width)))
    rows, columns, flows = matrices[0], matrices[1], matrices[2]
    zero = full(0.0, width)
    for e in range(n_kinds):
        for j in range(J):
            for k in range(J):
                rows[e * J + j, k] = columns[e * J + k, j] = transition[e, j, k]

    log_likelihood, product = 0.0, 1.0
    for u in range(len(row)):
        b = load(row_density, row[u], width)
        for i in range(start[u], start[u + 1]):
            b *= load(message, children[i], width)
        store(beta, u, b)
        m = zero
        for k in range(J):
            m += load(columns, edge[u] * J + k, width) * beta[u, k]
        scale = total(b)
        if not scale > _LEAST_SCALE:
            return np.nan
        store(beta, u, b * (1 / scale))
        store(message, u, m * (1 / scale) + _FLOOR)
        store(inflow, u, zero)
        if edge[u] == 0:
            inflow[u, 0] = copies[u]
            log_likelihood += copies[u] * log(message[u, 0])
        if copies[u] > 1:
            log_likelihood += copies[u] * log(scale)
        else:  # one logarithm for many vertices
            product *= scale
            if not 1e-150 < product < 1e150:
                log_likelihood, product = log_likelihood + log(product), 1.0

    on_the_floor = zero
    for u in range(len(row) - 1, -1, -1):
        ratio = load(inflow, u, width) * (1 / load(message, u, width))
        store(message, u, ratio)  # no longer needed, and a lane is read from memory
        on_the_floor += ratio
        b, prior = load(beta, u, width), zero
        for j in range(J):
            at = edge[u] * J + j
            prior += load(rows, at, width) * message[u, j]
            store(flows, at, load(flows, at, width) + b * message[u, j])
        posterior = prior * b
        store(row_weight, row[u], load(row_weight, row[u], width) + posterior)
        for i in range(start[u], start[u + 1]):
            store(inflow, children[i], load(inflow, children[i], width) + posterior)

    for e in range(n_kinds):
        for j in range(J):
            for k in range(J):
                expected[e, j, k] = flows[e * J + j, k] * transition[e, j, k]
    return log_likelihood + log(product) if total(on_the_floor) * _FLOOR < 1e-16 else np.nan
