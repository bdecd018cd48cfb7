"""The upward recursion in logarithms, which nothing can make underflow.

Given the values x, the states still form a Markov tree, with one matrix a vertex:

    q_u(j, k) = P(S_u = k | S_parent = j, x) = p_jk β_u(k) / m_u(j),   m_u(j) = Σ_k p_jk β_u(k)

where β_u(k) ∝ P(values of u's subtree | S_u = k). Every profile is a property of that tree.
Unlike the paper's form, this one never divides by a prior marginal, which can be 0.
"""

from __future__ import annotations

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling import vector_math
from mtg_entropy.runtime.compiling.kernel import inline, kernel
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, load, padded, store

# Above this, a sum of products has lost nothing that matters to underflow.
_SAFE = 1e-200


class Posterior(NamedTuple):
    parent: np.ndarray  # (n,)
    edge: np.ndarray  # (n,)
    transition: np.ndarray  # (E, J, J)
    log_transition: np.ndarray
    beta: np.ndarray  # (n, J) scaled so that the largest is 1
    log_beta: np.ndarray
    message: np.ndarray  # (n, J)
    log_message: np.ndarray
    log_scale: np.ndarray  # (n,) their sum over a tree is its log-likelihood


class Impossible(ArithmeticError):
    """No state explains the values of this vertex's subtree."""

    def __init__(self, vertex: int) -> None:
        self.vertex = vertex


def upward(
    parent: np.ndarray, edge: np.ndarray, transition: np.ndarray, log_density: np.ndarray
) -> Posterior:
    """`log_density` (n, J) is log P(values of u | S_u = j)."""
    with np.errstate(divide="ignore"):
        log_transition = np.log(transition)
    beta, message, log_message = np.empty((3, *log_density.shape))
    found = Posterior(
        parent=parent,
        edge=edge,
        transition=transition.copy(),
        log_transition=log_transition,
        beta=beta,
        log_beta=log_density.copy(),
        message=message,
        log_message=log_message,
        log_scale=np.empty(len(parent)),
    )
    if (vertex := _upward(found, np.ones((-(-beta.shape[1] // 8), 8)))) >= 0:
        raise Impossible(vertex)
    return found


@kernel
def _upward(posterior: Posterior, lanes: np.ndarray) -> int:
    """`lanes` has room for the states of one vertex, to take eight logarithms at a time."""
    parent, edge, p, log_p, beta, log_beta, message, log_message, log_scale = posterior
    n, J = beta.shape
    for u in range(n - 1, -1, -1):
        top = -inf
        for k in range(J):
            top = max(top, log_beta[u, k])
        if top == -inf:
            return u
        for k in range(J):
            log_beta[u, k] -= top
            lanes[k // 8, k % 8] = log_beta[u, k]
        for row in range(len(lanes)):
            store(lanes, row, vector_math.exp(padded(load(lanes, row, EIGHT), J - 8 * row, 0.0)))
        for k in range(J):
            beta[u, k] = lanes[k // 8, k % 8]
        for j in range(J):
            m = 0.0
            for k in range(J):
                m += p[edge[u], j, k] * beta[u, k]
            message[u, j] = lanes[j // 8, j % 8] = m
        for row in range(len(lanes)):
            store(lanes, row, vector_math.log(load(lanes, row, EIGHT)))
        for j in range(J):
            if message[u, j] > _SAFE:
                log_message[u, j] = lanes[j // 8, j % 8]
            else:
                log_message[u, j] = log_dot(log_p[edge[u], j], log_beta[u])
            if parent[u] >= 0:
                log_beta[parent[u], j] += log_message[u, j]
        log_scale[u] = top + log_message[u, 0] if parent[u] < 0 else top
        if log_scale[u] == -inf:
            return u
    return -1


@inline
def log_dot(a: np.ndarray, b: np.ndarray) -> float:
    """log Σ_k exp(a_k + b_k)"""
    top, rest = -inf, 0.0
    for k in range(len(a)):
        top = max(top, a[k] + b[k])
    for k in range(len(a)):
        rest += exp(a[k] + b[k] - top) if top > -inf else 1.0
    return top + log(rest)


@inline
def log_step(posterior: Posterior, u: int, j: int, k: int) -> float:
    """log q_u(j, k), for a state j that the parent can take."""
    log_p = posterior.log_transition[posterior.edge[u], j, k]
    return log_p + posterior.log_beta[u, k] - posterior.log_message[u, j]


@inline
def step(posterior: Posterior, u: int, j: int, k: int) -> float:
    """q_u(j, k); 0 for a state j that u's subtree rules out."""
    m = posterior.message[u, j]
    if m > _SAFE:
        return posterior.transition[posterior.edge[u], j, k] * posterior.beta[u, k] / m
    return exp(log_step(posterior, u, j, k)) if posterior.log_message[u, j] > -inf else 0.0


def log_steps(posterior: Posterior, vertices: np.ndarray) -> np.ndarray:
    """(len(vertices), J, J) log q_u, with -inf in the rows that are ruled out."""
    log_message = posterior.log_message[vertices, :, None]
    joint = posterior.log_transition[posterior.edge[vertices]] + posterior.log_beta[vertices, None]
    return joint - np.where(log_message > -inf, log_message, 0)
