"""Groups of plants, compared by common states: their shares, transitions, measures and totals."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.errors import expect, warn, whole_number
from mtg_entropy.evaluation.groups import tables
from mtg_entropy.evaluation.groups.blinding import blind
from mtg_entropy.evaluation.groups.deals import deals_of
from mtg_entropy.evaluation.groups.findings import Findings
from mtg_entropy.evaluation.groups.hidden_levels import level_between, plant_features
from mtg_entropy.evaluation.groups.membership import By, Design, design_of
from mtg_entropy.evaluation.groups.paragraph import paragraph, too_few
from mtg_entropy.evaluation.groups.permutation_test import permutation_test
from mtg_entropy.evaluation.groups.quantities import ZONES, plant_shares, quantities_of
from mtg_entropy.forest.identity import fingerprints
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.evidence import Evidence, evidence_of
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.options.as_command import as_flags
from mtg_entropy.runtime.notebook_html import as_html


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. Printing it gives a paragraph to quote.

    The p-values of its tables are all corrected together, and one under 0.05 is significant. An
    `estimate` or a `difference` has a 95 % interval of its own, from `lower` to `upper`.

    Attributes:
        by: The name of the factor.
        tests: The `p_value` of `shares`, `transitions`, `measures`, `totals` and any `zones`.
        p_value: Of the shares, the transitions and any zones together, without regard to the rest.
        contrasts: By `group`, `other`, `quantity` and `state`: the first group less the other.
        plants: A row a plant: `source`, `plant`, `group`, `n_vertices`, `mean_entropy` given the
            parent, `share_j` for each state, and any `unit` and `block`.
        shares: By `group` and `state`: the mean over its units.
        transitions: By `group`, `edge_type`, `parent_state` and `state`. One that is expected
            fewer than 5 times has no p-value.
        measures: By `group`, `variable` and `state`: the mean, or the share of a `category`. A row
            with an `effect` has the mean of the plants' random effects.
        totals: By `group` and `variable`: a plant's number of vertices, or its sum. That is
            unknown, and not tested, if a plant lacks more than 5 % of the values.
        zones: For a semi-Markov model, by `group`, `quantity` and `state`: the share of sequences
            that have such a zone, and its mean length. Its `transitions` go from zone to zone.
    """

    by: str
    p_value: float
    tests: pd.DataFrame
    contrasts: pd.DataFrame
    plants: pd.DataFrame
    shares: pd.DataFrame
    transitions: pd.DataFrame
    measures: pd.DataFrame
    totals: pd.DataFrame
    _findings: Findings
    zones: pd.DataFrame | None = None

    def _repr_html_(self) -> str:
        shares = self.shares.set_index(["state", "group"]).sort_index()
        return as_html(f"States by {self.by}", repr(self), self.tests, shares)

    def __repr__(self) -> str:
        return " ".join(paragraph(self._findings))


def findings_of(comparison: Comparison) -> Findings:
    expect(comparison, Comparison, "Pass what compare() returns, or an analysis's `comparison`.")
    return comparison._findings  # noqa: SLF001


def compare(
    profiles: Profiles,
    by: By,
    permutations: int = 999,
    *,
    seed: int = 0,
    unit: By | None = None,
    blocks: By | None = None,
    n_jobs: int | None = None,
) -> Comparison:
    """Do groups of plants differ, which from which, and by how much? Whole units are permuted.

    Args:
        profiles: If their model has seen the groups, it is fitted again without them.
        by: A feature of the plants, or a dict or Series from `plants.index` to a group.
        permutations: Where the units can be dealt out in no more ways, every way is tried.
        seed: Of the permutations.
        unit: What was randomised, such as the plot; by default the plant. Give it as you give `by`.
        blocks: What the units were randomised within, given in the same way.
        n_jobs: The number of threads, if it is fitted again.
    """
    permutations = whole_number("permutations", permutations, 1, limits.PERMUTATIONS)
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    design = design_of(data_of(profiles).trees, by, unit, blocks)
    trees, model, is_refitted = blind(profiles, design, seed, n_jobs)
    evidence = evidence_of(model, trees) if is_refitted else data_of(profiles).evidence
    found = quantities_of(trees, evidence, model, design.units.codes)
    group, block = design.by_unit(design.groups), design.by_unit(design.blocks)
    deals = deals_of(group, block, _marks(trees, design), permutations, rng)
    test = permutation_test(found, group, block, deals.orders)
    means = tables.mean_table(found, design, test.corrected)
    findings = Findings(
        trees=trees,
        model=model._replace(emissions=evidence.emissions, names=data_of(profiles).names),
        design=design,
        quantities=found,
        means=means,
        contrasts=tables.contrast_table(found, design, test.corrected),
        tests=tables.table_of_tests(means),
        n_deals=len(deals.orders),
        is_exact=deals.is_exact,
        smallest=deals.smallest,
        is_scaled=test.is_scaled,
        is_refitted=is_refitted,
        hidden_level=None
        if design.has_units
        else level_between(trees, list(plant_features(trees)), design.groups),
    )
    _warn(findings)
    return Comparison(
        by=design.groups.name,
        p_value=test.p_value,
        tests=findings.tests,
        contrasts=tables.public(findings.contrasts, "contrasts"),
        plants=_plants(trees, evidence, design),
        shares=tables.public(means, "shares"),
        transitions=tables.public(means, "transitions"),
        measures=tables.public(means, "measures"),
        totals=tables.public(means, "totals"),
        _findings=findings,
        zones=tables.public(means, ZONES) if ZONES in findings.tests.index else None,
    )


def _marks(trees: Trees, design: Design) -> np.ndarray:
    """A number for each unit, which no name and no order of the rows has a part in."""
    columns = (trees.values[name].to_numpy() for name in sorted(trees.variables))
    return fingerprints(trees, columns, design.units.codes[trees.plants])


def _warn(found: Findings) -> None:
    if words := too_few(found):
        warn(words)
    if level := found.hidden_level:
        warn(
            f"The plants of each {found.design.groups.name} fall into groups by {level.feature}.",
            "If that is what was randomised, the p-values are too small: add "
            f"{as_flags({'unit': level.unit})} (unit= in a script). If the plants were, add "
            '--unit "plant()".',
        )


def _plants(trees: Trees, evidence: Evidence, design: Design) -> pd.DataFrame:
    (probability, entropy, _), sizes = evidence.process.smoothed(), np.bincount(trees.plants)
    return trees.plant_table.assign(
        group=design.groups.by_plant,
        n_vertices=sizes,
        mean_entropy=np.bincount(trees.plants, entropy) / sizes,
        **{f"share_{j}": x for j, x in enumerate(plant_shares(trees, probability).T)},
        **({"unit": design.units.by_plant} if design.has_units else {}),
        **({"block": design.blocks.by_plant} if design.blocks else {}),
    )
