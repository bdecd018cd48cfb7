"""The density and the M-step of a law with effects, for any family.

Laplace's approximation takes the random effects for Gaussian, with a mean b and a covariance C.
It is the highest value, over b and C, of

    Σ log f(x | η) − Σ v w / 2 − KL(N(b, C) ‖ their prior),

where w is a value's information about its η, and v the variance that C gives that η. EM raises
this sum, whose last term we call the penalty. For Gaussian values and one state it is exact.

A step is Newton's on all the effects and the states' means at once, since each can stand in for
the others, with MacKay's step for the spreads. It is kept only if it gains, and else shortened.
"""

from __future__ import annotations

from math import log, sqrt
from typing import Any

import numpy as np

from mtg_entropy.emissions.compiled import Block
from mtg_entropy.emissions.effects import equations
from mtg_entropy.emissions.effects.design import FIXED, HELD, SPARE_ROWS, Design, Room
from mtg_entropy.emissions.effects.equations import column_of
from mtg_entropy.emissions.response import RESPONSE, Moves, weighted
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, full, load, store, total

_UNKNOWN = -1e6  # the penalty, until an M-step has found a C
_LONGEST = 3.0  # step, on a logarithmic scale
_LEAST_FREEDOM = 1e-3  # a spread at this floor costs half of it in log-likelihood
_call_family = RESPONSE.call


@kernel
def log_density(
    design: Design, values: np.ndarray, estimate: np.ndarray, table: np.ndarray, J: int, room: Room
) -> float:
    """Fills the table, and returns the penalty."""
    shape = design.shapes[0]
    _shift(design, estimate, J, room)
    _ask_family(shape.respond, design, values, estimate, table, table, J, room)
    return (estimate[_penalty_row(shape), 0] or _UNKNOWN) if shape.spreads else 0.0


@kernel
def maximise(
    design: Design,
    values: np.ndarray,
    estimate: np.ndarray,
    weights: np.ndarray,
    J: int,
    room: Room,
) -> float:
    """In place. Returns the sum above, with each value in each state by its weight."""
    shape, K = design.shapes[0], len(values)
    logs, saved = room.lanes[K:], room.lanes[4 * K + SPARE_ROWS :]
    penalty = estimate[_penalty_row(shape)]
    _shift(design, estimate, J, room)
    if shape.reshape:
        _ask_family(shape.reshape, design, values, estimate, weights, logs, J, room)
    length = 0.0 if shape.spreads and not penalty[0] else 1.0  # a first turn only finds C
    while True:
        copy_rows(estimate, saved)
        _ask_family(shape.respond, design, values, estimate, weights, logs, J, room)
        before = _weighted_sum(weights, logs, J) + penalty[0]
        _gather(design, weights, J, room)
        _step(design, estimate, J, room, length)
        _shift(design, estimate, J, room)
        if not length:
            length = 1.0
            continue
        _ask_family(shape.respond, design, values, estimate, weights, logs, J, room)
        after = _weighted_sum(weights, logs, J) + penalty[0]
        if after >= before - 1e-13 * abs(before):
            return after
        copy_rows(saved[: len(estimate)], estimate)
        if (length := length / 3) < 1e-3:
            return before
        _shift(design, estimate, J, room)


@inline
def copy_rows(source: np.ndarray, target: np.ndarray) -> None:
    for low in range(0, source.shape[1], 8):
        for row in range(len(source)):
            store(target[:, low:], row, load(source[:, low:], row, EIGHT))


@inline
def _penalty_row(shape: Any) -> int:
    return shape.first + shape.shared + shape.by_state + 2 * shape.spreads


@kernel
def _shift(design: Design, estimate: np.ndarray, J: int, room: Room) -> None:
    """Set out η and v for each value."""
    rows, covariates, _, shapes = design
    for low in range(0, J, 8):
        effects, target = estimate[shapes[0].first :, low:], room.lanes[:, low:]
        for k in range(len(rows)):
            eta = full(0.0, EIGHT)
            for term in range(rows.shape[1]):
                eta += load(effects, rows[k, term], EIGHT) * covariates[k, term]
            store(target, k, eta)
    doubts = estimate[_penalty_row(shapes[0]) + 1 :]
    for k in range(len(rows)):
        room.numbers[k] = doubts[k >> 3, k & 7]


@kernel
def _ask_family(
    address: int,
    design: Design,
    values: np.ndarray,
    estimate: np.ndarray,
    weights: np.ndarray,
    logs: np.ndarray,
    J: int,
    room: Room,
) -> None:
    shape, K = design.shapes[0], len(values)
    for low in range(0, J, 8):
        lanes = room.lanes[:, low:]
        block = Block(values, shape.setting, min(J - low, 8), estimate[: shape.first, low:])
        moves = Moves(
            lanes,
            room.numbers,
            weights[:, low:],
            logs[:, low:],
            lanes[2 * K :],
            lanes[3 * K :],
            lanes[4 * K :],
        )
        _call_family(address, (block, moves))


@inline
def _weighted_sum(weights: np.ndarray, logs: np.ndarray, J: int) -> float:
    found = full(0.0, EIGHT)
    for low in range(0, J, 8):
        for k in range(len(weights)):
            found += weighted(weights[:, low:], logs[:, low:], k)
    return total(found)


@kernel
def _gather(design: Design, weights: np.ndarray, J: int, room: Room) -> None:
    """The information and the gradient, as `equations` lays them out."""
    (rows, covariates, _, shapes), matrix, (K, W) = design, room.matrix, weights.shape
    P, Q, S = shapes[0].largest, shapes[0].shared, shapes[0].by_state
    n_shared, M, pooled = rows.shape[1] - S, Q - P + S * W, room.numbers[K : 2 * K]
    for low in range(0, matrix.shape[1], 8):
        _clear(matrix[: 2 * (P + M), low:])
    for k in range(K):
        pooled[k] = 0.0
    for low in range(0, J, 8):
        score, information = room.lanes[2 * K :, low:], room.lanes[3 * K :, low:]
        for k in range(K):
            store(score, k, weighted(weights[:, low:], score, k))
            store(information, k, weighted(weights[:, low:], information, k))
            pooled[k] += total(load(information, k, EIGHT))
        sums = room.lanes[4 * K + SPARE_ROWS + len(design.roles) :, low:][: Q + S]
        for s in range(S + 1):  # against each term by state, and then the gradient
            column = Q - P + 1 + s * W + low if s < S else M + 1
            _sum_by_row(design, information if s < S else score, n_shared + min(s, S - 1), sums)
            for x in range(Q):
                if s < S:
                    store(matrix[:, column:], x, load(sums, x, EIGHT))
                else:
                    matrix[x, column] += total(load(sums, x, EIGHT))
            for t in range(S):
                for j in range(8):
                    matrix[Q + t * W + low + j, column + j * (s < S)] = sums[Q + t, j]
    for a in range(n_shared):
        for b in range(a, n_shared):
            for k in range(K):
                matrix[_entry(rows, k, a, b, P)] += covariates[k, a] * covariates[k, b] * pooled[k]


@inline
def _entry(rows: np.ndarray, k: int, a: int, b: int, P: int) -> tuple[Any, Any]:
    """Where two terms of a value meet."""
    return np.uintp(rows[k, a]), np.uintp(column_of(rows[k, b], P))


@inline
def _clear(lanes: np.ndarray) -> None:
    for row in range(len(lanes)):
        store(lanes, row, full(0.0, EIGHT))


@inline
def _sum_by_row(design: Design, by_value: np.ndarray, other: int, sums: np.ndarray) -> None:
    """Σ by_value × each row's covariate × that of another term."""
    rows, covariates, _, _ = design
    _clear(sums)
    for k in range(len(rows)):
        own = load(by_value, k, EIGHT) * covariates[k, other]
        for term in range(rows.shape[1]):
            x = rows[k, term]
            store(sums, x, load(sums, x, EIGHT) + own * covariates[k, term])


@kernel
def _step(design: Design, estimate: np.ndarray, J: int, room: Room, length: float) -> None:
    shape, matrix, W = design.shapes[0], room.matrix, estimate.shape[1]
    P, Q, S, T = shape.largest, shape.shared, shape.by_state, shape.spreads
    roles, effects, M = design.roles[shape.first :], estimate[shape.first :], Q - P + S * W
    spreads, step = effects[Q + S :], room.numbers[len(design.rows) :]
    for t in range(T):
        if length:
            spreads[t, 0] *= (spreads[T + t, 0] / spreads[t, 0]) ** length
    for x in range(P + M):
        role, own = roles[x if x < Q else Q + (x - Q) // W], column_of(x, P)
        if role == HELD:
            matrix[x, own] += 1e100
        elif role == FIXED:  # damped, for where the data say little or nothing
            damping = 0.0 if shape.is_linear else abs(matrix[x, M + 1]) / _LONGEST
            matrix[x, own] += 1e-9 * matrix[x, own] + damping + 1e-200
        else:
            matrix[x, own] += 1 / spreads[role, 0] ** 2
            matrix[x, M + 1] -= effects[x, 0] / spreads[role, 0] ** 2
    equations.eliminate(matrix, P, M)
    equations.solve(matrix, P, M, step)
    for x in range(0 if shape.is_linear else P + M):
        length = min(length, _LONGEST / abs(step[x]))
    for j in range(J):
        for x in range(Q):
            effects[x, j] += length * step[x]
        for s in range(S):
            effects[Q + s, j] += length * step[Q + s * W + j]
    if T:
        equations.invert(matrix, P, shape.random, P + M)
        _weigh_doubt(design, estimate, matrix, matrix[P + M :], length > 0)


@inline
def _weigh_doubt(
    design: Design, estimate: np.ndarray, factored: np.ndarray, C: np.ndarray, has_moved: bool
) -> None:
    """From C: each value's v, the penalty, and the spreads to try next."""
    shape, rows = design.shapes[0], design.rows
    P, T, roles = shape.largest, shape.spreads, design.roles[shape.first :]
    spreads, penalty = estimate[_penalty_row(shape) - 2 * T :], -1e-300
    doubts = spreads[2 * T + 1 :]
    _clear(doubts)
    for a in range(T):
        for b in range(a, T):
            for k in range(len(rows)):
                doubts[k >> 3, k & 7] += C[_entry(rows, k, a, b, P)] * (1 if a == b else 2)
    for t in range(T):
        variance, squares, freedom = spreads[t, 0] ** 2, 0.0, 0.0
        for x in range(shape.random):
            if roles[x] == t:
                own, square = column_of(x, P), estimate[shape.first + x, 0] ** 2 / variance
                squares, freedom = squares + square, freedom + 1 - C[x, own] / variance
                penalty -= log(factored[x, own] * variance) / 2
        penalty -= (squares - freedom) / 2
        growth = max(squares, _LEAST_FREEDOM) / max(freedom, 1e-12)
        is_free = has_moved and roles[shape.shared + shape.by_state + t] != HELD
        spreads[T + t, 0] = sqrt(variance * (min(max(growth, 0.2), 25.0) if is_free else 1.0))
    spreads[2 * T, 0] = penalty
