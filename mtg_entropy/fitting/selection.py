"""Choosing the number of states, and whether successors and branches need their own matrices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import nan
from typing import Any, Literal

import pandas as pd

from mtg_entropy.errors import InputError, listing, unknown, warn, whole_number
from mtg_entropy.fitting.fit import checked_size, fit_sizes
from mtg_entropy.fitting.result import Fit, origin_of
from mtg_entropy.fitting.structure import Families, Structure
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.hidden_markov_tree import parts_of
from mtg_entropy.model.kinds import Kinds
from mtg_entropy.replication.trials import PASS, SPLITS, Trials, check_splittable, run_trials, score
from mtg_entropy.search.effort import MAX_ITERATIONS, RESTARTS, Effort
from mtg_entropy.workers.hire import Where, hire
from mtg_entropy.workers.tasks import Workers

SIGNS = {"bic": 1, "icl": 1, "nec": -1, "aic": 1}  # 1 where higher is better
LEGEND = "BIC, ICL and AIC: higher is better, as in the paper. NEC: lower is better."
CRITERIA = (*SIGNS, "replication")
_MOST_BY_DEFAULT = 8


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """What `select` returns.

    Attributes:
        table: A row a model, indexed by its number of states.
        fits: By number of states; where both kinds of model were fitted, the better one.
        best: The fit that the criterion prefers.
    """

    table: pd.DataFrame
    fits: dict[int, Fit]
    best: Fit
    criterion: str
    _every_fit: Sequence[Fit]  # one for each row of the table
    _trials: Mapping[Kinds, Trials]  # where the states were replicated

    def __repr__(self) -> str:
        return f"{self.table.round(3).to_string()}\n{LEGEND}"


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
) -> Selection:
    """Fit several numbers of states, by default 1 to 8, and choose by bic, icl, nec or aic.

    `criterion="replication"` takes the most states that two halves of the data both find: see
    `replicate`. On real plants the other criteria tend to ask for more states than hold elsewhere.

    `edge_types="both"` fits each with one matrix and with two. The rest is as in `fit`.
    """
    structure = Structure(families, stationary, edge_types, left_right)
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
) -> dict[Kinds, Trials]:
    """Replicate these fits, and with `smaller` every size below them that could be searched for."""
    trees, found = trees_of(fits[0].forest), {}
    check_splittable(len(trees), trees.name)
    for kinds, (problem, effort, start) in {kinds_of(x): origin_of(x) for x in fits}.items():
        sizes = sorted(fit.model.n_states for fit in fits if kinds_of(fit) == kinds)
        if smaller and start is None:
            sizes = list(range(problem.fewest_states, sizes[-1] + 1))
        effort = effort._replace(seed=whole_number("seed", seed, 0))
        found[kinds] = run_trials(problem, trees.plants, sizes, effort, workers, splits, start)
    return found


def selection_of(
    fits: Sequence[Fit], criterion: str, trials: Mapping[Kinds, Trials] | None = None
) -> Selection:
    fits, tried = (
        sorted(fits, key=lambda fit: (fit.model.n_states, len(kinds_of(fit)))),
        trials or {},
    )

    def merit(fit: Fit) -> tuple[float, ...]:
        if criterion != "replication":
            return (SIGNS[criterion] * getattr(fit, criterion),)
        return *replication_rank(fit.model.n_states, _replication(fit, tried)), fit.bic

    def better(among: Iterable[Fit]) -> Fit:
        return max(among, key=merit)

    sizes, best = [fit.model.n_states for fit in fits], better(fits)
    names = ["log_likelihood", "n_parameters", "entropy", *SIGNS, "converged", "iterations"]
    columns = {
        "edge_types": [kinds_of(fit).edge_types for fit in fits],
        **{name: [getattr(fit, name) for fit in fits] for name in names},
        "best": [fit is best for fit in fits],
    }
    if criterion == "replication" and _replication(best, tried) < PASS:
        warn(
            f"No number of states above 1 replicates. {best.model.n_states} comes nearest, with "
            f"{_replication(best, tried):.2f} where {PASS} is asked: do not rely on its states."
        )
    if unfinished := [fit.model.n_states for fit in fits if not fit.converged]:
        warn(
            f"EM stopped at its limit of iterations with {listing(unfinished)} states. "
            "Raise --max-iterations (max_iterations= in a script)."
        )
    by_size = {n: better(fit for fit in fits if fit.model.n_states == n) for n in sizes}
    table = pd.DataFrame(columns, pd.Index(sizes, name="n_states"))
    selection = Selection(table, by_size, best, criterion, fits, {})
    return with_trials(selection, tried) if tried else selection


def with_trials(selection: Selection, trials: Mapping[Kinds, Trials]) -> Selection:
    scores = [_replication(fit, trials) for fit in grounds_of(selection)[0]]
    return replace(selection, table=selection.table.assign(replication=scores), _trials=trials)


def _replication(fit: Fit, trials: Mapping[Kinds, Trials]) -> float:
    splits = trials.get(kinds_of(fit), {}).get(fit.model.n_states)
    return score(splits) if splits else nan


def replication_rank(n_states: int, replication: float) -> tuple[float, float]:
    """The most states that pass come first; then the best that fails; one state proves nothing."""
    return (0, 0) if n_states == 1 else (2, n_states) if replication >= PASS else (1, replication)


def grounds_of(selection: Selection) -> tuple[Sequence[Fit], Mapping[Kinds, Trials]]:
    return selection._every_fit, selection._trials  # noqa: SLF001


def kinds_of(fit: Fit) -> Kinds:
    return parts_of(fit.model).kinds


def warn_at_the_end_of_the_range(selection: Selection) -> None:
    sizes, chosen = list(selection.fits), selection.best.model.n_states
    fewest = origin_of(selection.best).problem.fewest_states
    if len(sizes) == 1 or not (chosen == sizes[-1] or chosen == sizes[0] > fewest):
        return
    trials = grounds_of(selection)[1].get(kinds_of(selection.best), {})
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


def checked_criterion(criterion: str) -> str:
    if str(criterion).lower() not in CRITERIA:
        raise unknown("criterion", criterion, CRITERIA)
    return criterion.lower()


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
