"""The E-step of a semi-Markov chain, on a state and its age, without logarithms.

A zone of age a ends with the hazard h(a), and goes on with c(a) = 1 − h(a). A backward pass gives
β_t(j, a) ∝ P(the values after t | j at age a); a forward one gathers the counts. Only the current
ages are held, so memory grows with the length of a sequence alone.

Ages are followed as far as any is plausible. Older ones share a slot that overstates their chances,
so if that slot gets no posterior weight, nothing was lost; if it does, they are followed further.
Scaling is watched by a floor, as in `expected_counts`.
"""

from __future__ import annotations

from math import log, nan
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.inference.expected_counts import Arrays, conclude, prepare, product_of
from mtg_entropy.inference.sequences import Sequences
from mtg_entropy.inference.traversal import Traversal
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import (
    Width,
    entry,
    full,
    lane,
    largest,
    load,
    padded,
    pruned,
    store,
    total,
)
from mtg_entropy.runtime.compiling.vector_math import LOG_2, binary_scale

_FLOOR, _LEAST_SCALE = 1e-140, 1e-130
_IMPLAUSIBLE = 1e-20
_ROUNDING = 1e-11  # a state's probability is its entries less its exits, and may be off by this


class _Rows(NamedTuple):
    """Parts of the scratch. The first five go by age, and the next three by position."""

    ending: np.ndarray
    lasting: np.ndarray
    ages: np.ndarray
    complete: np.ndarray  # zones that ended at each age, over its hazard
    censored: np.ndarray
    density: np.ndarray  # scaled
    entering: np.ndarray  # β at age 1, with the density
    leaving: np.ndarray  # β of a zone that ends here
    seen: np.ndarray  # the weight of each distinct row of values
    columns: np.ndarray


def traversal_of_sequences(
    sequences: Sequences,
    edge: np.ndarray,
    row: np.ndarray,
    codes: np.ndarray,
    occurrences: np.ndarray,
) -> Traversal:
    """`links` has each position's row of values, `roots` the bounds, and `copies` the reach."""
    order, bounds = sequences
    links, kinds, products = (x.astype(np.uint32) for x in (row[order], edge[order], codes))
    reach = np.array([sequences.reach], float)
    return Traversal(
        links=links,
        edge=kinds,
        follows=np.zeros(0, bool),
        inlet=links,
        copies=reach,
        roots=bounds,
        products=products,
        occurrences=occurrences,
    )


def scratch_rows(traversal: Traversal, transition_rows: int) -> int:
    return 8 * (int(traversal.copies[0]) + 1) + len(traversal.products) + 1 + transition_rows


@kernel
def semi_markov_expected_counts(
    traversal: Traversal, arrays: Arrays, J: int, width: Width
) -> float:
    """The log-likelihood. The last reach + 1 values of the table are the lengths of zones."""
    table, x, K, n = (
        arrays.table,
        arrays.scratch,
        len(traversal.occurrences),
        int(traversal.copies[0]) + 1,
    )
    end = 8 * n + len(traversal.products) + 1
    rows = _Rows(
        ending=x,
        lasting=x[n:],
        ages=x[2 * n :],
        complete=x[3 * n :],
        censored=x[4 * n :],
        density=x[5 * n :],
        entering=x[6 * n :],
        leaving=x[7 * n :],
        seen=x[8 * n : end],
        columns=x[end:],
    )
    scales = prepare(traversal, arrays, rows.columns, K - n, J, width)
    zero, odds = full(0.0, width), table[K - n :]
    oldest, surviving = 0, full(1.0, width)
    while oldest < n - 1 and lane(largest(surviving), 0) > _IMPLAUSIBLE:
        surviving, oldest = surviving * _hazards(odds, oldest, J, width)[1], oldest + 1
    while True:
        _set_out(rows, arrays.flows, odds, oldest, n - 1, J, width)
        log_likelihood, on_the_floor = scales, 0.0
        for s in range(len(traversal.roots) - 1):
            first, stop = traversal.roots[s], traversal.roots[s + 1]
            exponents = _backward(traversal, table[K + 1 :], rows, first, stop, oldest, J, width)
            likelihood = total(load(arrays.transition, 0, width) * load(rows.entering, 0, width))
            if not (likelihood > _LEAST_SCALE and exponents == exponents):
                return nan
            log_likelihood += log(likelihood) + exponents * LOG_2
            on_the_floor += _forward(
                traversal, arrays, rows, first, stop, oldest, likelihood, J, width
            )
        if not on_the_floor * _FLOOR < 1e-16:
            return nan
        overflow = total(load(rows.complete, oldest, width) + load(rows.censored, oldest, width))
        if overflow < 1e-14:
            break
        oldest = min(2 * oldest, n - 1)
    waiting = zero  # censored zones that have not yet been given their length
    for a in range(n - 1):
        if a < oldest or lane(largest(waiting), 0) > _IMPLAUSIBLE:
            ending, lasting = _hazards(odds, a, J, width)
            waiting += load(rows.censored, a, width) if a < oldest else zero
            ended = load(rows.complete, a, width) if a < oldest else zero
            store(odds, a, (ended + waiting) * ending)
            waiting *= lasting
        else:
            store(odds, a, zero)
    store(odds, n - 1, waiting)
    for value in range(K - n):
        store(table, value, zero)
    for row in range(len(traversal.products)):
        store(table, K + 1 + row, load(rows.seen, row, width))
    conclude(traversal, arrays, width)
    return log_likelihood


@inline
def _hazards(odds: np.ndarray, age: int, J: int, width: Width) -> tuple[Any, Any]:
    own = padded(load(odds, age, width), J, 0.0)
    return 1 / (1 + own), 1 / (1 + 1 / own)


@inline
def _set_out(
    rows: _Rows, flows: np.ndarray, odds: np.ndarray, oldest: int, reach: int, J: int, width: Width
) -> None:
    zero = full(0.0, width)
    for a in range(oldest + 1):
        ending, lasting = _hazards(odds, a, J, width)
        store(rows.ending, a, ending if a < oldest else zero + 1.0)
        store(rows.lasting, a, lasting)
        store(rows.complete, a, zero)
        store(rows.censored, a, zero)
    for j in range(J):  # a hazard only rises or only falls, so its least is at one end
        rows.lasting[oldest, j] = max(rows.lasting[oldest, j], 1 / (1 + 1 / odds[reach, j]))
    for row in range(len(rows.seen)):
        store(rows.seen, row, zero)
    for row in range(len(flows)):
        store(flows, row, zero)


@inline
def _backward(
    traversal: Traversal,
    densities: np.ndarray,
    rows: _Rows,
    first: int,
    stop: int,
    oldest: int,
    J: int,
    width: Width,
) -> float:
    """Returns the binary exponents that scaling took out, or NaN if it will not do."""
    last, exponents, alive = stop - first - 1, 0.0, full(1.0, width)
    for a in range(min(last, oldest) + 1):
        store(rows.ages, a, alive)
    for back in range(last + 1):
        t = last - back
        density = load(densities, traversal.links[first + t], width)
        scale = largest(alive * density)
        if not lane(scale, 0) > _LEAST_SCALE:
            return nan
        factor, exponent = binary_scale(scale)
        density, exponents = density * factor, exponents + exponent
        entering = density * load(rows.ages, 0, width)
        store(rows.density, t, density)
        store(rows.entering, t, entering)
        if t:
            leaving = product_of(
                rows.columns, traversal.edge[first + t] * len(width), entering, J, width
            )
            store(rows.leaving, t - 1, leaving)
            alive = full(0.0, width)
            for a in range(min(t, oldest + 1)):
                later = load(rows.ages, min(a + 1, oldest), width) * density
                beta = load(rows.lasting, a, width) * later + (
                    load(rows.ending, a, width) * leaving + _FLOOR
                )
                store(rows.ages, a, beta)
                alive += beta
    return exponents


@inline
def _forward(
    traversal: Traversal,
    arrays: Arrays,
    rows: _Rows,
    first: int,
    stop: int,
    oldest: int,
    likelihood: float,
    J: int,
    width: Width,
) -> float:
    """Returns the sum of all α, each of which has met the floor of a β."""
    flows, spare, zero = arrays.flows, len(rows.seen) - 1, full(0.0, width)
    arriving, probability, everything = load(arrays.transition, 0, width) / likelihood, zero, zero
    store(flows, 0, load(flows, 0, width) + load(rows.entering, 0, width) / likelihood)
    for t in range(stop - first):
        is_last, density = first + t + 1 == stop, load(rows.density, t, width)
        probability = pruned(probability + arriving * load(rows.entering, t, width), _ROUNDING)
        row = traversal.links[first + t]
        store(rows.seen, row, load(rows.seen, row, width) + probability)
        tally = rows.censored if is_last else rows.complete
        leaving = zero + 1.0 if is_last else load(rows.leaving, t, width)
        ended, carried, older = zero, arriving, zero
        if t > oldest:
            older = load(rows.ages, oldest, width)
        for a in range(min(t, oldest) + 1):  # `ages` holds what goes on from each
            alpha = (carried + older if a == oldest else carried) * density + _FLOOR
            carried = load(rows.ages, a, width)
            store(rows.ages, a, alpha * load(rows.lasting, a, width))
            store(tally, a, load(tally, a, width) + alpha * leaving)
            ended += alpha * load(rows.ending, a, width)
            everything += alpha
        if not is_last:
            kind = traversal.edge[first + t + 1] * len(width)
            entering = load(rows.entering, t + 1, width)
            arriving = product_of(arrays.transition, kind, ended, J, width)
            probability -= ended * leaving
            store(rows.seen, spare, ended)
            for j in range(J):
                flow = entering * entry(rows.seen, spare, j, width)
                store(flows, kind + j, load(flows, kind + j, width) + flow)
    return total(everything)
