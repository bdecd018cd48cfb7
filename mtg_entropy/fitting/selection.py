"""Choosing the number of states, and whether successors and branches need their own matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from mtg_entropy.errors import InputError, listing, unknown, warn
from mtg_entropy.fitting.fit import checked_size, fit_sizes
from mtg_entropy.fitting.result import Fit
from mtg_entropy.fitting.structure import Families, Structure
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.hidden_markov_tree import parts_of
from mtg_entropy.search.effort import MAX_ITERATIONS, RESTARTS, Effort
from mtg_entropy.workers.hire import Where, hire
from mtg_entropy.workers.tasks import Workers

SIGNS = {"bic": 1, "icl": 1, "nec": -1, "aic": 1}  # 1 where higher is better
LEGEND = "BIC, ICL and AIC: higher is better, as in the paper. NEC: lower is better."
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

    `edge_types="both"` fits each with one matrix and with two. The rest is as in `fit`.
    """
    structure = Structure(families, stationary, edge_types, left_right)
    effort = Effort(restarts, max_iterations, tolerance, seed)
    with hire(Where(n_jobs, scheduler)) as workers:
        return search_and_select(forest, n_states, criterion, structure, effort, workers)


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
    fits = fit_sizes(forest, sizes, structure, effort, workers)
    selection = selection_of(fits, criterion)
    chosen = selection.best.model.n_states
    if len(sizes) > 1 and (
        chosen == sizes[-1] or chosen == sizes[0] > max(trees.known.max() + 1, 1)
    ):
        warn(
            f"The best number of states, {chosen}, is at the end of the range "
            f"{sizes[0]}-{sizes[-1]}. Try {'more' if chosen == sizes[-1] else 'fewer'} states "
            "before you rely on it."
        )
    return selection


def selection_of(fits: Sequence[Fit], criterion: str) -> Selection:
    fits = sorted(fits, key=lambda fit: (fit.model.n_states, parts_of(fit.model).kinds.edge_types))

    def better(among: Iterable[Fit]) -> Fit:
        return max(among, key=lambda fit: SIGNS[criterion] * getattr(fit, criterion))

    sizes, best = [fit.model.n_states for fit in fits], better(fits)
    names = ["log_likelihood", "n_parameters", "entropy", *SIGNS, "converged", "iterations"]
    columns = {
        "edge_types": [parts_of(fit.model).kinds.edge_types for fit in fits],
        **{name: [getattr(fit, name) for fit in fits] for name in names},
        "best": [fit is best for fit in fits],
    }
    if unfinished := [fit.model.n_states for fit in fits if not fit.converged]:
        warn(
            f"EM stopped at its limit of iterations with {listing(unfinished)} states. "
            "Raise --max-iterations (max_iterations= in a script)."
        )
    by_size = {n: better(fit for fit in fits if fit.model.n_states == n) for n in sizes}
    return Selection(
        pd.DataFrame(columns, pd.Index(sizes, name="n_states")), by_size, best, criterion
    )


def checked_criterion(criterion: str) -> str:
    if str(criterion).lower() not in SIGNS:
        raise unknown("criterion", criterion, SIGNS)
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
