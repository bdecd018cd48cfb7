"""Fitting several numbers of states and kinds of model, to choose among them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from mtg_entropy.errors import InputError, warn, whole_number
from mtg_entropy.fitting.em.problem import Variant
from mtg_entropy.fitting.fit import checked_size, fit_sizes
from mtg_entropy.fitting.fitted_model import Fit, origin_of
from mtg_entropy.fitting.options import Families, Structure
from mtg_entropy.fitting.replication.scores import (
    PASS,
    SPLITS,
    Trials,
    check_splittable,
    run_trials,
    score,
)
from mtg_entropy.fitting.search.options import MAX_ITERATIONS, RESTARTS, Effort
from mtg_entropy.fitting.selection import (
    Selection,
    checked_criterion,
    grounds_of,
    selection_of,
    variant_of,
)
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.runtime.workers.pool import Where, hire
from mtg_entropy.runtime.workers.tasks import Workers

_MOST_BY_DEFAULT = 8


def select(
    forest: Forest,
    n_states: int | Iterable[int] | None = None,
    criterion: str = "bic",
    *,
    families: Families | None = None,
    restarts: int = RESTARTS,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float | None = None,
    stationary: bool = False,
    edge_types: bool | Literal["both"] = False,
    left_right: bool = False,
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
    semi_markov: bool | Literal["both"] = False,
) -> Selection:
    """Fit several numbers of states, by default 1 to 8, and choose by bic, icl, nec or aic.

    `criterion="replication"` takes the most states that two halves of the data both find: see
    `replicate`. On real plants the other criteria tend to ask for more states than hold elsewhere.

    `edge_types="both"` fits each with one matrix and with two, and `semi_markov="both"` with
    zones and without. The rest is as in `fit`.
    """
    structure = Structure(families, stationary, edge_types, left_right, (), semi_markov)
    effort = Effort(restarts, max_iterations, tolerance, seed)
    with hire(Where(n_jobs, scheduler)) as workers:
        selection = search_and_select(forest, n_states, criterion, structure, effort, workers)
    warn_at_the_end_of_the_range(selection)
    return selection


def search_and_select(
    forest: Forest,
    n_states: int | Iterable[int] | None,
    criterion: str,
    structure: Structure,
    effort: Effort,
    workers: Workers,
) -> Selection:
    trees, criterion = trees_of(forest), checked_criterion(criterion)
    sizes = _sizes(trees, n_states)
    if criterion == "replication":
        check_splittable(len(trees), trees.name)
    fits = fit_sizes(forest, sizes, structure, effort, workers)
    if criterion != "replication":
        return selection_of(fits, criterion)
    return selection_of(fits, criterion, trials_for(fits, effort.seed, workers))


def trials_for(
    fits: Sequence[Fit], seed: int, workers: Workers, splits: int = SPLITS, smaller: bool = False
) -> dict[Variant, Trials]:
    """Replicate these fits, and with `smaller` every size below them that could be searched for."""
    trees, found = trees_of(fits[0].forest), {}
    check_splittable(len(trees), trees.name)
    for variant, (problem, effort, start) in {variant_of(x): origin_of(x) for x in fits}.items():
        sizes = sorted(fit.model.n_states for fit in fits if variant_of(fit) == variant)
        if smaller and start is None:
            sizes = list(range(problem.fewest_states, sizes[-1] + 1))
        effort = effort._replace(seed=whole_number("seed", seed, 0))
        found[variant] = run_trials(problem, trees.plants, sizes, effort, workers, splits, start)
    return found


def warn_at_the_end_of_the_range(selection: Selection) -> None:
    sizes, chosen = list(selection.fits), selection.best.model.n_states
    fewest = origin_of(selection.best).problem.fewest_states
    if len(sizes) == 1 or not (chosen == sizes[-1] or chosen == sizes[0] > fewest):
        return
    trials = grounds_of(selection)[1].get(variant_of(selection.best), {})
    holding = [n for n, splits in trials.items() if 1 < n <= chosen and score(splits) >= PASS]
    advice = f"Try {'more' if chosen == sizes[-1] else 'fewer'} states before you rely on it."
    if trials and chosen not in holding and chosen > 1:
        most = f"{max(holding)} do: use --states {max(holding)}" if holding else "no fewer do"
        advice = f"But so many do not replicate; {most}."
    elif not trials and chosen == sizes[-1]:
        advice = (
            "On real plants it often rises without end, and the last states do not hold on the "
            'next tree. Choose by --criterion replication (criterion="replication" in a script).'
        )
    warn(
        f"The best number of states, {chosen}, is at the end of the range "
        f"{sizes[0]}-{sizes[-1]}. {advice}"
    )


def _sizes(trees: Trees, n_states: int | Iterable[int] | None) -> list[int]:
    if n_states is None:
        fewest = max(trees.known.max() + 1, 1)
        most = min(_MOST_BY_DEFAULT, max(len(trees) // 10, 2), len(trees))
        n_states = range(fewest, max(most, fewest) + 1)
    given = (
        n_states if isinstance(n_states, Iterable) and not isinstance(n_states, str) else [n_states]
    )
    sizes = sorted({checked_size(trees, size) for size in given})
    if not sizes:
        raise InputError(f"The range of states {n_states} is empty. Give one such as range(2, 7).")
    return sizes
