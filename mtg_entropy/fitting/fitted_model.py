"""A fitted model with its criteria."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.negative_binomial import NegativeBinomial
from mtg_entropy.emissions.registry import settings_of
from mtg_entropy.errors import expect
from mtg_entropy.fitting.criteria import LEGEND, aic, bic, icl
from mtg_entropy.fitting.em.problem import Parameters, Problem, Variant
from mtg_entropy.fitting.search.best_optimum import Optimum
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.recipe import version_of
from mtg_entropy.model.effects.known_levels import with_fingerprints
from mtg_entropy.model.effects.standard_errors import with_all_errors
from mtg_entropy.model.models import Model, model_from, parts_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.options.declared import SearchOptions
from mtg_entropy.runtime.notebook_html import as_html

_ONE_STATE_STEPS = 100


class FitSetup(NamedTuple):
    """How a fit came about: enough to do the like again."""

    problem: Problem
    search_options: SearchOptions
    start: Parameters | None  # None if it was searched for


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns. With L the log-likelihood, H the entropy, d parameters and n vertices:

    `bic` = 2L − d log n, `icl` = BIC − 2H and `aic` = 2L − 2d are to be maximised, as in the
    paper. `nec` = H / (L − L of one state) is to be minimised, and is 1 for one state.

    With random effects, L is Laplace's approximation to the likelihood over all their values, and
    each counts as one parameter: its spread.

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
    _setup: FitSetup = field(repr=False)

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
        gain = self.log_likelihood - _one_state_log_likelihood(self._setup.problem)
        return self.entropy / gain if gain > 1e-9 else inf


def setup_of(fit: Fit) -> FitSetup:
    expect(fit, Fit, "Pass what fit() returns, or the `best` of a selection.")
    return fit._setup  # noqa: SLF001


def variant_of(fit: Fit) -> Variant:
    return setup_of(fit).problem.constraints.variant


def parameters_of(fit: Fit) -> Parameters:
    model = parts_of(fit.model)
    return Parameters(model.matrices.copy(), tuple(model.emissions.values()), model.hidden)


def fit_of(forest: Forest, setup: FitSetup, optimum: Optimum, names: tuple[str, ...] = ()) -> Fit:
    problem, parameters, counts = setup.problem, optimum.parameters, optimum.counts
    if setup.start is None and not (problem.has_known_states or problem.constraints.left_right):
        order = _by_decreasing_mean(parameters.emissions)
        parameters, counts = parameters.take(order), counts.take(order)
    if optimum.log_likelihood > -inf:
        process = partial(problem.process, parameters)
        laws = with_all_errors(parameters.emissions, problem.data, process)
        parameters = parameters._replace(emissions=tuple(laws))
    trees = trees_of(forest)
    parts = ModelParts(
        matrices=parameters.transition,
        kinds=problem.constraints.kinds,
        emissions=with_fingerprints(dict(zip(problem.data.names, parameters.emissions)), trees),
        source=trees.recipe,
        hidden=parameters.hidden,
        names=names,
        counts=counts,
        source_version=version_of(trees.recipe, trees.features),
    )
    model = model_from(parts)
    if optimum.log_likelihood == -inf:  # the model's zeros against the values, or known states
        model.log_likelihood(forest)  # raises, and names the vertex
    size = parts_of(model).n_parameters(problem.constraints.fixed, problem.constraints.stationary)
    return Fit(
        model=model,
        log_likelihood=optimum.log_likelihood,
        n_parameters=size,
        converged=optimum.converged,
        iterations=optimum.iterations,
        forest=forest,
        _setup=setup,
    )


def _by_decreasing_mean(emissions: tuple[Emission, ...]) -> np.ndarray:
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
        family = type(blank._plain) if blank._plain._arrays() else NegativeBinomial
        if not len(sample):
            continue
        weights = sample.counts[None]
        law = family._blank(sample, **settings_of(blank))._reestimate(sample, weights)
        law = blank._take([0])._with_plain(law)
        total += law._best_log_likelihood(sample, weights, _ONE_STATE_STEPS)
    return total
