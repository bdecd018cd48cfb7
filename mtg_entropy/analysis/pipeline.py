"""The main job, step by step: the forest, the model, its profiles, and what was asked besides."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mtg_entropy import limits
from mtg_entropy.analysis.checked_options import checked_options
from mtg_entropy.analysis.guided.rounds import Guide, first_choices
from mtg_entropy.analysis.guided.step_log import StepLog
from mtg_entropy.analysis.guided.trials import searched
from mtg_entropy.analysis.inputs import forest_from, forest_to_analyse, given_model, opened
from mtg_entropy.analysis.results import Results
from mtg_entropy.analysis.spelled_out import with_model
from mtg_entropy.errors import InputError, counted, warn, withheld_warnings
from mtg_entropy.evaluation.bootstrap import bootstrap_of
from mtg_entropy.evaluation.diagnostics import crosstab, levels_to_cross
from mtg_entropy.evaluation.groups.blinding import refuse_groups_as_variables
from mtg_entropy.evaluation.groups.comparison import compare
from mtg_entropy.evaluation.groups.membership import design_of, with_units
from mtg_entropy.evaluation.predictions import SIMULATIONS, run_predictions
from mtg_entropy.evaluation.relevance import run_relevance
from mtg_entropy.evaluation.resampling.intervals import intervals_of, what_to_resample
from mtg_entropy.fitting.fitted_model import Fit, setup_of
from mtg_entropy.fitting.model_selection import (
    Selection,
    fits_and_splits_of,
    replicated_selection,
    selection_of,
    sizes_to_try,
    warn_at_the_end_of_the_range,
)
from mtg_entropy.fitting.own_plants import as_own_fit
from mtg_entropy.fitting.problem_setup import check_families
from mtg_entropy.fitting.replication.result import Replication, replication_of
from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.complete_sequences import process_named
from mtg_entropy.model.effects.effect_table import each_effect
from mtg_entropy.model.models import Model, model_from, parts_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.profiles import Profiles, counted_model, data_of
from mtg_entropy.model.rival_restorations import not_for_chains
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.declared import ExtraOptions
from mtg_entropy.options.option import options_of
from mtg_entropy.runtime.workers.pool import open_pool
from mtg_entropy.runtime.workers.tasks import Workers

_GUIDED_REPLICATES = 40  # the fewest of which the two extremes make a 95 % interval, and one more


def run_analysis(source: Any, options: Options) -> Results:
    options = checked_options(options)
    saved = given_model(options)
    parts = None if saved is None else parts_of(saved)
    sizes = options.selection.n_states
    if parts and sizes not in (None, n := parts.n_states, [n], range(n, n + 1)):
        raise InputError(f"The model decides the number of states, which is {n}.", "Leave it out.")
    if options.selection.guided:
        return _run_guided(source, options, parts)
    forest = forest_to_analyse(opened(source, options.read, parts), options, parts)
    _check_extras(trees_of(forest), options, parts)
    with open_pool(**vars(options.pool)) as workers:
        return _results(forest, *_model(forest, saved, options, workers), options, workers)


def _run_guided(source: Any, stated: Options, start: ModelParts | None) -> Results:
    inputs = opened(source, stated.read, start)
    log = StepLog()
    options = first_choices(inputs, stated, log)
    if _has_extras_to_check(stated):
        with withheld_warnings():
            _check_extras(trees_of(forest_from(inputs, options.forest, start)), stated, start)
    with open_pool(**vars(stated.pool)) as workers:
        design = ExtraOptions(unit=stated.extras.unit, blocks=stated.extras.blocks)
        blind = options._replace(extras=design)  # so that no p-value can steer it
        end = Guide(inputs, blind, start, stated.forest.variables is None, log, workers).run()
        best, options = end.selection.best, end.options._replace(extras=stated.extras)
        results = _results(
            best.forest, best.model, end.selection, options, workers, _GUIDED_REPLICATES
        )
        candidate = None
        if nearest := end.candidate:
            plain = end.options._replace(extras=design)
            with withheld_warnings():
                found = _results(nearest.best.forest, nearest.best.model, nearest, plain, workers)
            candidate = _of_one_size(found)
    steps, why = tuple(log.steps), end.why_no_states
    return replace(_of_one_size(results), steps=steps, why_no_states=why, candidate=candidate)


def _of_one_size(results: Results) -> Results:
    """So that its command asks for the size that was chosen."""
    options = results.options.changed(n_states=[results.model.n_states], criterion="bic")
    return replace(results, options=options)


def _has_extras_to_check(options: Options) -> bool:
    return not options.departures().keys().isdisjoint(options_of(ExtraOptions))


def _check_extras(trees: Trees, options: Options, given: ModelParts | None) -> None:
    """A slip in one of them should not cost a fit."""
    extras = options.extras
    asked = process_named(bool(options.structure.semi_markov), options.structure.complete)
    processes = [asked, type(given.hidden)] if given else [asked]
    if options.selection.model is not None and given and not isinstance(given.hidden, asked):
        kind = "one of complete sequences" if asked.complete else "semi-Markov"
        raise InputError(
            f"The model is not {kind}.", "To make it so, give it as the start (--start)."
        )
    if extras.alternatives and not all(x.ranks_restorations for x in processes):
        raise not_for_chains()
    sizes, names = options.selection.n_states, extras.state_names
    if names and sizes is not None and len(names) not in sizes_to_try(trees, sizes):
        raise InputError(
            f"{counted(len(names), 'state name')} cannot go with that number of states.",
            "Give one name to each state.",
        )
    what_to_resample(with_units(trees, extras.unit, extras.blocks), extras.resample)
    for feature in extras.crosstab:
        levels_to_cross(trees, feature)
    if extras.compare is not None:
        refuse_groups_as_variables(
            trees, design_of(trees, extras.compare, extras.unit, extras.blocks)
        )


def results_of(found: Selection | Fit) -> Results:
    """The rest of the job, for a model that was fitted apart."""
    selection = found if isinstance(found, Selection) else selection_of([found], "bic")
    problem, search_options, start = setup_of(best := selection.best)
    rules = problem.constraints._asdict() | {"edge_types": problem.constraints.kinds.edge_types}
    rules |= {"fixed": sorted(problem.constraints.fixed), "start": start and best.model}
    options = checked_options(Options.from_names(rules | vars(search_options)))
    with open_pool(**vars(options.pool)) as workers:
        return _results(best.forest, best.model, selection, options, workers)


def _results(
    forest: Forest,
    model: Model,
    selection: Selection | None,
    options: Options,
    workers: Workers,
    unasked_replicates: int = 0,
) -> Results:
    trees, extras, seed = trees_of(forest), options.extras, options.search.seed
    if selection and extras.state_names and len(extras.state_names) != model.n_states:
        warn(
            f"{counted(model.n_states, 'state')} came out, so the "
            f"{counted(len(extras.state_names), 'state name')} are not used.",
            "To name them with no new fit, run it again with --model and the saved model.json.",
        )
        options = options.changed(state_names=None)
    elif extras.state_names:
        model = model_from(parts_of(model)._replace(names=tuple(extras.state_names)))
    intervals = bootstrap = relevance = replication = None
    if selection and extras.replicate and len(trees) >= limits.TO_SPLIT:
        selection = replicated_selection(selection, seed, workers)
        replication = replication_of(selection.best, fits_and_splits_of(selection)[1], workers)
    if selection:
        warn_at_the_end_of_the_range(selection)
    if selection and (n_replicates := extras.bootstrap or unasked_replicates):
        intervals = intervals_of(selection.best, n_replicates, extras.resample, seed, workers)
        bootstrap = bootstrap_of(selection.best, intervals, workers) if extras.bootstrap else None
    if selection and extras.relevance:
        relevance = run_relevance(selection.best, seed, workers)
    profiles = _with_these_counts(
        model.profiles(forest, unseen=options.selection.unseen, seed=seed)
    )
    own = (
        None if selection else as_own_fit(forest, model, data_of(profiles).evidence, options.search)
    )
    return Results(
        own_fit=own,
        own_replication=_replication(own, options, workers) if own else None,
        options=with_model(options, trees, parts_of(model), selection),
        selection=selection,
        profiles=profiles,
        intervals=intervals,
        bootstrap=bootstrap,
        relevance=relevance,
        crosstabs={feature: crosstab(profiles, feature) for feature in extras.crosstab},
        replication=replication,
        predictions=run_predictions(profiles, SIMULATIONS, seed, workers)
        if extras.check_predictions
        else None,
        comparison=None
        if extras.compare is None
        else compare(
            profiles,
            extras.compare,
            seed=seed,
            unit=extras.unit,
            blocks=extras.blocks,
            n_jobs=options.pool.n_jobs,
        ),
    )


def _with_these_counts(profiles: Profiles[Model]) -> Profiles[Model]:
    """So that the model, printed or drawn, has the names and counts of the tables."""
    own = counted_model(profiles)
    parts = parts_of(profiles.model)._replace(counts=own.counts, glossary=own.glossary)
    profiles.model = model_from(parts)
    return profiles


def _replication(fit: Fit, options: Options, workers: Workers) -> Replication | None:
    if not options.extras.replicate or len(fit.forest) < limits.TO_SPLIT:
        return None
    selection = replicated_selection(selection_of([fit], "bic"), options.search.seed, workers)
    return replication_of(fit, fits_and_splits_of(selection)[1], workers)


def _model(
    forest: Forest, saved: Model | None, options: Options, workers: Workers
) -> tuple[Model, Selection | None]:
    if saved is None or options.selection.start is not None:
        found = searched(forest, options, workers)
    else:
        trees = trees_of(forest)
        if options.forest.transitions_by and not parts_of(saved).kinds.has_levels:
            raise InputError(
                "The model has no matrix for each level, so transitions_by would have no effect.",
                "To refit it, give it as the start (--start) instead.",
            )
        own = {(x.name, x.kind) for _, _, x in each_effect(parts_of(saved).emissions)}
        if idle := [
            x for x in parse_effects(options.forest.effects) if (x.name, x.kind) not in own
        ]:
            raise InputError(
                f"The model has no effect {idle[0].name} of the kind {idle[0].kind}, and is "
                "applied as it is.",
                "To refit it with that effect, give it as the start (--start).",
            )
        check_families(options.structure.families, trees, parts_of(saved).laws_for(trees))
        return saved, None
    return found.best.model, found
