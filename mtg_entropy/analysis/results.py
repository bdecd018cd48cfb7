"""The results of the main job, which know nothing of how they are printed or saved."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy._version import __version__
from mtg_entropy.advice.cure import Step
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.verdict import Verdict, verdict_on
from mtg_entropy.analysis.spelled_out import full_command
from mtg_entropy.description.facts import Facts, facts_of
from mtg_entropy.description.places import places_of
from mtg_entropy.errors import counted
from mtg_entropy.evaluation.bootstrap import Bootstrap
from mtg_entropy.evaluation.diagnostics import Diagnostics, diagnose
from mtg_entropy.evaluation.groups.comparison import Comparison, findings_of
from mtg_entropy.evaluation.groups.paragraph import paragraph
from mtg_entropy.evaluation.predictions import Predictions
from mtg_entropy.evaluation.relevance import Relevance
from mtg_entropy.evaluation.resampling.intervals import Intervals
from mtg_entropy.evaluation.state_table import measured_states
from mtg_entropy.evaluation.transition_table import transition_table
from mtg_entropy.fitting.criteria import CriteriaRow, criteria_table
from mtg_entropy.fitting.fitted_model import Fit
from mtg_entropy.fitting.model_selection import Selection
from mtg_entropy.fitting.replication.grades import BLURRED, grade, shown
from mtg_entropy.fitting.replication.result import Replication, graded_overlaps
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.unit_names import Noun, unit_name
from mtg_entropy.model.effects.effect_table import each_effect
from mtg_entropy.model.models import Model
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.model.profiles import ProfileData, Profiles, counted_model, data_of
from mtg_entropy.model.zones import length_table
from mtg_entropy.options.all_options import Options


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results:
    options: Options  # spelled out
    selection: Selection | None  # None where a model was applied as it is
    profiles: Profiles[Model]
    intervals: Intervals | None
    bootstrap: Bootstrap | None
    relevance: Relevance | None
    crosstabs: dict[str, pd.DataFrame]
    replication: Replication | None
    comparison: Comparison | None
    predictions: Predictions | None
    own_fit: Fit | None  # of a model that was applied to the plants that it was fitted to
    own_replication: Replication | None  # of such a model, for the verdict alone
    steps: tuple[Step, ...] = ()  # of a guided analysis
    why_no_states: str = ""
    candidate: Results | None = None  # where no states hold: the size that came nearest

    @cached_property
    def profile_data(self) -> ProfileData:
        """Its table also has the columns of the replication."""
        found = data_of(self.profiles)
        if self.replication is None:
            return found
        return found._replace(table=found.table.assign(**self.replication.vertices))

    @property
    def trees(self) -> Trees:
        return self.profile_data.trees

    @property
    def model(self) -> ModelParts:
        """With its variables under the forest's names."""
        return counted_model(self.profiles)

    @cached_property
    def unit(self) -> Noun:
        return unit_name(self.trees)

    @property
    def has_states(self) -> bool:
        return self.model.n_states > 1

    @property
    def in_brief(self) -> str:
        plants = counted(len(self.trees.plant_table), "plant")
        size = f"{self.unit.counted(len(self.trees))} on {plants}"
        return f"{size}, sorted into {self.model.n_states} states" if self.has_states else size

    @property
    def has_effects(self) -> bool:
        return any(each_effect(self.model.emissions))

    @property
    def has_random_effects(self) -> bool:
        return any(effect.is_random for _, _, effect in each_effect(self.model.emissions))

    @property
    def command(self) -> str:
        """It also asks for any intervals that a guided analysis gave unasked."""
        n_replicates = len(self.intervals.replicates) if self.intervals else 0
        return full_command(self.options.changed(bootstrap=n_replicates), self.trees, self.model)

    @cached_property
    def states(self) -> pd.DataFrame:
        return measured_states(self.profile_data, self.intervals.means if self.intervals else None)

    @cached_property
    def transitions(self) -> pd.DataFrame:
        ends = self.intervals.transitions if self.intervals else None
        return transition_table(self.model, ends)

    @cached_property
    def zone_lengths(self) -> pd.DataFrame | None:
        if not self.trees.is_sequences:
            return None
        return length_table(self.trees, self.profiles.table["viterbi_state"].to_numpy(), self.model)

    @cached_property
    def facts(self) -> Facts:
        """Of the fitted variables, as measured."""
        laws = self.model.emissions
        return facts_of(replace(self.trees, values=self.trees.values[list(laws)]), None, laws)

    @cached_property
    def places(self) -> dict[str, np.ndarray]:
        return places_of(self.facts.keys)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return diagnose(self.profiles)

    @cached_property
    def verdict(self) -> Verdict:
        trees, evidence, probability, *_ = self.profile_data
        case = CheckInput(
            options=self.options,
            trees=trees,
            model=self.model,
            evidence=evidence,
            probability=probability,
            replication=self.replication or self.own_replication,
            is_own=self.own_fit is not None,
            is_guided=bool(self.steps and self.selection and len(self.selection.fits) > 1),
            why_no_states=self.why_no_states,
        )
        return verdict_on(case)

    @cached_property
    def is_unmeasured(self) -> np.ndarray:
        """(n,) It has no value at all, so only its neighbours tell its state."""
        return self.trees.values[list(self.model.emissions)].isna().all(axis=1).to_numpy()

    def most_uncertain(self, among: np.ndarray, count: int) -> list[int]:
        """Rows, by their entropy given the parent. `among` says of each whether it may be one."""
        rows = np.flatnonzero(among)
        entropy = self.profiles.table["conditional_entropy"].to_numpy()[rows]
        return rows[np.argsort(-entropy, kind="stable")[:count]].tolist()

    @cached_property
    def misfits(self) -> np.ndarray:
        """(n,) The variable in which a vertex is unlike its state, or None."""
        found = np.full(len(self.trees), None)
        for row, variable in reversed(self.verdict.marks):
            found[row] = variable
        return found

    @property
    def step_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            [(x.change, x.reason) for x in self.steps], columns=["change", "reason"]
        )

    @property
    def summary(self) -> dict[str, Any]:
        totals, best = self.profiles.trees.sum(), self.criteria.query("best").iloc[0]
        entropies = ("global_entropy", "children_entropy", "marginal_entropy")
        return {
            "n_vertices": len(self.trees),
            "n_trees": self.trees.n_trees,
            "n_states": self.model.n_states,
            "n_parameters": int(best["n_parameters"]),
            "log_likelihood": float((best if self.has_effects else totals)["log_likelihood"]),
            **{name: float(totals[name]) for name in entropies},
            **{
                name: float(best[name]) if isfinite(best[name]) else None
                for name in ("bic", "icl", "nec", "aic")
            },
            "converged": self.selection.best.converged if self.selection else None,
            "seed": int(self.options.search.seed),
            "version": __version__,
            "command": self.command,
            **({"semi_markov": True} if best.get("semi_markov") else {}),
            **({"complete": True} if self.model.hidden.complete else {}),
            **({"comparison": _in_brief(self.comparison)} if self.comparison else {}),
            **({"left_out": self.trees.losses} if self.trees.losses else {}),
            "verdict": self.verdict.grade,
            "next_command": self.verdict.next_command,
            "state_names": list(self.profile_data.names),
            **({"exploratory_command": self.candidate.command} if self.candidate else {}),
        }

    @property
    def conclusion(self) -> list[str]:
        """Any comparison in words, with how far its states can be trusted."""
        found = paragraph(findings_of(self.comparison)) if self.comparison else []
        if not found or self.replication is None or self.model.n_states == 1:
            return found
        worst = graded_overlaps(self.replication.states).min()
        words = f"replicated on two halves of the data (lowest overlap {shown(worst)})"
        if grade(worst) == "not found":
            words = (
                f"did not all replicate on two halves of the data (lowest overlap {shown(worst)}, "
                f"where {BLURRED} is asked): the test holds, but their meaning may not"
            )
        return [*found, f"The states {words}."]

    @property
    def given(self) -> str:
        """What the conditional entropy is conditional on."""
        return self.model.hidden.words.given

    @property
    def plant_groups(self) -> list[str]:
        if self.comparison is None:
            return []
        return [f"{self.comparison.by}: {group}" for group in self.comparison.plants["group"]]

    @property
    def criteria(self) -> pd.DataFrame:
        """The selection table, or its one row for a model that was applied as it is."""
        if self.selection:
            return self.selection.table
        totals = self.profiles.trees.sum()
        own = self.own_fit
        row = CriteriaRow(
            model=self.model,
            n_vertices=len(self.trees),
            log_likelihood=own.log_likelihood if own else totals["log_likelihood"],
            n_parameters=self.model.n_parameters(stationary=self.model.is_stationary),
            entropy=totals["global_entropy"],
        )
        table = criteria_table([row])
        if self.has_random_effects and not own:  # its likelihood is given them, which is too high
            table[["bic", "icl", "aic"]] = np.nan
        return table


def _in_brief(comparison: Comparison) -> dict[str, Any]:
    return {"by": comparison.by, "n_plants": len(comparison.plants), "p_value": comparison.p_value}
