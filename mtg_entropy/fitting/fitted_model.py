"""A fitted model with its criteria."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, log
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.negative_binomial import NegativeBinomial
from mtg_entropy.emissions.occupancy import occupancy_of
from mtg_entropy.errors import expect
from mtg_entropy.fitting.em.problem import Parameters, Problem
from mtg_entropy.fitting.search.best_optimum import Optimum
from mtg_entropy.fitting.search.options import Effort
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.model.models import Model, model_from, parts_of
from mtg_entropy.model.parts import Parts
from mtg_entropy.runtime.notebook_html import as_html

LEGEND = "BIC, ICL and AIC: higher is better, as in the paper. NEC: lower is better."


class Origin(NamedTuple):
    """How a fit came about: enough to do the like again."""

    problem: Problem
    effort: Effort
    start: Parameters | None  # None if it was searched for


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns. With L the log-likelihood, H the entropy, d parameters and n vertices:

    `bic` = 2L − d log n, `icl` = BIC − 2H and `aic` = 2L − 2d are to be maximised, as in the
    paper. `nec` = H / (L − L of one state) is to be minimised, and is 1 for one state.

    Attributes:
        converged: Whether the last iteration gained less than the tolerance.
        iterations: E-steps of the winning run, after the one that weighed its start.
    """

    model: Model
    log_likelihood: float
    n_parameters: int
    converged: bool
    iterations: int
    forest: Forest = field(repr=False)
    _origin: Origin = field(repr=False)

    def _repr_html_(self) -> str:
        names = "log_likelihood", "n_parameters", "entropy", "bic", "icl", "aic", "nec", "converged"
        figures = pd.DataFrame([{name: getattr(self, name) for name in names}], [""])
        title = f"Fit to {trees_of(self.forest).size}"
        return as_html(title, figures, LEGEND) + self.model._repr_html_()

    @cached_property
    def entropy(self) -> float:
        """The global entropy H(S | x), summed over the trees."""
        return self.model.entropy(self.forest)

    @property
    def bic(self) -> float:
        return bic(self.log_likelihood, self.n_parameters, len(self.forest))

    @property
    def icl(self) -> float:
        return icl(self.bic, self.entropy)

    @property
    def aic(self) -> float:
        return aic(self.log_likelihood, self.n_parameters)

    @cached_property
    def nec(self) -> float:
        if self.model.n_states == 1:
            return 1.0
        gain = self.log_likelihood - _one_state_log_likelihood(self._origin.problem)
        return self.entropy / gain if gain > 1e-9 else inf


def origin_of(fit: Fit) -> Origin:
    expect(fit, Fit, "Pass what fit() returns, or the `best` of a selection.")
    return fit._origin  # noqa: SLF001


def parameters_of(fit: Fit) -> Parameters:
    model = parts_of(fit.model)
    return Parameters(model.matrices.copy(), tuple(model.emissions.values()), model.stays)


def bic(log_likelihood: float, n_parameters: int, n_vertices: int) -> float:
    return 2 * log_likelihood - n_parameters * log(n_vertices)


def icl(bic: float, entropy: float) -> float:
    return bic - 2 * entropy


def aic(log_likelihood: float, n_parameters: int) -> float:
    return 2 * log_likelihood - 2 * n_parameters


def fit_of(forest: Forest, origin: Origin, optimum: Optimum) -> Fit:
    problem, parameters = origin.problem, optimum.parameters
    if origin.start is None and not (problem.has_known_states or problem.constraints.left_right):
        parameters = parameters.take(_by_vigour(parameters.emissions))
    emissions, recipe = dict(zip(problem.data.names, parameters.emissions)), trees_of(forest).recipe
    occupancy = None if parameters.stays is None else occupancy_of(parameters.stays)
    parts = Parts(parameters.transition, problem.constraints.kinds, emissions, recipe)
    model = model_from(parts._replace(occupancy=occupancy))
    if optimum.log_likelihood == -inf:  # the model's zeros against the values, or known states
        model.log_likelihood(forest)  # raises, and names the vertex
    size = problem.n_parameters(parameters)
    return Fit(
        model, optimum.log_likelihood, size, optimum.converged, optimum.iterations, forest, origin
    )


def _by_vigour(emissions: tuple[Emission, ...]) -> np.ndarray:
    """By decreasing mean of the first numeric variable; ties go to the next, categories last."""
    keys = []
    for law in sorted(emissions, key=lambda law: not law._is_numeric):
        means = law.means()
        has_means = not np.isnan(means).any()
        keys += [means / (np.abs(means).max() or 1)] if has_means else []
    keys += [
        key for law in emissions if not law._is_numeric for key in law._arrays()["probabilities"].T
    ]
    return np.lexsort(-np.round(keys[::-1], 9))


def _one_state_log_likelihood(problem: Problem) -> float:
    """The vertices are then independent. A legacy law gives way to a negative binomial."""
    total = 0.0
    for blank, sample in zip(problem.laws, problem.data.samples):
        settings = {name: vars(blank)[name] for name in blank._settings}
        family = type(blank) if blank._arrays() else NegativeBinomial
        if len(sample):
            law = family._blank(sample, **settings)._reestimate(sample, sample.counts[None])
            total += float((law._log_density(sample) * sample.counts).sum())
    return total
