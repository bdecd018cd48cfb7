"""From files or graphs to an `Analysis`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from mtg_entropy.analysis.analysis import Analysis
from mtg_entropy.analysis.pipeline import run_analysis
from mtg_entropy.evaluation.groups.membership import By
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.values.missing_codes import Missing
from mtg_entropy.model.models import Model
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.declared import Columns, Definition, Families, SearchOptions, Variables


def analyze(
    source: Any,
    scale: int | str | None = None,
    variables: Variables | None = None,
    n_states: int | Iterable[int] | None = None,
    *,
    families: Families | None = None,
    criterion: str = "bic",
    group_by: Definition | None = None,
    where: Definition | None = None,
    date: str | int | None = None,
    axes: bool = False,
    known_states: Definition | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    model: Model | PathLike | None = None,
    unseen: str = "error",
    start: Model | PathLike | None = None,
    fixed: Iterable[str] = (),
    stationary: bool = False,
    edge_types: bool | Literal["both"] = False,
    left_right: bool = False,
    restarts: int = SearchOptions.restarts,
    max_iterations: int = SearchOptions.max_iterations,
    tolerance: float | None = None,
    bootstrap: int = 0,
    relevance: bool = False,
    crosstab: Iterable[str] = (),
    alternatives: int = 0,
    diagnose: bool = False,
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
    missing: Missing = None,
    replicate: bool = True,
    skip_unreadable: bool = False,
    plants: Any = None,
    compare: By | None = None,
    transitions_by: Definition | None = None,
    columns: Columns | None = None,
    within: int | str | None = None,
    semi_markov: bool | Literal["both"] = False,
    guided: bool = False,
    effects: Sequence[str] | None = None,
    unit: By | None = None,
    blocks: By | None = None,
    state_names: Sequence[str] | None = None,
    check_predictions: bool = False,
    resample: str | None = None,
    relay: Definition | None = None,
    reverse: bool = False,
    complete: bool = False,
    merge: str | None = None,
) -> Analysis:
    """Make the forest, choose and fit a model, and compute the profiles.

    `source` is a path or a pattern, a graph, a list of those, a table, a sequence or a `Forest`.
    What is left out is chosen from the data. `model` is applied as it is, and `start` is refitted;
    both may be paths, and both bring the scale and variables that they were fitted to.

    What is fitted is also replicated, with the smaller sizes, unless `replicate` is False.
    Every model is checked: see `Analysis.verdict`. With `guided`, what you left open is chosen as
    a statistician would: the variables, the cures, and the most states that hold.

    On request: `bootstrap` replicates, the `relevance` of the variables, and a `crosstab` of the
    states against features. `save` then writes them too, and with `alternatives=k` the k best
    restorations of each patch and tree, and with `diagnose` the residuals and distributions.
    `compare` names a feature of the plants, whose groups are compared: see `compare`, also for
    `unit` and `blocks`. Replication deals whole units too. `check_predictions` sets the plants
    against simulated ones. `state_names` gives each state a name, in the order of their numbers.
    `resample` says what the intervals come from: see `bootstrap`. A guided analysis has 40
    replicates unasked.

    The other arguments are those of `read_mtg`, `Forest.from_mtg`, `select`, `fit` and `profiles`.
    """
    return Analysis(run_analysis(source, Options.from_names(locals())))
