"""Exact inference on any graph of factors that is not too wide, in logarithms."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import treewidth_min_degree, treewidth_min_fill_in
from scipy.special import entr, logsumexp

MOST_CELLS = 30_000_000
Scope = tuple[int, ...]


class TooWide(ValueError):
    def __init__(self, width: int, cells: int) -> None:
        self.width, self.cells = width, cells


class Factor(NamedTuple):
    """A table of logarithms, with one axis for each vertex of its scope."""

    scope: Scope
    logs: np.ndarray

    def spread_over(self, scope: Scope) -> np.ndarray:
        """The table, with its axes in the order of a wider scope and of length 1 for the others."""
        logs = self.logs.transpose(np.argsort([scope.index(v) for v in self.scope]))
        return np.expand_dims(logs, tuple(i for i, v in enumerate(scope) if v not in self.scope))

    def summed_to(self, kept: Sequence[int] | frozenset[int]) -> Factor:
        axes = tuple(i for i, v in enumerate(self.scope) if v not in kept)
        logs = np.asarray(logsumexp(self.logs, axis=axes)) if axes else self.logs
        return Factor(tuple(v for v in self.scope if v in kept), logs)

    @property
    def entropy(self) -> float:
        return float(entr(np.exp(self.logs)).sum())


class Calibrated(NamedTuple):
    log_total: float  # of the product of the factors, over all states
    entropy: float  # of the law that this product is proportional to
    marginals: list[Factor]  # of that law, on the scope of each factor


def calibrate(factors: Sequence[Factor], n_states: int) -> Calibrated:
    """Send sums from the leaves of a junction tree to its root, and back."""
    graph = nx.Graph(pair for factor in factors for pair in combinations(factor.scope, 2))
    graph.add_nodes_from(v for factor in factors for v in factor.scope)
    heuristics = [treewidth_min_degree, treewidth_min_fill_in][: 1 + (len(graph) < 300)]
    width, tree = min((find(graph) for find in heuristics), key=lambda found: found[0])
    if (cells := sum(n_states ** len(clique) for clique in tree)) > MOST_CELLS or width > 30:
        raise TooWide(width, cells)

    belief = {c: Factor(tuple(sorted(c)), np.zeros((n_states,) * len(c))) for c in tree}
    holding: dict[int, list[frozenset[int]]] = {}
    for clique in tree:
        for vertex in clique:
            holding.setdefault(vertex, []).append(clique)
    homes = [next(c for c in holding[f.scope[-1]] if c.issuperset(f.scope)) for f in factors]

    def absorb(clique: frozenset[int], factor: Factor) -> None:
        belief[clique].logs[...] += factor.spread_over(belief[clique].scope)

    for home, factor in zip(homes, factors):
        absorb(home, factor)
    root, sent = next(iter(tree)), {}
    edges = list(nx.bfs_edges(tree, root))
    for above, clique in reversed(edges):
        sent[clique] = belief[clique].summed_to(above)
        absorb(above, sent[clique])
    log_total = float(belief[root].summed_to(()).logs)
    if log_total == -np.inf:
        return Calibrated(log_total, np.nan, [])
    belief[root].logs[...] -= log_total
    entropy = belief[root].entropy
    for above, clique in edges:
        shared, old = belief[above].summed_to(clique), sent[clique].logs
        absorb(clique, Factor(shared.scope, shared.logs - np.where(old > -np.inf, old, 0)))
        entropy += belief[clique].entropy - shared.entropy
    marginals = [belief[home].summed_to(factor.scope) for home, factor in zip(homes, factors)]
    return Calibrated(log_total, max(entropy, 0.0), marginals)
