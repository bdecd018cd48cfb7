"""H(S_u | states of u's children, x), exactly, by counting.

The paper enumerates the J^c states of c children. But given them, the law of S_u depends only on
how many children are in each state, for each kind of edge. Given S_u = j, the probability of the
counts n is the coefficient of z^n in the product over children v of Σ_k q_v(j, k) z_k. That
leaves C(c + J − 1, J − 1) terms. We expand the product for all j at once, one j a lane, so each
coefficient is a probability and what underflows is truly negligible.

Monomials are ranked so that one buffer serves for every degree. Leave out the count of the first
state, which the degree implies, and let s_i be the sum of the next i counts. Then
s_1 ≤ ... ≤ s_d, the rank is Σ_i C(s_i + i − 1, i), and lower degrees come first.
"""

from __future__ import annotations

import numpy as np
from scipy.special import comb

from mtg_entropy.inference.posterior import Posterior, step
from mtg_entropy.runtime.compiling.kernel import kernel
from mtg_entropy.runtime.compiling.vector_lanes import (
    Width,
    aligned,
    full,
    load,
    store,
    total,
    width_for,
)
from mtg_entropy.runtime.compiling.vector_math import log

# The budget of one vertex: numbers held (200 MB) and terms visited (about a second).
MOST_NUMBERS = 25_000_000
MOST_WORK = 50_000_000
_NEGLIGIBLE = 1e-18


def children_entropy(
    posterior: Posterior, probability: np.ndarray, marginal: np.ndarray
) -> np.ndarray:
    """(n,) Marginal at a leaf, and NaN for a vertex over the budget."""
    parent, n_states = posterior.parent, probability.shape[1]
    width, n_kinds = width_for(n_states), len(posterior.transition)
    # A family is the children of one vertex by one kind of edge.
    children = np.flatnonzero((parent >= 0) & (marginal[parent] > _NEGLIGIBLE))
    keys = parent[children] * n_kinds + posterior.edge[children]
    children, keys = children[order := np.argsort(keys, kind="stable")], keys[order]
    start = np.flatnonzero(np.diff(keys, prepend=-1, append=-1))
    first = np.flatnonzero(np.diff(keys[start[:-1]] // n_kinds, prepend=-1, append=-1))
    found = marginal.copy()
    if not len(children):
        return found
    taken = np.zeros((len(start) - 1, n_states), bool)
    _mark_states(start, children, probability, taken)
    c, d = np.diff(start), taken.sum(axis=1).clip(1) - 1
    terms, vertices = _choose(c, d), parent[children[start[first[:-1]]]]
    held, work = (np.add.reduceat(x, first[:-1]) for x in (terms, _choose(c, d + 1)))
    work += np.exp(np.add.reduceat(np.log(terms), first[:-1]).clip(max=700))
    affordable = (held * len(width) <= MOST_NUMBERS) & (work <= MOST_WORK)

    found[vertices[~affordable]] = np.nan
    if affordable.any():
        buffer = aligned((int(held[affordable].max()),), width)
        s, i = np.indices((c[affordable.repeat(np.diff(first))].max() + 1, n_states))
        gaps = _choose(s - 1, i).clip(max=2**62).astype(np.int64) * (s > 0)
        rows, sums = np.zeros((n_states + 1, len(width))), np.zeros(n_states + 1, np.int64)
        lists = first, start, children, taken, np.flatnonzero(affordable)
        scratch = gaps, sums, np.zeros(n_kinds + 1, np.int64), rows, buffer
        _entropies(posterior, probability, *lists, *scratch, width, found)
    return found


def _choose(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """C(a + b, b), as floats that stop short of overflow."""
    return np.rint(comb(a + b, b).clip(max=1e100))


@kernel
def _mark_states(
    start: np.ndarray, children: np.ndarray, probability: np.ndarray, taken: np.ndarray
) -> None:
    """A state that no child of a family can take adds no term."""
    for family in range(len(taken)):
        for i in range(start[family], start[family + 1]):
            for k in range(probability.shape[1]):
                taken[family, k] |= probability[children[i], k] > _NEGLIGIBLE


@kernel
def _entropies(
    posterior: Posterior,
    probability: np.ndarray,
    first: np.ndarray,
    start: np.ndarray,
    children: np.ndarray,
    taken: np.ndarray,
    parents: np.ndarray,
    gaps: np.ndarray,
    sums: np.ndarray,
    ends: np.ndarray,
    factor: np.ndarray,
    terms: np.ndarray,
    width: Width,
    found: np.ndarray,
) -> None:
    """The families of parent p are first[p] to first[p + 1]. Each gets its stretch of `terms`."""
    J = probability.shape[1]
    for p in parents:
        u, n_families = posterior.parent[children[start[first[p]]]], first[p + 1] - first[p]
        for f in range(n_families):
            family, size = first[p] + f, 1
            store(terms, ends[f], full(1.0, width))
            for degree in range(start[family + 1] - start[family]):
                v, d = children[start[family] + degree], -1
                for k in range(J):
                    if taken[family, k]:
                        d += 1
                        for j in range(J):
                            factor[d, j] = step(posterior, v, j, k)
                size = _multiply(terms, ends[f], size, degree + 1, factor, d, gaps, sums, width)
            ends[f + 1] = ends[f] + size
        for j in range(J):
            factor[J, j] = probability[u, j]
        entropy, others = full(0.0, width), 1
        for f in range(n_families - 1):
            others *= ends[f + 1] - ends[f]
        for combination in range(others):  # of one term from each family but the last
            weight, rest = load(factor, J, width), combination
            for f in range(n_families - 1):
                size = ends[f + 1] - ends[f]
                weight, rest = weight * load(terms, ends[f] + rest % size, width), rest // size
            for a in range(ends[n_families - 1], ends[n_families]):
                joint = weight * load(terms, a, width)
                entropy -= joint * log(joint * (1 / (total(joint) + 1e-300)) + 1e-300)
        found[u] = max(total(entropy), 0.0)


@kernel
def _multiply(
    terms: np.ndarray,
    offset: int,
    old_size: int,
    degree: int,
    factor: np.ndarray,
    d: int,
    gaps: np.ndarray,
    sums: np.ndarray,
    width: Width,
) -> int:
    """Multiply a polynomial by one child's factor, in place and from the last rank down.

    `gaps[s, i - 1]` is by how much the rank falls when s_i falls from s to s − 1.
    """
    size = old_size * (degree + d) // degree
    for i in range(1, d + 1):
        sums[i] = degree
    for rank in range(size - 1, -1, -1):
        at = offset + rank
        term = full(0.0, width)
        if rank < old_size:
            term = load(terms, at, width) * load(factor, 0, width)
        lowest = 0
        for i in range(d, 0, -1):  # one child fewer in state i lowers s_i to s_d
            if sums[i] == 0:
                break
            at, lowest = at - gaps[sums[i], i - 1], i
            if sums[i] > sums[i - 1]:
                term += load(terms, at, width) * load(factor, i, width)
        store(terms, offset + rank, term)
        if lowest:
            sums[lowest] -= 1
            for i in range(1, lowest):
                sums[i] = sums[lowest]
    return size
