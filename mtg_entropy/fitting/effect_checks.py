"""Effects that no fit could estimate are refused by name."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mtg_entropy import limits
from mtg_entropy.emissions.effects.effect import Effect
from mtg_entropy.emissions.effects.first_effects import with_effects
from mtg_entropy.emissions.effects.information import is_confounded
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.sample import Sample
from mtg_entropy.errors import InputError, Place, listing, placed
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.model.observations import Observations


def laws_with_effects(
    trees: Trees, data: Observations, laws: Sequence[Emission]
) -> tuple[Emission, ...]:
    """Each variable that is not categorical gets all the effects of the forest."""
    if trees.factors and not any(law._is_numeric for law in laws):
        raise InputError(
            f"Effects move numbers, and {listing(data.names)} can only be categorical here.",
            "Add a count or a measure, or leave the effects out.",
        )
    kinds, found = {name: x.kind for name, x in trees.factors.items()}, []
    for name, law, sample in zip(data.names, laws, data.samples):
        try:
            found.append(with_effects(law, sample, kinds))
            check_effects(found[-1]._effects, sample)
            _refuse_itself(trees, name, found[-1]._effects)
        except InputError as error:
            raise placed(error, Place(trees.name, detail=f"variable {name}")) from None
    return tuple(found)


def _refuse_itself(trees: Trees, variable: str, effects: Sequence[Effect]) -> None:
    """Such as log(length) on length, which would leave nothing to explain."""
    if not (effects and (own := trees.expressions.get(variable))):
        return
    read = {leaf.text for leaf in own.term.leaves()}
    for asked in parse_effects(trees.recipe.get("effects")):
        leaves = parse_expression(asked.expression, {*trees.features, variable}).term.leaves()
        if {leaf.text for leaf in leaves} in (read, {variable}):
            raise InputError(
                f"the effect {asked.name} is made of this very variable.", "Leave one of them out."
            )


def check_effects(effects: Sequence[Effect], sample: Sample) -> None:
    for effect in effects:
        _check_alone(effect, sample)
    factors = sorted(effects, key=lambda x: (not x.is_random, -len(x.levels)))[1:]
    if (count := sum(len(x.levels) for x in factors)) > limits.EFFECT_LEVELS:
        raise InputError(
            f"the effects {listing(x.name for x in factors if x.levels)} have {count:,} levels, "
            f"over the limit of {limits.EFFECT_LEVELS} beside the largest random effect.",
            "Make the largest one random, or leave one out.",
        )
    for number, effect in enumerate(effects):
        others = [x for x in effects[: None if effect.is_random else number] if x is not effect]
        if others and is_confounded(effect, others, sample):
            guilty = [x for x in others if is_confounded(effect, [x], sample)][:1] or others
            raise InputError(
                f"the effect {effect.name} cannot be told apart from "
                f"{listing(x.name for x in guilty)}.",
                "Leave one out. Or, if one has finer levels than the other, make that one random.",
            )


def _check_alone(effect: Effect, sample: Sample) -> None:
    names, codes, _ = sample.factors[effect.name]
    if codes.min() == codes.max():
        raise InputError(
            f"the effect {effect.name} has one level, {plain(names[codes[0]])}, so there is "
            "nothing to estimate.",
            "Leave it out.",
        )
    if len(effect.levels) == sample.counts.sum():
        raise InputError(
            f"the effect {effect.name} has a level for each vertex, so it cannot be told from the "
            "values' own spread.",
            "Leave it out, or ask for a slope.",
        )
    if effect.is_slope and len(sample) > 2 and np.array_equal(names[codes], sample.values):
        raise InputError(
            f"the effect {effect.name} is this very variable.", "Leave one of them out."
        )
