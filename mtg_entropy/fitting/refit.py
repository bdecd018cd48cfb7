"""Fitting the same kind of model again to other values on the same trees."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import expect
from mtg_entropy.fitting.em import Run
from mtg_entropy.fitting.problem import Constraints, Parameters, Problem
from mtg_entropy.fitting.result import Fit
from mtg_entropy.fitting.search import Effort, advance
from mtg_entropy.fitting.starts import loosened
from mtg_entropy.fitting.steps import Steps
from mtg_entropy.forest.forest import Forest
from mtg_entropy.inference.posterior import Posterior, upward
from mtg_entropy.model.observations import edge_kinds, observations_of


class Original(NamedTuple):
    """A fit without its graphs, to send to the workers."""

    forest: Forest
    transition: np.ndarray
    emissions: dict[str, Emission]
    constraints: Constraints
    effort: Effort
    was_searched: bool

    @classmethod
    def of(cls, fit: Fit) -> Original:
        expect(fit, Fit, "Pass what fit() returns, or the `best` of a selection.")
        forest, model = fit.forest._with_values(fit.forest._values), fit.model
        constraints = fit._problem.constraints
        return cls(
            forest,
            model._matrices.copy(),
            model.emissions,
            constraints,
            fit._effort,
            fit._was_searched,
        )

    def problem(
        self, emissions: Mapping[str, Emission], values: pd.DataFrame | None = None
    ) -> Problem:
        forest = self.forest if values is None else self.forest._with_values(values)
        data = observations_of(forest, {name: law._is_numeric for name, law in emissions.items()})
        edge = edge_kinds(forest, self.constraints.edge_types)
        blanks = tuple(law._take([0]) for law in emissions.values())
        return Problem.of(data, forest._parent, edge, blanks, self.constraints)

    def refit(self, problem: Problem, emissions: Mapping[str, Emission]) -> Run:
        """EM from the original's own estimates, lifted off the boundary."""
        start = Parameters(self.transition, tuple(emissions.values()))
        with np.errstate(all="ignore"):
            start = loosened(Steps(problem, start.n_states), start)
        return advance(problem, Run(start), self.effort.max_iterations, self.effort.tolerance)


def posterior_of(problem: Problem, parameters: Parameters) -> tuple[Posterior, np.ndarray]:
    """The upward pass, and the (n, J) log densities that it started from."""
    with np.errstate(divide="ignore", over="ignore"):
        tables = [law._log_density(s) for law, s in zip(parameters.emissions, problem.data.samples)]
    log_density = problem.data.by_vertex(tables)
    return upward(problem.parent, problem.edge, parameters.transition, log_density), log_density
