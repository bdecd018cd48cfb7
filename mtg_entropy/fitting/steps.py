"""The two steps of EM. What passes between them is one flat array of expected counts."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from mtg_entropy.emissions.proportions import proportions
from mtg_entropy.fitting.problem import Parameters, Problem
from mtg_entropy.fitting.stationary import improve_stationary
from mtg_entropy.inference.conditional_entropy import downward
from mtg_entropy.inference.expected_counts import EStep
from mtg_entropy.inference.posterior import Impossible, upward


class Steps:
    """For one run: it owns work arrays. Call it with NumPy's warnings about log 0 turned off."""

    def __init__(self, problem: Problem, n_states: int) -> None:
        self.problem, self.n_states = problem, n_states
        self._shape = (2 + problem.constraints.edge_types, n_states, n_states)
        self._n_flows = self._shape[0] * n_states**2
        self._spans = [slice(*ends) for ends in pairwise(problem.bounds)]
        self._density = np.empty((n_states, problem.bounds[-1]))
        self._known = problem.data.known_log_density(n_states)
        self._scaled = EStep(problem.subtrees, problem.codes, problem.bounds[-1], n_states)

    def blank_counts(self) -> np.ndarray:
        return np.empty(self._n_flows + self._density.size)

    def parts(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Views: the edges from j to k (E, J, J), and each value in each state (J, K)."""
        flows, weights = counts[: self._n_flows], counts[self._n_flows :]
        return flows.reshape(self._shape), weights.reshape(self._density.shape)

    def expect(self, parameters: Parameters) -> tuple[float, np.ndarray]:
        """The log-likelihood, which is -inf for an impossible forest, and the expected counts."""
        tables = [
            law._log_density(s) for law, s in zip(parameters.emissions, self.problem.data.samples)
        ]
        density = np.concatenate([*tables, self._known], axis=1, out=self._density)
        top = density.max(axis=0)
        np.exp(np.subtract(density, top, out=density), out=density)
        counts = self.blank_counts()
        log_likelihood = self._scaled(parameters.transition, density, *self.parts(counts))
        if log_likelihood != log_likelihood:
            return self.expect_in_logarithms(parameters.transition, tables, counts), counts
        return log_likelihood + float((top * self.problem.counts).sum()), counts

    def expect_in_logarithms(
        self, transition: np.ndarray, tables: list[np.ndarray], counts: np.ndarray
    ) -> float:
        """The slow and sure way, from each variable's log densities. Fills `counts`."""
        problem, (flows, weights) = self.problem, self.parts(counts)
        log_density = problem.data.by_vertex(tables)
        try:
            posterior = upward(problem.parent, problem.edge, transition, log_density)
        except Impossible:
            counts[:] = 0
            return -np.inf
        probability, _, flows[:] = downward(posterior)
        for weight, by_vertex in zip(weights, probability.T):
            by_row = np.bincount(problem.data.row, by_vertex).repeat(problem.codes.shape[1])
            weight[:] = np.bincount(problem.codes.ravel(), by_row, len(weight) + 1)[:-1]
        return float(posterior.log_scale.sum())

    def maximise(self, counts: np.ndarray, old: Parameters) -> Parameters:
        (flows, weights), data = self.parts(counts), self.problem.data
        fixed = self.problem.constraints.fixed
        emissions = tuple(
            law if name in fixed else law._reestimate(sample, weights[:, span])
            for name, law, sample, span in zip(data.names, old.emissions, data.samples, self._spans)
        )
        if self.problem.constraints.stationary and "transition" not in fixed:
            return Parameters(improve_stationary(flows, old.transition), emissions)
        transition = proportions(flows, old.transition)
        is_tied = "initial" in fixed or self.problem.constraints.stationary
        transition[0] = old.transition[0] if is_tied else transition[0, 0]
        if "transition" in fixed:
            transition[1:] = old.transition[1:]
        return Parameters(transition, emissions)
