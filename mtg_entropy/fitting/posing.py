"""From the user's arguments to a `Problem`, with every check that can be made before fitting."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.registry import parse_family
from mtg_entropy.errors import InputError, listing, unknown
from mtg_entropy.fitting.problem import Constraints, Parameters, Problem
from mtg_entropy.fitting.stationary import tied
from mtg_entropy.forest.defaults import default_family
from mtg_entropy.forest.forest import Forest
from mtg_entropy.forest.values import is_whole, plain
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree, check_model
from mtg_entropy.model.observations import edge_kinds, observations_of
from mtg_entropy.model.stationary import is_irreducible

Families = Mapping[str, str | type[Emission]]


def problem_from_families(
    forest: Forest, families: Families | None, constraints: Constraints
) -> Problem:
    _check(constraints)
    if constraints.fixed:
        raise InputError(
            f"To hold {listing(sorted(constraints.fixed))} fixed, give the values in a start model."
        )
    expressions = forest._recipe.get("variables", {})
    given = _by_variable(families, forest)
    chosen = {
        name: parse_family(
            given.get(name) or default_family(column.to_numpy(), expressions.get(name))
        )
        for name, column in forest._values.items()
    }
    data = observations_of(
        forest, {name: family._is_numeric for name, (family, _) in chosen.items()}
    )
    blanks = []
    for variable, (name, (family, settings)) in enumerate(chosen.items()):
        sample = data.samples[variable]
        if not len(sample):
            raise InputError(f"{forest._name}: {name} has no values. Leave it out.")
        blank = family._blank(sample, **settings)
        for row in data.vertices_with(variable, ~blank._supports(sample))[:1]:
            value = sample.values[data.codes[data.row[row], variable]]
            needs_rounding = blank._is_discrete and not is_whole(sample.values)
            raise InputError(
                f"{forest._place(row)}: {name} is {plain(value)}, but the family {family.family} "
                f"takes {blank._support()}.\nCorrect the value, "
                f"{f'ask for round({expressions.get(name) or name}), ' if needs_rounding else ''}"
                f"or choose a family that takes it: {listing(_families_for(sample.values))}."
            )
        blanks.append(blank)
    edge = edge_kinds(forest, constraints.edge_types)
    return Problem.of(data, forest._parent, edge, tuple(blanks), constraints)


def problem_from_start(
    forest: Forest, start: HiddenMarkovTree, families: Families | None, constraints: Constraints
) -> tuple[Problem, Parameters]:
    check_model(start)
    constraints = constraints._replace(edge_types=constraints.edge_types or start._has_edge_types)
    _check(constraints)
    emissions = start._laws_for(forest)
    check_families(families, forest, emissions)
    for name in constraints.fixed - {"initial", "transition", *emissions}:
        raise unknown("parameter to hold fixed", name, ["initial", "transition", *emissions])
    kinds = np.minimum(np.arange(2 + constraints.edge_types), len(start._matrices) - 1)
    transition = start._matrices[kinds] * constraints.allowed(start.n_states)
    if not transition.any(axis=2).all():
        raise InputError("A state of the start model only leads back, so it cannot be left-right.")
    sums = transition.sum(axis=2, keepdims=True)
    transition /= np.where(np.abs(sums - 1) > 1e-12, sums, 1)
    if constraints.stationary:
        if not is_irreducible(transition[1]):
            raise InputError(
                "A stationary model needs every state to lead to every other, and the start model "
                "is reducible.\nRemove its zeros, or do not ask for a stationary model."
            )
        transition = tied(transition[1])
    data = observations_of(forest, {name: law._is_numeric for name, law in emissions.items()})
    edge = edge_kinds(forest, constraints.edge_types)
    laws = tuple(emissions.values())
    problem = Problem.of(data, forest._parent, edge, laws, constraints)
    return problem, Parameters(transition, laws)


def check_families(
    families: Families | None, forest: Forest, emissions: Mapping[str, Emission]
) -> None:
    """Where a model is given, it decides the families."""
    for name, family in _by_variable(families, forest).items():
        if name in emissions and parse_family(family)[0].family != emissions[name].family:
            raise InputError(
                f"{name} is {emissions[name].family} in the model that you gave. Leave its family "
                "out."
            )


def _check(constraints: Constraints) -> None:
    clashes = {
        "edge types, which have two matrices": constraints.edge_types,
        "left-right, whose matrix is reducible": constraints.left_right,
        "a fixed initial law": "initial" in constraints.fixed,
    }
    for clash in (text for text, asked in clashes.items() if asked and constraints.stationary):
        raise InputError(
            f"A stationary model takes its initial law from one irreducible matrix, so it cannot "
            f"go with {clash}.\nAsk for one or the other."
        )


def _by_variable(families: Families | None, forest: Forest) -> Families:
    if isinstance(families, str):
        return dict.fromkeys(forest.variables, families)
    if not isinstance(families, Mapping | None):
        raise InputError('families must name the variables, as in {"length": "gamma"}.')
    for name in families or ():
        if name not in forest.variables:
            raise unknown("variable", name, forest.variables, forest._name)
    return families or {}


def _families_for(values: np.ndarray) -> list[str]:
    counts = ["negative_binomial", "poisson"] if is_whole(values) and values.min() >= 0 else []
    return [
        *counts,
        *(["gamma", "lognormal"] if values.min() > 0 else []),
        "gaussian",
        "categorical",
    ]
