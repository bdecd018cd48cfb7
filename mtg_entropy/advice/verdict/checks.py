"""All the checks. A new one is a file that ends on its `Check`, and its name here."""

from __future__ import annotations

from collections.abc import Collection

from mtg_entropy.advice.verdict import (
    censoring,
    collapse,
    dependence,
    edge_types,
    effects,
    family,
    few_values,
    long_zones,
    misfits,
    missing_code,
    mixed_classes,
    neighbours,
    new_data,
    reconstruction,
    replication,
    restates,
    siblings,
    size_classes,
)
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Check, Finding, Stage

CHECKS = [
    missing_code.CHECK,
    new_data.CHECK,
    censoring.CHECK,
    restates.CHECK,
    family.CHECK,
    effects.CHECK,
    dependence.CHECK,
    collapse.CHECK,
    edge_types.CHECK,
    replication.CHECK,
    few_values.CHECK,
    long_zones.CHECK,
    neighbours.CHECK,
    siblings.CHECK,
    misfits.CHECK,
    mixed_classes.CHECK,
    size_classes.CHECK,
    reconstruction.CHECK,
]
BEFORE_REPLICATION = set(Stage) - {Stage.REPLICATED}


def run_checks(
    case: CheckInput, stages: Collection[Stage] = tuple(Stage)
) -> dict[Check, list[Finding]]:
    """Those of these stages that apply, in the order in which to cure them."""
    if case.why_no_states:  # the rest would judge a model that only stands in for none
        stages = [Stage.REPLICATED]
    chosen = [check for check in CHECKS if check.stage in stages and check.applies(case)]
    chosen.sort(key=lambda check: check.rank)
    return {check: list(check.find(case)) if check.can_show(case) else [] for check in chosen}
