"""A model that has seen the groups pulls each plant towards its own, and a test would find that."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from mtg_entropy.emissions.registry import spelled_family
from mtg_entropy.errors import InputError, withheld_warnings
from mtg_entropy.evaluation.groups.membership import Design, n_kinds
from mtg_entropy.fitting.fit import fit
from mtg_entropy.fitting.replication.state_matching import match_states
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.effects.effect_table import each_effect
from mtg_entropy.model.evidence import evidence_of
from mtg_entropy.model.models import parts_of
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.profiles import Profiles, data_of


def refuse_groups_as_variables(trees: Trees, design: Design) -> None:
    for name, column in trees.values.items():
        if name == design.groups.name and _tells_groups(column.to_numpy(), trees, design, False):
            raise InputError(
                f"{name} is a variable of the model, so the states were made from the groups.",
                "Fit the model without that variable.",
            )


def blind(
    profiles: Profiles, design: Design, seed: int, n_jobs: int | None
) -> tuple[Trees, ModelParts, bool]:
    """The trees and the model to compare by; and whether they had to be fitted anew."""
    (trees, evidence, probability, *_), model = data_of(profiles), parts_of(profiles.model)
    refuse_groups_as_variables(trees, design)
    own = {effect.name for _, _, effect in each_effect(model.emissions)}
    factors = {
        name: x
        for name, x in trees.factors.items()
        if name in own and not _tells_groups(x.values, trees, design, x.has_levels)
    }
    level = trees.level if model.kinds.has_levels else None
    if level is not None and _tells_groups(pd.Series(level).mask(trees.parent < 0), trees, design):
        level = None
    if len(factors) == len(own) and (level is not None) == model.kinds.has_levels:
        return trees, model, False
    laws = evidence.emissions
    forest = Forest(replace(trees, values=trees.values[list(laws)], factors=factors, level=level))
    with withheld_warnings():
        found = fit(
            forest,
            model.n_states,
            {name: spelled_family(law) for name, law in laws.items()},
            edge_types=model.kinds.edge_types,
            semi_markov=model.hidden.semi_markov,
            complete=model.hidden.complete,
            left_right=model.n_states > 1 and not np.tril(model.matrices[1:], -1).any(),
            seed=seed,
            n_jobs=n_jobs,
        )
    trees, model = trees_of(forest), parts_of(found.model)
    theirs = evidence_of(model, trees).process.smoothed().probability
    return trees, model.take(match_states(np.einsum("uj,uk->jk", probability, theirs))), True


def _tells_groups(
    values: np.ndarray | pd.Series, trees: Trees, design: Design, has_levels: bool = True
) -> bool:
    """It goes by the group alone; or its levels gather several units, all of one group."""
    codes = pd.factorize(values)[0]
    plants, codes = trees.plants[codes >= 0], codes[codes >= 0]
    if not len(codes) or not codes.max():
        return False
    group, unit = design.groups.codes[plants], design.units.codes[plants]
    gathers = n_kinds(group, codes).max() == 1 < n_kinds(unit, codes).max()
    return bool(n_kinds(codes, group).max() == 1 or (has_levels and gathers))
