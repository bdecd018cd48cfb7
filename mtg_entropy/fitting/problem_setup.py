"""From the user's arguments to a `Problem`, with every check that can be made before fitting."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mtg_entropy import limits
from mtg_entropy.emissions.counts import Counts
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.registry import parse_family
from mtg_entropy.errors import (
    InputError,
    listing,
    unknown,
    warn,
    warn_about,
    whole_number,
)
from mtg_entropy.fitting.effect_checks import laws_with_effects
from mtg_entropy.fitting.em.problem import Constraints, Parameters, Problem
from mtg_entropy.fitting.em.stationary_m_step import tied
from mtg_entropy.forest.defaults import default_family
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import BRANCH
from mtg_entropy.formats.values.columns import is_whole, plain
from mtg_entropy.model.observations import Observations, observations_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.stationary import is_irreducible
from mtg_entropy.model.transition_kinds import TransitionKinds
from mtg_entropy.options.as_command import as_flags
from mtg_entropy.options.declared import Families, StructureOptions


def variants(structure: StructureOptions, trees: Trees) -> list[Constraints]:
    """One for each kind of model to compare."""
    fixed = frozenset([structure.fixed] if isinstance(structure.fixed, str) else structure.fixed)
    shared = bool(structure.stationary), bool(structure.left_right), fixed
    complete, zones = bool(structure.complete), _choices("semi_markov", structure.semi_markov)
    if complete and len(zones) > 1:
        raise InputError(
            "A model of complete sequences also explains their lengths, so its likelihood cannot "
            "be set against a Markov chain's.",
            "Leave out --complete, or --semi-markov both.",
        )
    return [
        Constraints(
            TransitionKinds.of_forest(trees, by_edge), *shared, is_semi or complete, complete
        )
        for is_semi in zones
        for by_edge in _choices("edge_types", structure.edge_types)
    ]


def _choices(name: str, value: object) -> list[bool]:
    if value not in (False, True, "both"):
        raise unknown(f"choice for {name}", value, (False, True, "both"))
    return [True, False] if value == "both" else [bool(value)]


def problem_from_families(
    trees: Trees, families: Families | None, constraints: Constraints
) -> Problem:
    _check(constraints, trees)
    if constraints.fixed:
        raise InputError(
            f"To hold {listing(sorted(constraints.fixed))} fixed, give the values in a start model."
        )
    expressions = trees.recipe.get("variables", {})
    given = families_by_variable(families, trees)
    chosen = {
        name: parse_family(
            given.get(name) or default_family(column.to_numpy(), trees.expressions.get(name))
        )
        for name, column in trees.values.items()
    }
    data = observations_of(trees, {name: family for name, (family, _) in chosen.items()}, True)
    blanks = []
    for variable, (name, (family, settings)) in enumerate(chosen.items()):
        sample, places = data.samples[variable].distinct
        if not len(sample):
            raise InputError(f"{name} has no values.", "Leave it out.", at=trees.name)
        if len(sample) == 1 < sample.counts[0] and len(chosen) > 1:
            value = plain(sample.values[0])
            warn(f"{name} is always {value}, so it cannot tell states apart.", at=trees.name)
        _check_size(trees, data, variable, family, settings)
        blank = family._blank(sample, **settings)
        if len(outside := data.vertices_with(variable, ~blank._supports(sample)[places])):
            row = outside[0]
            value = sample.values[places[data.codes[data.row[row], variable]]]
            rounding = f"ask for round({expressions.get(name) or name}), "
            needs_rounding = blank._is_discrete and not is_whole(sample.values)
            raise InputError(
                f"{name} is {plain(value)}, but the family {family.family} takes "
                f"{blank._support()}.",
                f"Correct the value, {rounding if needs_rounding else ''}or choose a family that "
                f"takes it: {listing(_families_for(sample.values))}.",
                at=trees.place(row),
            )
        blanks.append(blank)
    edge = constraints.kinds.of_vertices(trees)
    if constraints.kinds.edge_types and not (trees.edge == BRANCH).any():
        warn_about(
            trees.name,
            "has no branch here, so the matrix for branches is never used, and its parameters "
            "lower BIC for nothing.",
            "Leave out --edge-types.",
        )
    return Problem.of(data, trees.parent, edge, laws_with_effects(trees, data, blanks), constraints)


def problem_from_start(
    trees: Trees, start: ModelParts, families: Families | None, constraints: Constraints
) -> tuple[Problem, Parameters]:
    start.kinds.of_vertices(trees)  # raises for a level that it has not seen
    edge_types = constraints.kinds.edge_types or start.kinds.edge_types
    is_semi = constraints.semi_markov or start.hidden.semi_markov
    constraints = constraints._replace(
        kinds=TransitionKinds.of_forest(trees, edge_types),
        semi_markov=is_semi,
        complete=constraints.complete or start.hidden.complete,
    )
    if "occupancy" in constraints.fixed and constraints.complete > start.hidden.complete:
        raise InputError(
            "The start model does not say how sequences end, so its occupancy cannot be fixed.",
            "Leave out --fixed occupancy, or --complete.",
        )
    _check(constraints, trees)
    emissions = start.laws_for(trees)
    check_families(families, trees, emissions)
    parts = [*constraints.hidden.parameter_names, *emissions]
    if strangers := constraints.fixed - set(parts):
        raise unknown("parameter to hold fixed", min(strangers), parts)
    transition = start.matrices[constraints.kinds.within(start.kinds)]
    transition *= constraints.allowed(start.n_states)
    if not transition.any(axis=2).all():
        raise InputError("A state of the start model only leads back, so it cannot be left-right.")
    hidden, transition = constraints.hidden.from_start(start.hidden, transition)
    sums = transition.sum(axis=2, keepdims=True)
    transition /= np.where(np.abs(sums - 1) > 1e-12, sums, 1)
    if constraints.stationary:
        if not is_irreducible(transition[1]):
            raise InputError(
                "A stationary model needs every state to lead to every other, and the start model "
                "is reducible.",
                "Remove its zeros, or do not ask for a stationary model.",
            )
        transition = tied(transition[1])
    data = observations_of(trees, emissions, True)
    for variable, law in enumerate(emissions.values()):
        _check_size(trees, data, variable, type(law._plain), {})
    edge = constraints.kinds.of_vertices(trees)
    _refuse_effects_on(trees, {x: law for x, law in emissions.items() if x in constraints.fixed})
    laws = laws_with_effects(trees, data, list(emissions.values()))
    problem = Problem.of(data, trees.parent, edge, laws, constraints)
    return problem, Parameters(transition, laws, hidden)


def _refuse_effects_on(trees: Trees, fixed: Mapping[str, Emission]) -> None:
    """A fixed law estimates its random levels, but no spread and no slope."""
    for name, law in fixed.items():
        own = {(x.name, x.kind) for x in law._effects}
        new = [x for x, factor in trees.factors.items() if (x, factor.kind) not in own]
        if new and law._is_numeric:
            raise InputError(
                f"{name} is fixed, so the effect {new[0]} on it cannot be estimated.",
                f"Leave out that effect, or {as_flags({'fixed': [name]})}.",
            )


def check_families(
    families: Families | None, trees: Trees, emissions: Mapping[str, Emission]
) -> None:
    """Where a model is given, it decides the families."""
    for name, family in families_by_variable(families, trees).items():
        if name in emissions and parse_family(family)[0].family != emissions[name].family:
            raise InputError(
                f"{name} is {emissions[name].family} in the model that you gave.",
                "Leave its family out.",
            )


def _check_size(
    trees: Trees,
    data: Observations,
    variable: int,
    family: type[Emission],
    settings: dict[str, int],
) -> None:
    name, sample = data.names[variable], data.samples[variable]
    if not family._is_numeric and len(sample) > limits.CATEGORIES:
        raise InputError(
            f"{name} has {len(sample):,} values, over the limit of {limits.CATEGORIES:,} "
            "categories.",
            "Leave it out, or choose a family of numbers.",
            at=trees.name,
        )
    for setting, value in settings.items():
        whole_number(f"The size of {name}'s {setting}", abs(value), 0, limits.COUNT)
    if issubclass(family, Counts) and len(sample) and sample.values[-1] > limits.COUNT:
        row = data.vertices_with(variable, sample.values == sample.values[-1])[0]
        raise InputError(
            f"{name} is {plain(sample.values[-1])}, over the limit of {limits.COUNT:,} for a "
            "count.",
            "Correct it, or choose the family gamma or gaussian.",
            at=trees.place(row),
        )


def _check(constraints: Constraints, trees: Trees) -> None:
    constraints.hidden.check(trees)
    clashes = {
        "a semi-Markov chain, whose first zone starts with the sequence": constraints.semi_markov,
        "edge types, which have two matrices": constraints.kinds.edge_types,
        "transitions_by, which has several matrices": constraints.kinds.has_levels,
        "left-right, whose matrix is reducible": constraints.left_right,
        "a fixed initial law": "initial" in constraints.fixed,
    }
    if constraints.stationary and (clash := next(filter(clashes.get, clashes), None)):
        raise InputError(
            "A stationary model takes its initial law from one irreducible matrix, so it cannot "
            f"go with {clash}.",
            "Ask for one or the other.",
        )


def families_by_variable(families: Families | None, trees: Trees) -> Families:
    if isinstance(families, str):
        return dict.fromkeys(trees.variables, families)
    if not isinstance(families, Mapping | None):
        raise InputError('families must name the variables, as in {"length": "gamma"}.')
    for name in families or ():
        if name not in trees.variables:
            raise unknown("variable", name, trees.variables, trees.name)
    return {**trees.families, **(families or {})}


def _families_for(values: np.ndarray) -> list[str]:
    counts = ["negative_binomial", "poisson"] if is_whole(values) and values.min() >= 0 else []
    return [
        *counts,
        *(["gamma", "lognormal"] if values.min() > 0 else []),
        *(["zero_inflated_gamma"] if values.min() == 0 else []),
        "gaussian",
        "categorical",
    ]
