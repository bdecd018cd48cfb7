"""The negative binomial under effects."""

from __future__ import annotations

from math import exp, inf, log

from mtg_entropy.emissions.compiled import Block
from mtg_entropy.emissions.negative_binomial_kernels import fill_rising
from mtg_entropy.emissions.response import TINY, Moves, weighted
from mtg_entropy.runtime.compiling import vector_math
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, full, load, store

_PROBE, _LONGEST, _TRIALS = 0.003, 1.5, 6


@kernel
def respond(block: Block, moves: Moves) -> None:
    values, _, _, estimate = block
    own, inverse = vector_math.log(load(estimate, 0, EIGHT) + TINY), 1 / load(estimate, 1, EIGHT)
    fill_rising(block, moves.logs)
    for i in range(len(values)):
        k, log_mean = values[i, 0], own + load(moves.eta, i, EIGHT)
        mean = vector_math.exp(log_mean)
        excess = 1 + mean * inverse
        # log(1 + z) / z, which this form keeps exact as z goes to 0
        z, shrunk = excess - 1, 1 / excess
        log_excess, information = vector_math.log(excess), mean * shrunk
        logs = k * (log_mean - log_excess) - mean * (log_excess + 1e-300) / (z + 1e-300)
        loss = information * (moves.doubt[i] / 2)
        store(moves.logs, i, load(moves.logs, i, EIGHT) + logs - loss - values[i, 1])
        store(moves.score, i, (k - mean - loss) * shrunk)
        store(moves.information, i, information)


@kernel
def reshape(block: Block, moves: Moves) -> None:
    """The size goes to the top of a parabola through three trials, or part of the way.

    It is measured by log(1 / size + a little), on which the Poisson limit is within reach.
    """
    estimate, J = block.estimate, block.n_states
    start, step, best, found = moves.spare[3], moves.spare[4], moves.spare[5], moves.spare
    for j in range(J):
        best[j], start[j] = estimate[1, j], log(1 / estimate[1, j] + _little(block, j))
    for trial in range(_TRIALS):
        total = full(0.0, EIGHT)
        respond(block, moves)
        for i in range(len(block.values)):
            total += weighted(moves.weights, moves.logs, i)
        store(found, min(trial, 2), total)
        is_pending = trial < 2
        for j in range(J):
            if trial < 2:
                step[j] = _PROBE * (trial + 1)
            elif trial == 2:
                bend = found[0, j] - 2 * found[1, j] + found[2, j]
                slope = found[1, j] - found[0, j] - bend / 2
                step[j] = _PROBE * slope / max(-bend, abs(slope) * _PROBE / _LONGEST + 1e-300)
            elif step[j] and found[2, j] >= found[0, j]:
                best[j], step[j] = estimate[1, j], 0.0
            else:
                step[j] = step[j] / 4 if abs(step[j]) > _PROBE else 0.0
            inverse = exp(start[j] + step[j]) - _little(block, j)
            estimate[1, j] = 1 / inverse if inverse > 1e-6 * _little(block, j) else inf
            is_pending = is_pending or step[j] != 0
        if not is_pending:
            break
    for j in range(J):
        estimate[1, j] = best[j]


@inline
def _little(block: Block, j: int) -> float:
    return 0.1 / (block.estimate[0, j] + 1)
