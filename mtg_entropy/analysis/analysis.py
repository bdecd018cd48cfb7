"""What `analyze` returns: a face over its results, which can show and save them."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mtg_entropy.analysis.methods import methods
from mtg_entropy.analysis.output_folder import save_folder
from mtg_entropy.analysis.printed_summary import printed_summary
from mtg_entropy.analysis.results import Results
from mtg_entropy.description.description import Description
from mtg_entropy.evaluation.bootstrap import Bootstrap
from mtg_entropy.evaluation.diagnostics import Diagnostics
from mtg_entropy.evaluation.groups.comparison import Comparison
from mtg_entropy.evaluation.predictions import Predictions
from mtg_entropy.evaluation.relevance import Relevance
from mtg_entropy.fitting.model_selection import Selection
from mtg_entropy.fitting.replication.result import Replication
from mtg_entropy.forest.forest import Forest
from mtg_entropy.formats.files.atomic_file import refuse_to_overwrite, write_text
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.model.models import Model
from mtg_entropy.model.profiles import WRITTEN, Profiles


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """What `analyze` returns. Printing it gives a summary, and Jupyter shows its report.

    Attributes:
        selection: None where a model was applied as it is.
        command: The command line that gives the same model. It is never a guided one.
        bootstrap, relevance, crosstabs, comparison, predictions: None or empty, unless asked for.
    """

    _results: Results

    @property
    def forest(self) -> Forest:
        return self._results.profiles.forest

    @property
    def selection(self) -> Selection | None:
        return self._results.selection

    @property
    def model(self) -> Model:
        return self._results.profiles.model

    @property
    def profiles(self) -> Profiles[Model]:
        return self._results.profiles

    @property
    def command(self) -> str:
        return self._results.command

    @property
    def bootstrap(self) -> Bootstrap | None:
        return self._results.bootstrap

    @property
    def relevance(self) -> Relevance | None:
        return self._results.relevance

    @property
    def crosstabs(self) -> dict[str, pd.DataFrame]:
        return self._results.crosstabs

    @property
    def diagnostics(self) -> Diagnostics:
        return self._results.diagnostics

    @property
    def replication(self) -> Replication | None:
        """None for a model applied as it is, with `replicate=False`, or with too few vertices."""
        return self._results.replication

    @property
    def comparison(self) -> Comparison | None:
        return self._results.comparison

    @property
    def predictions(self) -> Predictions | None:
        return self._results.predictions

    @property
    def states(self) -> pd.DataFrame:
        """The plants in hand, by `state` and `variable`. A vertex counts by its probability.

        A row has the state's `name` and `n_vertices`, the number `n` of values, and their `mean`,
        `sd` and `median`; or, for each `category`, its `share`. With `bootstrap` or `guided`, the
        95 % interval of the mean or the share runs from `lower` to `upper`.
        """
        return self._results.states

    @property
    def transitions(self) -> pd.DataFrame:
        """A row for each `matrix`, `state` and `child_state`, beside the edges that it rests on.

        `n` such edges are expected among the `n_from` that leave the state. The model's
        `probability` is empty where none does. `lower` and `upper` are as in `states`.
        """
        return self._results.transitions

    @property
    def zone_lengths(self) -> pd.DataFrame | None:
        """For sequences, a row a `state`: the `n`, `mean` and `sd` of its runs of Viterbi states.

        `n_censored` of them close a sequence that may have gone on, and count as long as they were
        seen. `fitted_mean` is the model's own, and is empty for a state that is never left.
        """
        return self._results.zone_lengths

    @property
    def description(self) -> Description:
        """The fitted variables as measured, as `describe` gives them by default."""
        return Description(self._results.facts)

    @property
    def methods(self) -> str:
        """A paragraph on this very run for the methods of a paper; its references; the command."""
        return methods(self._results)

    @property
    def checks(self) -> pd.DataFrame:
        """What to distrust: `check`, `subject`, `passed`, `finding`, `remedy` and `severity`."""
        return self._results.verdict.checks

    @property
    def verdict(self) -> str:
        """`sound`; `caveats`: report it with those of `checks`; or `unsound`: do not report it."""
        return self._results.verdict.grade

    @property
    def next_command(self) -> str | None:
        """One whole command that holds every cure. None if there is no fault, or no cure."""
        return self._results.verdict.next_command

    @property
    def steps(self) -> pd.DataFrame:
        """Each `change` that a guided analysis made, with its `reason`. Otherwise it is empty."""
        return self._results.step_table

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json. What does not apply is None."""
        return self._results.summary

    def report(self, path: PathLike | None = None) -> str:
        """The interactive page as text, which is also written to `path` if one is given."""
        from mtg_entropy.analysis.figures import figures_of
        from mtg_entropy.analysis.plant_views import plants_of
        from mtg_entropy.analysis.report import report_html

        results = self._results
        text = "".join(report_html(results, plants_of(results), figures_of(results)))
        if path is not None:
            refuse_to_overwrite([source.path for source in self._results.trees.sources], [path])
            write_text(path, [text])
        return text

    def _repr_html_(self) -> str:
        page = html.escape(self.report())
        style = "width: 100%; height: 860px; border: 0"
        allowed = "allow-scripts allow-downloads"
        return f'<iframe sandbox="{allowed}" style="{style}" srcdoc="{page}"></iframe>'

    def write_to(self, g: Graph, prefix: str = "", *, columns: Iterable[str] = WRITTEN) -> None:
        """Put the three entropies and the Viterbi state on a graph, as `Profiles.write_to` does.

        `columns` may also name `model_entropy` and `support`, where the states were replicated.
        """
        self._results.profile_data.write_to(g, prefix, columns)

    def save(self, folder: PathLike, *, views: bool = True) -> None:
        """Write all results into a folder; without `views`, no picture and no report."""
        save_folder(self._results, folder, views)

    def __repr__(self) -> str:
        return f"<Analysis of {len(self.forest):,} vertices with {self.model.n_states} states>"

    def __str__(self) -> str:
        return printed_summary(self._results)
