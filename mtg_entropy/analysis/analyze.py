"""From files or graphs to an `Analysis`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Literal

from mtg_entropy.analysis.analysis import Analysis
from mtg_entropy.analysis.command import command_for
from mtg_entropy.analysis.sources import forest_of
from mtg_entropy.errors import InputError, listing, whole_number
from mtg_entropy.files.text import PathLike
from mtg_entropy.fitting import diagnostics
from mtg_entropy.fitting.bootstrap import bootstrap as run_bootstrap
from mtg_entropy.fitting.fit import MAX_ITERATIONS, RESTARTS, fit
from mtg_entropy.fitting.posing import Families, check_families
from mtg_entropy.fitting.relevance import variable_relevance
from mtg_entropy.fitting.selection import checked_criterion, select, selection_of
from mtg_entropy.forest.from_mtg import Choices
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.recipe import Definition, Variables
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree, check_model
from mtg_entropy.model.loading import load_model


def analyze(
    source: Any,
    scale: int | str | None = None,
    variables: Variables | None = None,
    n_states: int | Iterable[int] | None = None,
    *,
    families: Families | None = None,
    criterion: str = "bic",
    group_by: Definition | None = None,
    where: Definition | None = None,
    date: str | int | None = None,
    axes: bool = False,
    known_states: Definition | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    model: HiddenMarkovTree | PathLike | None = None,
    unseen: str = "error",
    start: HiddenMarkovTree | PathLike | None = None,
    fixed: Iterable[str] = (),
    stationary: bool = False,
    edge_types: bool | Literal["both"] = False,
    left_right: bool = False,
    restarts: int = RESTARTS,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float | None = None,
    bootstrap: int = 0,
    relevance: bool = False,
    crosstab: Iterable[str] = (),
    alternatives: int = 0,
    diagnose: bool = False,
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Analysis:
    """Make the forest, choose and fit a model, and compute the profiles.

    `source` is a path, a graph, a list of either, a table, a sequence or a `Forest`. What is left
    out is chosen from the data. `model` is applied as it is, and `start` is refitted; both may be
    paths, and both bring the scale and variables that they were fitted to.

    On request: `bootstrap` replicates, the `relevance` of the variables, and a `crosstab` of the
    states against features. `save` then writes them too, and with `alternatives=k` the k best
    restorations of each zone and tree, and with `diagnose` the residuals and distributions.

    The other arguments are those of `read_mtg`, `Forest.from_mtg`, `select`, `fit` and `profiles`.
    """
    fixed = [fixed] if isinstance(fixed, str) else list(fixed)
    crosstab = [crosstab] if isinstance(crosstab, str) else list(crosstab)
    if not isinstance(n_states, int | str | range | None) and isinstance(n_states, Iterable):
        n_states = list(n_states)
    options = dict(locals())
    criterion = checked_criterion(criterion)
    _refuse_clashes(options)
    whole_number("alternatives", alternatives, 0)
    whole_number("bootstrap", bootstrap, 2 if bootstrap else 0)
    given = model if model is not None else start
    is_file = isinstance(given, str | os.PathLike)
    saved: Any = load_model(given) if isinstance(given, str | os.PathLike) else given
    if saved is not None:
        check_model(saved)
    when = None if date is None else str(date)
    choices = Choices(scale, variables, group_by, where, when, axes, known_states)
    forest = forest_of(source, choices, saved, encoding, sheet)
    for feature in crosstab:  # a slip in its name should not cost a fit
        look_up(forest, feature)
    if saved is not None and n_states not in (None, n := saved.n_states, [n], range(n, n + 1)):
        raise InputError(f"The model decides the number of states, which is {n}. Leave it out.")

    shared: dict[str, Any] = {name: options[name] for name in _FIT_OPTIONS}
    selection = None
    if saved is None:
        selection = select(forest, n_states, criterion, **shared)
    elif start is not None:
        selection = selection_of([fit(forest, start=saved, fixed=fixed, **shared)], criterion)
    else:
        check_families(families, forest, saved._laws_for(forest))
    chosen = selection.best.model if selection else saved
    profiles = chosen.profiles(forest, unseen=unseen, seed=seed)
    workers: dict[str, Any] = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler}
    return Analysis(
        forest,
        selection,
        chosen,
        profiles,
        command_for(forest, chosen, selection, options),
        bootstrap=run_bootstrap(selection.best, bootstrap, **workers)
        if selection and bootstrap
        else None,
        relevance=variable_relevance(selection.best, **workers)
        if selection and relevance
        else None,
        crosstabs={feature: diagnostics.crosstab(profiles, feature) for feature in crosstab},
        _alternatives=alternatives,
        _saves_diagnostics=diagnose,
        _seed=seed,
        _model_file=str(given) if is_file else None,
    )


_FIT_OPTIONS = (
    *("families", "restarts", "max_iterations", "tolerance", "stationary", "edge_types"),
    *("left_right", "seed", "n_jobs", "scheduler"),
)


def _refuse_clashes(options: dict[str, Any]) -> None:
    """An option that would have no effect is an error, not a surprise."""
    if options["model"] is not None:
        idle = [
            name
            for name in (
                "start",
                "fixed",
                "stationary",
                "edge_types",
                "left_right",
                "bootstrap",
                "relevance",
            )
            if options[name]
        ]
        if idle:
            raise InputError(
                f"A model is applied as it is, so {listing(idle)} would have no effect.\n"
                "To refit it, give it as the start (--start) instead."
            )
    elif options["unseen"] != "error":
        raise InputError(
            "unseen is for a model applied as it is (--model). A fit uses every value."
        )
    elif options["start"] is None and options["fixed"]:
        raise InputError("To hold parameters fixed, give their values in a start model (--start).")
    elif options["start"] is not None and options["edge_types"] == "both":
        raise InputError("A start model gives one fit, so kinds cannot be compared. Leave one out.")
