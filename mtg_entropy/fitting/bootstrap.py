"""How sure is the model itself? A parametric bootstrap on the observed shapes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from mtg_entropy.errors import InputError, warn, whole_number
from mtg_entropy.fitting.problem import Parameters, Problem
from mtg_entropy.fitting.refit import Original
from mtg_entropy.fitting.result import Fit
from mtg_entropy.forest.values import as_column
from mtg_entropy.inference.conditional_entropy import downward
from mtg_entropy.inference.draws import draw_posterior
from mtg_entropy.inference.marginal_entropy import marginal_entropy
from mtg_entropy.inference.posterior import Impossible, Posterior, upward
from mtg_entropy.inference.viterbi import viterbi
from mtg_entropy.workers.hire import hire


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """What `bootstrap` returns. Intervals are percentiles of the replicates.

    Attributes:
        parameters: `estimate`, `lower` and `upper`, indexed by name, such as `transition[0, 2]` or
            `length.mean[1]`. The first row is the `global_entropy` of the observed forest.
        vertices: By vertex, its conditional and marginal entropies with `_lower` and `_upper`,
            its `viterbi_state`, and `viterbi_support`: the share of replicates that agree.
        replicates: The values of `parameters` in each replicate.
    """

    parameters: pd.DataFrame
    vertices: pd.DataFrame
    replicates: pd.DataFrame
    level: float

    def __repr__(self) -> str:
        estimate, lower, upper = self.parameters.loc["global_entropy"]
        firm = (self.vertices["viterbi_support"] >= self.level).mean()
        return (
            f"Bootstrap of {len(self.replicates)} replicates: the global entropy is {estimate:.1f} "
            f"({self.level:.0%} interval {lower:.1f} to {upper:.1f}).\n{firm:.0%} of the Viterbi "
            f"states hold in at least {self.level:.0%} of the replicates."
        )


class _Outcome(NamedTuple):
    """What one model says of the observed forest."""

    values: np.ndarray  # the global entropy, then the parameters
    entropies: np.ndarray  # (2, n) conditional and marginal
    states: np.ndarray
    converged: bool


def bootstrap(
    fit: Fit,
    replicates: int = 200,
    *,
    level: float = 0.95,
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Bootstrap:
    """Simulate the fitted model on the observed trees, refit, and profile the observed values.

    Missing values and known states stay where they are. Each refit starts from `fit`, and its
    states are matched to those of `fit`. `n_jobs` and `scheduler` are as in `fit`.
    """
    original = Original.of(fit)
    if not 0 < level < 1:
        raise InputError(f"level must be between 0 and 1, as in 0.95, not {level}.")
    whole_number("seed", seed, 0)
    tasks = [((seed, number),) for number in range(whole_number("replicates", replicates, 2))]
    problem = original.problem(original.emissions)
    estimate, probability = _outcome(problem, fit._parameters, True)
    with hire(n_jobs, scheduler) as workers:
        drawn = workers.map(_replicate, (original, problem, probability), tasks, "Bootstrap")
    outcomes = [outcome for outcome in drawn if outcome is not None]
    if not outcomes:
        raise InputError("Every replicate rules out an observed value. Fit fewer states.")
    if len(outcomes) < replicates:
        warn(
            f"{replicates - len(outcomes)} replicates rule out an observed value, and are left out."
        )
    if unfinished := sum(not outcome.converged for outcome in outcomes):
        warn(f"{unfinished} of {replicates} replicates stopped at the limit of iterations.")

    def interval(samples: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Order statistics, with no interpolation, since a size may be infinite."""
        ordered = np.sort(samples, axis=0)
        rank = max(int((len(samples) + 1) * (1 - level) / 2 + 1e-9), 1)
        return ordered[rank - 1], ordered[-rank]

    names, values = pd.Index(_names(fit), name="parameter"), [o.values for o in outcomes]
    parameters = pd.DataFrame(
        dict(zip(("estimate", "lower", "upper"), (estimate.values, *interval(values)))), names
    )
    columns: dict[str, np.ndarray] = {}
    for i, name in enumerate(("conditional_entropy", "marginal_entropy")):
        lower, upper = interval([outcome.entropies[i].astype(np.float32) for outcome in outcomes])
        columns |= {name: estimate.entropies[i], f"{name}_lower": lower, f"{name}_upper": upper}
    columns["viterbi_state"] = estimate.states.astype(int)
    columns["viterbi_support"] = np.mean([o.states == estimate.states for o in outcomes], axis=0)
    vertices = pd.DataFrame(columns, fit.forest._values.index)
    return Bootstrap(parameters, vertices, pd.DataFrame(values, columns=names), level)


def _replicate(
    shared: tuple[Original, Problem, np.ndarray], seed: tuple[int, int]
) -> _Outcome | None:
    original, observed, probability = shared
    rng, values = np.random.default_rng(seed), original.forest._values
    states = draw_posterior(_prior(observed, original.transition), rng)
    columns = {}
    for name, law in original.emissions.items():
        column = as_column(law._draw(states, rng))
        column[values[name].isna()] = None
        columns[name] = pd.Series(column, values.index, column.dtype)
    run = original.refit(
        original.problem(original.emissions, pd.DataFrame(columns)), original.emissions
    )
    try:
        outcome, found = _outcome(observed, run.parameters, run.converged)
    except Impossible:
        return None
    _, order = linear_sum_assignment(np.einsum("uj,uk->jk", probability, found), maximize=True)
    has_meaning = (
        observed.has_known_states or observed.constraints.fixed or not original.transition.all()
    )
    if not has_meaning and (order != np.arange(len(order))).any():
        outcome, _ = _outcome(observed, run.parameters.take(order), run.converged)
    return outcome._replace(entropies=outcome.entropies.astype(np.float32))


def _prior(problem: Problem, transition: np.ndarray) -> Posterior:
    """The law of the states given the known ones alone."""
    nothing = [np.zeros((transition.shape[1], len(sample))) for sample in problem.data.samples]
    return upward(problem.parent, problem.edge, transition, problem.data.by_vertex(nothing))


def _outcome(
    problem: Problem, parameters: Parameters, converged: bool
) -> tuple[_Outcome, np.ndarray]:
    posterior, log_density = problem.posterior(parameters)
    probability, conditional, _ = downward(posterior)
    states = viterbi(problem.parent, problem.edge, posterior.log_transition, log_density).state
    arrays = [[conditional.sum()], parameters.transition[0, 0], parameters.transition[1:].ravel()]
    arrays += [list(law._estimates().values()) for law in parameters.emissions]
    entropies = np.array([conditional, marginal_entropy(probability)])
    return _Outcome(
        np.concatenate(arrays), entropies, states.astype(np.int8), converged
    ), probability


def _names(fit: Fit) -> list[str]:
    states, edges = range(fit.model.n_states), "<+" if fit.model._has_edge_types else [""]
    return [
        "global_entropy",
        *(f"initial[{j}]" for j in states),
        *(f"transition{edge}[{j}, {k}]" for edge in edges for j in states for k in states),
        *(f"{name}.{key}" for name, law in fit.model.emissions.items() for key in law._estimates()),
    ]
