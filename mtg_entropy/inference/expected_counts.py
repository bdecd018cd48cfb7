"""The E-step: the upward-downward recursion on distinct subtrees, without logarithms.

    β_u(k) ∝ P(values of u's subtree | S_u = k)         m_u(j) = Σ_k p_jk β_u(k)
    P(S_parent = j, S_u = k | x) = P(S_parent = j | x) p_jk β_u(k) / m_u(j)

Scaled products can lose a state that only later turns out to matter. So each message gets a tiny
floor, which is more than rounding can have lost, and the downward pass measures how much
posterior probability rests on it. If that is not negligible, the result is NaN and the caller
turns to `posterior`, which works in logarithms.

Every array here has a lane for each state, W in all, and those past the last state hold 0.
"""

from __future__ import annotations

from math import inf, log, nan
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.inference.traversal import END, Traversal
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import (
    Width,
    entry,
    full,
    lane,
    largest,
    load,
    padded,
    store,
    total,
)
from mtg_entropy.runtime.compiling.vector_math import LOG_2, binary_scale, exp

_ONE = np.uintp(1)  # an unsigned index spares a test for negative ones
_FLOOR = 1e-150
_LEAST_SCALE = 1e-140  # above this, what underflows at 1e-308 stays below the floor


class Arrays(NamedTuple):
    transition: np.ndarray  # (E W, W) row e W + j is the law of a child of state j, by kind e
    flows: np.ndarray  # like `transition`, filled with the expected number of such edges
    table: np.ndarray  # (`table_rows`, W) each value's log density; then its expected number
    scratch: np.ndarray  # (`scratch_rows`, W)


def table_rows(traversal: Traversal) -> int:
    return len(traversal.occurrences) + 1 + len(traversal.products)


def scratch_rows(traversal: Traversal, transition_rows: int) -> int:
    return transition_rows + 3 * len(traversal.edge) + 3


@kernel
def expected_counts(traversal: Traversal, arrays: Arrays, J: int, width: Width) -> float:
    """The log-likelihood."""
    links, edge, follows, inlet, copies, roots, _, occurrences = traversal
    rows, flows, table, scratch = arrays
    W, D, K, zero = len(width), len(edge), len(occurrences), full(0.0, width)
    # `inflow` is the posterior of a subtree's parents, summed over its copies.
    beta, message, inflow = scratch[:D], scratch[D:], scratch[2 * D + 1 :]
    ratios, columns = scratch[3 * D + 2 :], scratch[3 * D + 3 :]
    log_likelihood = prepare(traversal, arrays, columns, K, J, width)

    # Upward. Along an axis, a message passes in a register, which is sooner than through memory.
    exponents, i, m = 0.0, _ONE, zero
    for u in range(D):
        b, i = load(table, links[i], width), i + _ONE
        b, i = _gather(b, table, links, i, width)
        if follows[u]:
            b, i = b * m, i + _ONE
        else:
            b, i = _gather(b, message, links, i, width)
        scale = largest(b)
        if not lane(scale, 0) > _LEAST_SCALE:
            return nan
        factor, exponent = binary_scale(scale)
        m = product_of(columns, edge[u] * W, b, J, width) * factor + _FLOOR
        store(beta, u, b * factor)
        store(message, inlet[u], m)
        store(inflow, inlet[u], zero)
        exponents += copies[u] * exponent
    for u in roots:
        inflow[u, 0] = copies[u]
        log_likelihood += copies[u] * log(message[u, 0])

    # Downward.
    for row in range(len(table)):
        store(table, row, zero)
    on_the_floor, passed, i = zero, zero, i - _ONE
    for back in range(D):
        u = np.uintp(D - 1 - back)  # type: ignore[assignment]
        b, first = load(beta, u, width), edge[u] * W
        if inlet[u] == u:
            inverse = 1 / load(message, u, width)
        else:  # on a long axis, memory is dearer than arithmetic
            inverse = 1 / (product_of(columns, first, b, J, width) + _FLOOR)
        ratio = load(inflow, inlet[u], width) * inverse + passed * inverse
        store(ratios, 0, ratio)
        on_the_floor += ratio
        posterior = product_of(rows, first, ratio, J, width) * b
        if follows[u]:
            passed, i = posterior, i - _ONE
        else:
            passed, i = zero, _spread(posterior, inflow, links, i, width)
        i = _spread(posterior, table, links, i, width)
        for j in range(W):
            if j >= J:
                break
            store(flows, first + j, load(flows, first + j, width) + b * entry(ratios, 0, j, width))

    conclude(traversal, arrays, width)
    return log_likelihood + exponents * LOG_2 if total(on_the_floor) * _FLOOR < 1e-16 else nan


@inline
def prepare(
    traversal: Traversal, arrays: Arrays, columns: np.ndarray, n_values: int, J: int, width: Width
) -> float:
    """Transpose the transitions, and scale the densities. Returns the logarithm of the scales."""
    (rows, flows, table, _), products, occurrences = (
        arrays,
        traversal.products,
        traversal.occurrences,
    )
    W, K, zero = len(width), len(occurrences), full(0.0, width)
    for row in range(len(rows)):
        store(flows, row, zero)
        store(columns, row, zero)
        for j in range(J):
            columns[row, j] = rows[row - row % W + j, row % W]

    # Each value's densities over their largest, then the products.
    log_likelihood = 0.0
    store(table, K, zero)
    for place in range(n_values + 1):
        value = place if place < n_values else K
        logs = padded(load(table, value, width), J, -inf)
        top = largest(logs)
        store(table, value, exp(logs - top))
        log_likelihood += occurrences[value] * lane(top, 0) if value < K else 0.0
    for row in range(len(products)):
        product = load(table, products[row, 0], width)
        for variable in range(1, products.shape[1]):
            product *= load(table, products[row, variable], width)
        store(table, K + 1 + row, product)
    return log_likelihood


@inline
def conclude(traversal: Traversal, arrays: Arrays, width: Width) -> None:
    """From the weights of the products to those of their values, and from ratios to flows."""
    (rows, flows, table, _), products, K = arrays, traversal.products, len(traversal.occurrences)
    for row in range(len(products)):
        for variable in range(products.shape[1]):
            value = products[row, variable]
            store(table, value, load(table, value, width) + load(table, K + 1 + row, width))
    for row in range(len(rows)):
        store(flows, row, load(flows, row, width) * load(rows, row, width))


@inline
def product_of(matrix: np.ndarray, first: int, x: Any, J: int, width: Width) -> Any:
    """Σ_j x_j matrix[first + j], in two sums that do not wait for one another."""
    even, odd = load(matrix, first, width) * lane(x, 0), load(matrix, first + 1, width) * lane(x, 1)
    for j in range(2, len(width), 2):
        if j >= J:
            break
        even += load(matrix, first + j, width) * lane(x, j)
        odd += load(matrix, first + j + 1, width) * lane(x, j + 1)
    return even + odd


@inline
def _gather(b: Any, factors: np.ndarray, links: np.ndarray, i: Any, width: Width) -> Any:
    """Multiply b by the rows listed from i up to END, and step past that."""
    while links[i] != END:
        b, i = b * load(factors, links[i], width), i + _ONE
    return b, i + _ONE


@inline
def _spread(posterior: Any, sums: np.ndarray, links: np.ndarray, i: Any, width: Width) -> Any:
    """Add it to the rows listed before i, back to END, and return where that is."""
    i -= _ONE
    while links[i] != END:
        store(sums, links[i], load(sums, links[i], width) + posterior)
        i -= _ONE
    return i
