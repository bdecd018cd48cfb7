"""Was a saved model fitted to these very plants? Then it must answer for itself as a fit does."""

from __future__ import annotations

import numpy as np
from scipy.special import xlogy

from mtg_entropy.errors import InputError, withheld_warnings
from mtg_entropy.fitting.em.convergence import Run
from mtg_entropy.fitting.em.problem import Constraints
from mtg_entropy.fitting.em.python_steps import EMSteps
from mtg_entropy.fitting.fitted_model import Fit, FitSetup
from mtg_entropy.fitting.problem_setup import problem_from_start
from mtg_entropy.fitting.search.best_optimum import converge
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.effects.effect_table import each_effect
from mtg_entropy.model.effects.known_levels import with_fingerprints
from mtg_entropy.model.evidence import Evidence
from mtg_entropy.model.models import Model, parts_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.state_counts import state_counts
from mtg_entropy.options.declared import SearchOptions

_NO_GAIN = 0.1  # in log-likelihood; on other plants, each parameter gains about 1


def as_own_fit(
    forest: Forest, model: Model, evidence: Evidence, search_options: SearchOptions
) -> Fit | None:
    """The fit that gave it, if a step of EM on these plants would gain nothing."""
    parts = parts_of(model)
    if not _gain(parts, evidence) < _NO_GAIN and not _knows_all(parts, trees_of(forest)):
        return None
    try:
        with withheld_warnings():
            constraints = Constraints(
                stationary=parts.is_stationary, left_right=parts.is_left_right
            )
            problem, parameters = problem_from_start(trees_of(forest), parts, None, constraints)
    except InputError:
        return None
    if problem.constraints.kinds != parts.kinds:
        return None
    # Zeros that a search would not give came from a start, which each half then takes too.
    may_be_free = problem.constraints.allowed(parts.n_states)[1:] * ~np.eye(
        parts.n_states, dtype=bool
    )
    has_own_zeros = ((parts.matrices[1:] == 0) * may_be_free).any()
    log_likelihood = float(evidence.process.log_scale.sum())
    if any(law.random_levels for law in problem.moved.values()):  # over all their values, as a fit
        steps = EMSteps(problem)
        run = Run(steps.pack(parameters), parts.n_states)
        log_likelihood = converge(steps, run, search_options).log_likelihood
    return Fit(
        model=model,
        log_likelihood=log_likelihood,
        n_parameters=parts.n_parameters(stationary=parts.is_stationary),
        converged=True,
        iterations=0,
        forest=forest,
        _setup=FitSetup(problem, search_options, parameters if has_own_zeros else None),
    )


def _knows_all(model: ModelParts, trees: Trees) -> bool:
    """An effect of the plant has the fingerprints of just these."""
    then, now = (
        each_effect(x) for x in (model.emissions, with_fingerprints(model.emissions, trees))
    )
    pairs = [
        (set(a.fingerprints.values()), set(b.fingerprints.values()))
        for (*_, a), (*_, b) in zip(then, now)
    ]
    return any(a and a == b for a, b in pairs)


def _gain(model: ModelParts, evidence: Evidence) -> float:
    """In the transitions, unless the initial law pulls on them; and in laws without effects."""
    counts, by_variable = state_counts(evidence.data, evidence.process, model.hidden)
    edges = counts.edges[1:]
    best = edges / counts.leaving[1:, :, None].clip(min=1e-300)
    gain = (xlogy(edges, best) - xlogy(edges, model.matrices[1:].clip(min=1e-300))).sum()
    gain *= not model.is_stationary
    variables = zip(
        evidence.emissions.values(), evidence.data.samples, by_variable, evidence.tables
    )
    for law, sample, weights, table in variables:
        if not law._supports(sample).all():
            return np.inf
        if len(sample) and not law._effects:
            gain += law._best_log_likelihood(sample, weights, 1, least=-1e4)
            gain -= (weights * table.clip(min=-1e4)).sum()
    return float(gain)
