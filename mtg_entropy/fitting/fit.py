"""Fitting a model with a given number of states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from mtg_entropy.errors import InputError, whole_number
from mtg_entropy.files import limits
from mtg_entropy.fitting.em import Run
from mtg_entropy.fitting.large_forests import search_any_size
from mtg_entropy.fitting.posing import Families, problem_from_families, problem_from_start
from mtg_entropy.fitting.problem import Constraints
from mtg_entropy.fitting.result import Fit, fit_of
from mtg_entropy.fitting.search import Effort, climb
from mtg_entropy.fitting.steps import Steps
from mtg_entropy.forest.forest import Forest
from mtg_entropy.model import observations
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree, check_forest, model_from
from mtg_entropy.workers.hire import hire
from mtg_entropy.workers.tasks import Workers

RESTARTS, MAX_ITERATIONS = 20, 5000


def fit(
    forest: Forest,
    n_states: int | None = None,
    families: Families | None = None,
    *,
    start: HiddenMarkovTree | None = None,
    restarts: int = RESTARTS,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float | None = None,
    stationary: bool = False,
    edge_types: bool = False,
    left_right: bool = False,
    fixed: Iterable[str] = (),
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Fit:
    """Find the hidden Markov tree of highest likelihood.

    States are numbered by decreasing mean of the first numeric variable, unless a start model,
    known states or `left_right` gave them a meaning.

    Args:
        forest: The data.
        n_states: May be left out with `start`.
        families: By variable, such as "gamma" or "binomial(trials=3)". Chosen where left out.
        start: Run EM from this model alone. Its zeros stay zero.
        restarts: Random starts in the search, for each number of states that it visits.
        max_iterations: The most E-steps in one run.
        tolerance: A run ends when an iteration gains less than this in log-likelihood. By default
            1e-9, rising from 1,000 vertices to 1e-3 at a million.
        stationary: Tie the initial law to the stationary law of the transitions.
        edge_types: One matrix for successors (`<`) and one for branches (`+`).
        left_right: No transition leads to a lower state.
        fixed: What keeps its value in `start`: "initial", "transition", or variables by name.
        seed: Of the search.
        n_jobs: Threads; by default one for each core. The results are the same.
        scheduler: The address of a Dask scheduler, or a Dask `Client`, to run the search on.
    """
    check_forest(forest)
    effort = checked_effort(forest, restarts, max_iterations, tolerance, seed)
    if isinstance(edge_types, str):
        raise InputError('fit takes True or False for edge_types. To compare "both", use select.')
    held = frozenset([fixed] if isinstance(fixed, str) else fixed)
    constraints = Constraints(bool(edge_types), bool(stationary), bool(left_right), held)
    if start is not None:
        return _fit_from(start, forest, n_states, families, constraints, effort)
    if isinstance(n_states, Iterable) and not isinstance(n_states, str):
        raise InputError(f"fit takes one number of states. To compare {n_states}, use select.")
    size = checked_size(forest, n_states)
    with hire(n_jobs, scheduler) as workers:
        return fit_sizes(forest, [size], families, constraints, effort, workers)[size]


def fit_sizes(
    forest: Forest,
    sizes: Sequence[int],
    families: Families | None,
    constraints: Constraints,
    effort: Effort,
    workers: Workers,
) -> dict[int, Fit]:
    problem = problem_from_families(forest, families, constraints)
    runs = search_any_size(problem, sizes, effort, workers)
    fits = {n: fit_of(forest, problem, effort, runs[n], was_searched=True) for n in sizes}
    for found in fits.values():
        if found.log_likelihood == -np.inf:  # known states against a left-right order
            found.model.log_likelihood(forest)  # raises, and names the vertex
    return fits


def _fit_from(
    start: HiddenMarkovTree,
    forest: Forest,
    n_states: int | None,
    families: Families | None,
    constraints: Constraints,
    effort: Effort,
) -> Fit:
    problem, parameters = problem_from_start(forest, start, families, constraints)
    if n_states not in (None, start.n_states):
        raise InputError(
            f"The start model has {start.n_states} states, not {n_states}. Leave the number out."
        )
    checked_size(forest, start.n_states)
    remedy = "Correct the value, or fit without a start model."
    observations.log_densities(forest, problem.data, parameters.emissions, "error", remedy)
    steps = Steps(problem)
    run = climb(steps, Run(steps.pack(parameters), start.n_states), effort)
    if run.log_likelihood == -np.inf:
        emissions = dict(zip(problem.data.names, parameters.emissions))
        model_from(parameters.transition, emissions).log_likelihood(forest)  # raises, as above
    return fit_of(forest, problem, effort, run, was_searched=False)


def checked_effort(
    forest: Forest, restarts: int, max_iterations: int, tolerance: float | None, seed: int
) -> Effort:
    if tolerance is None:  # on a large forest, the last digits take hours and mean nothing
        tolerance = min(1e-9 * max(len(forest) / 1000, 1) ** 2, 1e-3)
    if not isinstance(tolerance, Real) or not (tolerance >= 0 or tolerance == -np.inf):
        raise InputError(f"tolerance must be a number, 0 or more, not {tolerance!r}.")
    return Effort(
        whole_number("restarts", restarts, 1),
        whole_number("max_iterations", max_iterations, 1),
        float(tolerance),
        whole_number("seed", seed, 0),
    )


def checked_size(forest: Forest, n_states: object) -> int:
    size = whole_number("The number of states", n_states, 1)
    if size > min(len(forest), limits.STATES):
        cause = f"has only {len(forest):,} vertices" if size > len(forest) else "is over the limit"
        raise InputError(
            f"{size} states are too many: {forest._name if size > len(forest) else 'that'} {cause}."
            f"\nChoose from 1 to {min(len(forest), limits.STATES)} states."
        )
    observations.check_known_states(forest, size)
    return size
