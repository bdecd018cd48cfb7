"""Fitting the same kind of model again to other values on the same trees."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import expect
from mtg_entropy.fitting.em import Run, expected
from mtg_entropy.fitting.problem import Constraints, Parameters, Problem
from mtg_entropy.fitting.result import Fit
from mtg_entropy.fitting.search import Effort, Optimum, climb
from mtg_entropy.fitting.starts import loosened
from mtg_entropy.fitting.steps import Steps
from mtg_entropy.forest.forest import Forest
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
        blanks = tuple(emissions.values())
        return Problem.of(data, forest._parent, edge, blanks, self.constraints)

    def refit(self, problem: Problem, emissions: Mapping[str, Emission]) -> Optimum:
        """EM from the original's own estimates, lifted off the boundary."""
        start = Parameters(self.transition, tuple(emissions.values()))
        steps = Steps(problem)
        run = Run(steps.pack(start), start.n_states)
        return climb(steps, run, self.effort, loosened(problem, expected(steps, run)[1]))
