"""Several fits side by side, and the one that a criterion prefers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import nan

import pandas as pd

from mtg_entropy.errors import counted, listing, unknown, warn
from mtg_entropy.fitting.em.problem import Variant
from mtg_entropy.fitting.fitted_model import LEGEND, Fit, origin_of
from mtg_entropy.fitting.replication.scores import PASS, Trials, score
from mtg_entropy.runtime.notebook_html import as_html

SIGNS = {"bic": 1, "icl": 1, "nec": -1, "aic": 1}  # 1 where higher is better
CRITERIA = (*SIGNS, "replication")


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
    _trials: Mapping[Variant, Trials]  # where the states were replicated

    def _repr_html_(self) -> str:
        title = f"By {self.criterion}, the best has {counted(self.best.model.n_states, 'state')}"
        return as_html(title, self.table, legend_of(self.table))

    def __repr__(self) -> str:
        return f"{self.table.round(3).to_string()}\n{legend_of(self.table)}"


def legend_of(table: pd.DataFrame) -> str:
    """How to read it; and whether zones beat a Markov chain, if both were fitted."""
    if "semi_markov" not in table or table["semi_markov"].all():
        return LEGEND
    plain, zoned = (table[table["semi_markov"] == x]["bic"] for x in (False, True))
    gap, sizes = zoned.max() - plain.max(), f"{zoned.idxmax()} states against {plain.idxmax()}"
    verb = "beat" if gap > 1e-6 else "do not beat"
    return f"{LEGEND}\nZones {verb} a plain Markov chain: {gap:+,.1f} in BIC, with {sizes}."


def selection_of(
    fits: Sequence[Fit], criterion: str, trials: Mapping[Variant, Trials] | None = None
) -> Selection:
    fits, tried = (
        sorted(fits, key=lambda fit: (fit.model.n_states, variant_of(fit).richness)),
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
        "edge_types": [variant_of(fit).kinds.edge_types for fit in fits],
        **{name: [getattr(fit, name) for fit in fits] for name in names},
        "best": [fit is best for fit in fits],
    }
    if any(is_semi := [variant_of(fit).semi_markov for fit in fits]):
        columns["semi_markov"] = is_semi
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


def with_trials(selection: Selection, trials: Mapping[Variant, Trials]) -> Selection:
    scores = [_replication(fit, trials) for fit in grounds_of(selection)[0]]
    return replace(selection, table=selection.table.assign(replication=scores), _trials=trials)


def _replication(fit: Fit, trials: Mapping[Variant, Trials]) -> float:
    splits = trials.get(variant_of(fit), {}).get(fit.model.n_states)
    return score(splits) if splits else nan


def replication_rank(n_states: int, replication: float) -> tuple[float, float]:
    """The most states that pass come first; then the best that fails; one state proves nothing."""
    return (0, 0) if n_states == 1 else (2, n_states) if replication >= PASS else (1, replication)


def grounds_of(selection: Selection) -> tuple[Sequence[Fit], Mapping[Variant, Trials]]:
    return selection._every_fit, selection._trials  # noqa: SLF001


def variant_of(fit: Fit) -> Variant:
    return origin_of(fit).problem.constraints.variant


def checked_criterion(criterion: str) -> str:
    if str(criterion).lower() not in CRITERIA:
        raise unknown("criterion", criterion, CRITERIA)
    return criterion.lower()
