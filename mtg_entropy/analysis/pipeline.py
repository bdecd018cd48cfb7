"""The main job, step by step: the forest, the model, its profiles, and what was asked besides."""

from __future__ import annotations

import os
from typing import Any

from mtg_entropy import limits
from mtg_entropy.analysis.inputs import trees_from
from mtg_entropy.analysis.results import Results
from mtg_entropy.errors import InputError
from mtg_entropy.evaluation.bootstrap import resample
from mtg_entropy.evaluation.diagnostics import crosstab, levels_to_cross
from mtg_entropy.evaluation.groups.comparison import compare
from mtg_entropy.evaluation.groups.membership import groups_of
from mtg_entropy.evaluation.relevance import weigh_variables
from mtg_entropy.fitting.fit import fit_from
from mtg_entropy.fitting.fitted_model import Fit, origin_of
from mtg_entropy.fitting.model_selection import (
    search_and_select,
    trials_for,
    warn_at_the_end_of_the_range,
)
from mtg_entropy.fitting.problem_setup import check_families
from mtg_entropy.fitting.replicate import replication_of
from mtg_entropy.fitting.selection import Selection, grounds_of, selection_of, with_trials
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.model.file_reader import load_model
from mtg_entropy.model.models import Model, parts_of
from mtg_entropy.model.rival_restorations import NOT_FOR_CHAINS
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.as_command import command_for
from mtg_entropy.runtime.workers.pool import hire
from mtg_entropy.runtime.workers.tasks import Workers


def run_job(source: Any, options: Options) -> Results:
    options = options.checked()
    goal, extras = options.goal, options.extras
    saved = load_model(goal.given) if isinstance(goal.given, str | os.PathLike) else goal.given
    parts = None if saved is None else parts_of(saved)
    trees = trees_from(source, options.opening, options.choices, parts)
    forest = source if isinstance(source, Forest) else Forest(trees)
    has_zones = parts is not None and parts.occupancy is not None
    if extras.alternatives and (has_zones or options.structure.semi_markov):
        raise InputError(NOT_FOR_CHAINS)
    if goal.model is not None and options.structure.semi_markov and not has_zones:
        raise InputError(
            "The model is not semi-Markov. To make it so, give it as the start (--start)."
        )
    for feature in extras.crosstab:  # a slip in its name should not cost a fit
        levels_to_cross(trees, feature)
    if extras.compare is not None:
        groups_of(trees, extras.compare)
    with hire(options.where) as workers:
        return _results(forest, *_model(forest, saved, options, workers), options, workers)


def results_of(found: Selection | Fit) -> Results:
    """The rest of the job, for a model that was fitted apart."""
    selection = found if isinstance(found, Selection) else selection_of([found], "bic")
    problem, effort, start = origin_of(best := selection.best)
    rules = problem.constraints._asdict() | {"edge_types": problem.constraints.kinds.edge_types}
    rules |= {"fixed": sorted(problem.constraints.fixed), "start": start and best.model}
    options = Options.picked_from(rules | effort._asdict()).checked()
    with hire(options.where) as workers:
        return _results(best.forest, best.model, selection, options, workers)


def _results(
    forest: Forest,
    model: Model,
    selection: Selection | None,
    options: Options,
    workers: Workers,
) -> Results:
    trees, extras, seed = trees_of(forest), options.extras, options.effort.seed
    bootstrap = relevance = replication = None
    if selection and extras.replicate and len(trees) >= limits.TO_SPLIT:
        selection = _replicated(selection, seed, workers)
        replication = replication_of(selection.best, grounds_of(selection)[1], workers)
    if selection:
        warn_at_the_end_of_the_range(selection)
    if selection and extras.bootstrap:
        bootstrap = resample(selection.best, extras.bootstrap, seed, workers)
    if selection and extras.relevance:
        relevance = weigh_variables(selection.best, seed, workers)
    profiles = model.profiles(forest, unseen=options.goal.unseen, seed=seed)
    return Results(
        options,
        command_for(trees, parts_of(model), selection, options),
        selection,
        profiles,
        bootstrap,
        relevance,
        {feature: crosstab(profiles, feature) for feature in extras.crosstab},
        replication,
        None if extras.compare is None else compare(profiles, extras.compare, seed=seed),
    )


def _model(
    forest: Forest, saved: Model | None, options: Options, workers: Workers
) -> tuple[Model, Selection | None]:
    goal, structure, effort = options.goal, options.structure, options.effort
    if saved is None:
        found = search_and_select(forest, goal.n_states, goal.criterion, structure, effort, workers)
    elif goal.n_states not in (None, n := saved.n_states, [n], range(n, n + 1)):
        raise InputError(f"The model decides the number of states, which is {n}. Leave it out.")
    elif goal.start is not None:
        fits = [fit_from(forest, saved, structure, effort)]
        trials = trials_for(fits, effort.seed, workers) if goal.criterion == "replication" else None
        found = selection_of(fits, goal.criterion, trials)
    else:
        trees = trees_of(forest)
        if options.choices.transitions_by and not parts_of(saved).kinds.has_levels:
            raise InputError(
                "The model has no matrix for each level, so transitions_by would have no effect.\n"
                "To refit it, give it as the start (--start) instead."
            )
        check_families(structure.families, trees, parts_of(saved).laws_for(trees))
        return saved, None
    return found.best.model, found


def _replicated(selection: Selection, seed: int, workers: Workers) -> Selection:
    """With the scores of the chosen size and the smaller ones, unless it has them already."""
    if grounds_of(selection)[1]:
        return selection
    return with_trials(selection, trials_for([selection.best], seed, workers, smaller=True))
