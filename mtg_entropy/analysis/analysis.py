"""The results of the main job."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from typing import Any

import pandas as pd

from mtg_entropy._version import __version__
from mtg_entropy.emissions.proportions import free_entries
from mtg_entropy.files.output import refuse_to_overwrite, write_text
from mtg_entropy.files.text import PathLike
from mtg_entropy.fitting.bootstrap import Bootstrap
from mtg_entropy.fitting.diagnostics import Diagnostics, diagnose
from mtg_entropy.fitting.relevance import Relevance
from mtg_entropy.fitting.result import aic, bic, icl
from mtg_entropy.fitting.selection import Selection
from mtg_entropy.forest.forest import Forest
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree
from mtg_entropy.model.profiles import WRITTEN, Profiles
from mtg_entropy.mtg.graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyze` returns. Printing it gives a summary, and Jupyter shows its report.

    Attributes:
        selection: None where a model was applied as it is.
        command: The command line that does the same.
        bootstrap, relevance, crosstabs: None or empty, unless they were asked for.
    """

    forest: Forest
    selection: Selection | None
    model: HiddenMarkovTree
    profiles: Profiles
    command: str
    bootstrap: Bootstrap | None
    relevance: Relevance | None
    crosstabs: dict[str, pd.DataFrame]
    _alternatives: int
    _saves_diagnostics: bool
    _seed: int
    _model_file: PathLike | None

    @cached_property
    def diagnostics(self) -> Diagnostics:
        return diagnose(self.profiles)

    def report(self, path: PathLike | None = None) -> str:
        """The interactive page as text, which is also written to `path` if one is given."""
        from mtg_entropy.analysis.report import report_html
        from mtg_entropy.views.stand import stand_of

        text = report_html(self, *stand_of(self.forest))
        if path is not None:
            refuse_to_overwrite([source.path for source in self.forest._sources], [path])
            write_text(path, [text])
        return text

    def _repr_html_(self) -> str:
        page = html.escape(self.report())
        style = "width: 100%; height: 860px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def write_to(self, g: Graph, prefix: str = "", *, columns: Iterable[str] = WRITTEN) -> None:
        """Put the three entropies and the Viterbi state on a graph, as `Profiles.write_to` does."""
        self.profiles.write_to(g, prefix, columns=columns)

    def save(self, folder: PathLike, *, views: bool = True) -> None:
        """Write all results into a folder; without `views`, no picture and no report."""
        from mtg_entropy.analysis.folder import save_folder

        save_folder(self, folder, views)

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json. What does not apply is None."""
        totals, best = self.profiles.trees.sum(), self._criteria.query("best").iloc[0]
        entropies = ("global_entropy", "children_entropy", "marginal_entropy")
        return {
            "n_vertices": self.forest.n_vertices,
            "n_trees": self.forest.n_trees,
            "n_states": self.model.n_states,
            "n_parameters": int(best["n_parameters"]),
            **{name: float(totals[name]) for name in ("log_likelihood", *entropies)},
            **{
                name: float(best[name]) if isfinite(best[name]) else None
                for name in ("bic", "icl", "nec", "aic")
            },
            "converged": self.selection.best.converged if self.selection else None,
            "seed": int(self._seed),
            "version": __version__,
            "command": self.command,
        }

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.forest):,} vertices with {self.model.n_states} states>"

    def __str__(self) -> str:
        from mtg_entropy.analysis.digest import digest

        return digest(self)

    @property
    def _criteria(self) -> pd.DataFrame:
        """The selection table, or its one row for a model that was applied as it is."""
        if self.selection:
            return self.selection.table
        model, totals = self.model, self.profiles.trees.sum()
        size = free_entries(model.initial) + free_entries(model._matrices[1:])
        size += sum(law._n_parameters() for law in model._emissions.values())
        log_likelihood, entropy = totals["log_likelihood"], totals["global_entropy"]
        penalised = bic(log_likelihood, size, len(self.forest))
        row = {
            "edge_types": model._has_edge_types,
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
        }
        return pd.DataFrame([row], pd.Index([model.n_states], name="n_states"))
