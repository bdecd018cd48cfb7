"""Where a guided analysis starts, and what `info` suggests: all that needs no fit."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy import limits
from mtg_entropy.advice.correlated_variables import one_measure, restating_categories
from mtg_entropy.advice.cure import Cure, Step, as_missing
from mtg_entropy.advice.derived_columns import (
    follows_from_position,
    same_categories,
    sums_of_others,
)
from mtg_entropy.advice.false_values import false_values
from mtg_entropy.advice.info import first_variables
from mtg_entropy.advice.info.organs import counted_on_shoots, ending_classes, measured_on_organs
from mtg_entropy.advice.young_shoots import censored_variables
from mtg_entropy.errors import in_prose, listing, withheld_warnings
from mtg_entropy.forest import defaults
from mtg_entropy.forest.dates import has_dates
from mtg_entropy.forest.defaults import default_family, is_yes_or_no
from mtg_entropy.forest.factors import features_taken
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.recipe import named
from mtg_entropy.forest.reconstructions import is_reconstruction, merged_variables
from mtg_entropy.forest.record_features import is_counter, runs_forward, years_by
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.unit_names import classes_of
from mtg_entropy.formats.mtg.flat_graph import BRANCH, SUCCESSOR, flatten
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.as_command import as_flags

_ENOUGH = 5  # variables, past which the branches only repeat the nodes that bear them
_CUTS = ("scale", "merge", "group_by", "date", "variables")


class _Choice(NamedTuple):
    cure: Cure
    reason: str
    hint: str = ""


class _Origins(NamedTuple):
    """Of the candidates that were not measured on the shoots themselves, by name."""

    counted: frozenset[str] = frozenset()  # from the architecture, in case too little was measured
    endings: frozenset[str] = frozenset()
    of_organs: tuple[str, ...] = ()


def first_options(graphs: list[Any], stated: Options) -> tuple[Options, list[Step]]:
    """For options that name no variable. The table of plants is never looked at.

    The first step has the choice, with what else could be fitted as its hint.
    """
    if scan := _as_a_scan(graphs, stated):
        return scan, [_scan_step(scan)]
    options, origins = _candidates(graphs, stated)
    trees, steps = _trees(graphs, options), list[Step]()
    options, candidates = trees.as_options(options), trees.recipe["variables"]
    spare_counts = partial(_spare_counts, origins=origins)
    spare: list[str] = []
    for cures in (_missing_codes, _no_traits, spare_counts, _derived, _twins, _too_many):
        for cure, reason, hint in (found := list(cures(trees))):
            steps += (
                []
                if cures is spare_counts or cure.dropped & origins.counted
                else [Step.of(cure, options, reason, hint)]
            )
            is_spare = cures in (spare_counts, _too_many) or cure.dropped & origins.counted
            spare += sorted(cure.dropped) if is_spare else []
            options = cure.applied_to(options)
        trees = _trees(graphs, options) if found else trees
    options = with_yes_or_no(options, trees)
    others = {name: how for name, how in candidates.items() if name in spare} | _class(trees)
    steps.insert(0, _first_step(options, trees, others))
    for censored in censored_variables(trees) if len(trees.variables) > 1 else ():
        cure = Cure(definitions={censored.variable: censored.definition})
        reason = f"The last year's shoots are too young for {censored.variable} to be counted."
        options, steps = cure.applied_to(options), [*steps, Step.of(cure, options, reason)]
    chosen = {x: options.by_name()[x] for x in (*_CUTS, "missing")}
    return with_yes_or_no(stated.changed(**chosen), trees), steps


def _as_a_scan(graphs: list[Any], stated: Options) -> Options | None:
    """Whole axes, unless the user has cut the plants in another way."""
    forest, flats = stated.forest, [flatten(g) for g in graphs]
    is_cut = forest.axes or any(
        x is not None for x in (forest.group_by, forest.within, forest.relay)
    )
    is_tiny = sum(len(x.ids) for x in flats) < limits.TO_SPLIT  # it would leave a handful of axes
    if not forest.merge and (is_cut or is_tiny or not all(map(is_reconstruction, flats))):
        return None
    merge = forest.merge or "axes"
    return stated.changed(merge=merge, variables=merged_variables(flats, merge))


def _scan_step(options: Options) -> Step:
    merge, variables = options.forest.merge, named(options.forest.variables or ())
    return Step(
        f"Start from {as_flags({'merge': merge, 'variables': variables})}",
        "This is a reconstruction, and the length of one cylinder is an artefact of its fit.",
        done=f"we started from the {in_prose(variables)} of the {merge}",
    )


def _first_step(options: Options, trees: Trees, others: dict[str, str]) -> Step:
    chosen = as_flags({name: options.by_name()[name] for name in (*_CUTS, "families")})
    return Step(
        f"Start from {chosen}",
        "These are the traits that were measured or counted on enough shoots.",
        done=f"we started from {in_prose(trees.variables)}",
        hint=f"What else could be fitted: {as_flags({'variables': others})}" if others else "",
    )


def _class(trees: Trees) -> dict[str, str]:
    classes = classes_of(trees)
    return {"class": "class()"} if classes is not None and len(set(classes)) > 1 else {}


def with_yes_or_no(options: Options, trees: Trees) -> Options:
    """As categories, unless the user gave them a family. By default a count(B) > 0 is a count."""
    stated = options.structure.families or {}
    if isinstance(stated, str):
        return options
    flags = {
        name: "categorical"
        for name, expression in trees.expressions.items()
        if is_yes_or_no(expression)
        and default_family(trees.values[name].to_numpy(), expression) != "categorical"
    }
    return options.changed(families={**flags, **trees.families, **stated} or None)


def options_to_describe(graphs: list[Any], stated: Options) -> Options:
    """Likewise, but a trait that a model could not use is still worth a look."""
    if scan := _as_a_scan(graphs, stated):
        return scan
    options, _ = _candidates(graphs, stated)
    trees = _trees(graphs, options)
    options = trees.as_options(options)
    for cures in (_missing_codes, _no_traits, _too_many):
        for cure, _, _ in (found := list(cures(trees))):
            options = cure.applied_to(options)
        trees = _trees(graphs, options) if found else trees
    return stated.changed(**{x: options.by_name()[x] for x in (*_CUTS, "missing")})


def _trees(graphs: list[Any], options: Options) -> Trees:
    with withheld_warnings():
        return trees_from_graphs(graphs, options.forest)


def _candidates(graphs: list[Any], stated: Options) -> tuple[Options, _Origins]:
    flats = [flatten(g) for g in graphs]
    options = stated.changed(plants=None, known_states=None, transitions_by=None, effects=None)
    if tables := [x.linked for x in flats if x.linked]:
        found = first_variables.measured_in_tables(tables, stated.forest)
        branches = {"branches": "branches()"} if tables[0].is_branched else None
        return options.changed(**found | {"variables": found["variables"] or branches}), _Origins()
    scale = first_variables.first_scale(flats, options.forest)
    options = options.changed(scale=options.forest.scale or scale)
    counted = counted_on_shoots(flats, scale)
    if options.forest.within is not None:
        counted = {"lateral": "lateral()"}
    elif options.forest.group_by is None and _has_annual_shoots(
        _trees(graphs, options.changed(variables=counted))
    ):
        options = options.changed(group_by="index()")
    is_grouped = bool(options.forest.group_by)
    measured = first_variables.measured_on_shoots(flats, scale, is_grouped)
    of_organs = {} if options.forest.within else measured_on_organs(flats, scale, measured)
    taken = features_taken(stated.forest)
    measured, of_organs = (
        {k: x for k, x in y.items() if k not in taken} for y in (measured, of_organs)
    )
    first_variables.tell_the_seldom_measured(flats, measured | of_organs)
    endings = {} if options.forest.within else ending_classes(flats, scale, is_grouped)
    counted = {name: x for name, x in counted.items() if name not in measured}
    has_some = any(has_dates(x, measured | of_organs) for x in flats)
    date = options.forest.date or ("last" if has_some else None)
    variables = measured | counted | endings | of_organs
    origins = _Origins(frozenset(counted), frozenset(endings), tuple(of_organs))
    return options.changed(variables=variables, date=date), origins


def _has_annual_shoots(trees: Trees) -> bool:
    """The labels are numbered by year, and some years made several units in a row."""
    year = years_by(trees, "index()")
    if year is None:
        return False
    borne, next_ = (np.flatnonzero(trees.edge == edge) for edge in (BRANCH, SUCCESSOR))
    is_same = year[next_] == year[trees.parent[next_]]
    return runs_forward(year[trees.parent[borne]], year[borne]) and 0 < is_same.sum() < len(next_)


def _missing_codes(trees: Trees) -> Iterator[_Choice]:
    for name in trees.variables:
        for codes, reason in false_values(trees, name):
            yield _Choice(as_missing(trees, name, codes), reason)


def _no_traits(trees: Trees) -> Iterator[_Choice]:
    columns = {name: column.to_numpy() for name, column in trees.values.items()}
    reasons = {}
    for name, column in columns.items():
        if is_counter(column, trees):
            reasons[name] = "counts up along the axes, like a year or a rank"
        elif name in trees.features and follows_from_position(column, trees):
            reasons[name] = "follows from the position along the axis"
        elif not defaults.describes_vertices(column):
            reasons[name] = "is the same everywhere, or never the same twice"
        elif defaults.describes_plants(column, trees.plants):
            reasons[name] = "describes whole plants"
    for name in list(reasons)[len(reasons) == len(columns) :]:  # one must stay
        yield _left_out(name, f"{name} {reasons[name]}.")


def _derived(trees: Trees) -> Iterator[_Choice]:
    twins = same_categories(trees.values)
    for name, kept in twins.items():
        yield _left_out(name, f"{name} says the same as {kept}.")
    for name, parts in sums_of_others(trees.values.drop(columns=list(twins))).items():
        yield _left_out(name, f"{name} is the sum of {in_prose(parts)}.")


def _twins(trees: Trees) -> Iterator[_Choice]:
    spare = {x: kept for kept, *others in one_measure(trees.values) for x in others}
    for name, kept in spare.items():
        yield _left_out(name, f"{name} goes so closely with {kept} that they are one measure.")
    for name, measure in restating_categories(trees.values.drop(columns=list(spare))).items():
        yield _left_out(
            name,
            f"{name} largely sorts the shoots by {measure}, so the states would only repeat it.",
            f"{as_flags({'crosstab': name})} compares them.",
        )


def _too_many(trees: Trees) -> Iterator[_Choice]:
    best = first_variables.best_measured(trees.values.notna().mean().to_dict())
    if spare := [name for name in trees.variables if name not in best]:
        yield _Choice(
            Cure(dropped=frozenset(spare)),
            f"{len(trees.variables)} traits are too many to be independent measures. The best "
            f"measured are taken, and not {listing(spare, 12)}.",
        )


def _left_out(name: str, reason: str, hint: str = "") -> _Choice:
    return _Choice(Cure(dropped=frozenset([name])), reason, hint)


def _spare_counts(trees: Trees, origins: _Origins) -> Iterator[_Choice]:
    """Two measured traits need no counts. Components are a poor stand-in for a length.

    Whether a shoot has a lone organ, such as an inflorescence, is always worth its place.
    """
    others = {*origins.counted, *origins.endings, *origins.of_organs}
    measured = {name: x for name, x in trees.expressions.items() if name not in others}
    has_length = any(
        first_variables.is_a_length(name) and not x.is_call_of("mean")
        for name, x in measured.items()
    )
    for name in (x for x in trees.variables if x in origins.counted):
        expression = trees.expressions[name]
        is_needless = len(measured) > 1 or (has_length and expression.is_call_of("count"))
        if expression.is_call_of("branches"):  # a flower at the tip is what makes a branch
            is_needless |= bool(origins.endings) or len(trees.variables) > _ENOUGH
        if is_needless and not is_yes_or_no(expression):
            yield _left_out(name, "")
    for name in [x for x in origins.of_organs if x in trees.variables][1:]:
        yield _left_out(name, "")
