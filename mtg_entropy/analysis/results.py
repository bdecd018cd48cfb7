"""The results of the main job, which know nothing of how they are printed or saved."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

import pandas as pd

from mtg_entropy._version import __version__
from mtg_entropy.advice.verdict.case import Case
from mtg_entropy.advice.verdict.checks import run_checks
from mtg_entropy.emissions.occupancy import free_stays
from mtg_entropy.emissions.proportions import free_entries
from mtg_entropy.evaluation.bootstrap import Bootstrap
from mtg_entropy.evaluation.diagnostics import Diagnostics, diagnose
from mtg_entropy.evaluation.groups.comparison import Comparison
from mtg_entropy.evaluation.relevance import Relevance
from mtg_entropy.fitting.fitted_model import aic, bic, icl
from mtg_entropy.fitting.replicate import Replication
from mtg_entropy.fitting.replication.scores import PASS
from mtg_entropy.fitting.selection import Selection
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.models import Model, parts_of
from mtg_entropy.model.parts import Parts
from mtg_entropy.model.profiles import Inferred, Profiles, inferred_of
from mtg_entropy.options.all_options import Options


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    options: Options
    command: str
    selection: Selection | None  # None where a model was applied as it is
    profiles: Profiles[Model]
    bootstrap: Bootstrap | None
    relevance: Relevance | None
    crosstabs: dict[str, pd.DataFrame]
    replication: Replication | None
    comparison: Comparison | None

    @cached_property
    def inferred(self) -> Inferred:
        """Its table also has the columns of the replication."""
        found = inferred_of(self.profiles)
        if self.replication is None:
            return found
        return found._replace(table=found.table.assign(**self.replication.vertices))

    @property
    def trees(self) -> Trees:
        return self.inferred.trees

    @property
    def model(self) -> Parts:
        """With its variables under the forest's names."""
        return parts_of(self.profiles.model)._replace(emissions=self.inferred.evidence.emissions)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return diagnose(self.profiles)

    @cached_property
    def checks(self) -> pd.DataFrame:
        trees, evidence, probability, _ = self.inferred
        seed, is_asked = self.options.effort.seed, self.options.extras.replicate
        case = Case(trees, self.model, evidence, probability, self.replication, seed)
        return run_checks(case, with_replication=bool(self.selection and is_asked))

    @property
    def summary(self) -> dict[str, Any]:
        totals, best = self.profiles.trees.sum(), self.criteria.query("best").iloc[0]
        entropies = ("global_entropy", "children_entropy", "marginal_entropy")
        return {
            "n_vertices": len(self.trees),
            "n_trees": self.trees.n_trees,
            "n_states": self.model.n_states,
            "n_parameters": int(best["n_parameters"]),
            **{name: float(totals[name]) for name in ("log_likelihood", *entropies)},
            **{
                name: float(best[name]) if isfinite(best[name]) else None
                for name in ("bic", "icl", "nec", "aic")
            },
            "converged": self.selection.best.converged if self.selection else None,
            "seed": int(self.options.effort.seed),
            "version": __version__,
            "command": self.command,
            **({} if self.model.stays is None else {"semi_markov": True}),
            **({"comparison": _in_brief(self.comparison)} if self.comparison else {}),
            **({"left_out": self.trees.losses} if self.trees.losses else {}),
        }

    @property
    def conclusion(self) -> str:
        """The comparison in words, with how far its states can be trusted."""
        if self.replication is None or self.model.n_states == 1:
            return str(self.comparison)
        score = self.criteria.query("best")["replication"].iloc[0]
        if score >= PASS:
            return (
                f"{self.comparison} The states replicated on two halves of the data ({score:.2f})."
            )
        return (
            f"{self.comparison} The states did not all replicate on two halves of the data "
            f"({score:.2f}, where {PASS} is asked): the test holds, but their meaning may not."
        )

    @property
    def given(self) -> str:
        """What the conditional entropy is conditional on."""
        return "the parent's state" if self.model.occupancy is None else "all earlier states"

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
        model, totals = self.model, self.profiles.trees.sum()
        size = free_entries(model.matrices[0, 0]) + free_entries(model.matrices[1:])
        size += sum(law._n_parameters() for law in model.emissions.values())
        size += 0 if model.stays is None else free_stays(model.stays)
        log_likelihood, entropy = totals["log_likelihood"], totals["global_entropy"]
        penalised = bic(log_likelihood, size, len(self.trees))
        row = {
            "edge_types": model.kinds.edge_types,
            "log_likelihood": log_likelihood,
            "n_parameters": size,
            "entropy": entropy,
            "bic": penalised,
            "icl": icl(penalised, entropy),
            "nec": float("nan"),
            "aic": aic(log_likelihood, size),
            "converged": None,
            "iterations": 0,
            "best": True,
            **({} if model.stays is None else {"semi_markov": True}),
        }
        return pd.DataFrame([row], pd.Index([model.n_states], name="n_states"))


def _in_brief(comparison: Comparison) -> dict[str, Any]:
    return {"by": comparison.by, "n_plants": len(comparison.plants), "p_value": comparison.p_value}
