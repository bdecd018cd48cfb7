"""report.html: the page that an analysis is explored in."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import to_hex

from mtg_entropy.analysis import report_tables
from mtg_entropy.errors import counted
from mtg_entropy.fitting.selection import LEGEND
from mtg_entropy.model.description import in_words
from mtg_entropy.model.profiles import WRITTEN
from mtg_entropy.views import page
from mtg_entropy.views.colors import color_values, state_colors
from mtg_entropy.views.diagnostics import plot_diagnostics
from mtg_entropy.views.diagram import plot_model
from mtg_entropy.views.figures import detached
from mtg_entropy.views.geometry import Segments
from mtg_entropy.views.path import relative_viterbi_profiles
from mtg_entropy.views.selection import plot_selection
from mtg_entropy.views.sequence import plot_sequence

if TYPE_CHECKING:
    from mtg_entropy.analysis.analysis import Analysis


def report_html(analysis: Analysis, segments: Segments, rows: np.ndarray) -> str:
    forest, profiles, model = analysis.forest, analysis.profiles, analysis.model
    diagnostics = analysis.diagnostics
    with detached():
        figures = {"model": plot_model(model), "diagnostics": plot_diagnostics(diagnostics)}
        if len(analysis._criteria) > 1 and analysis.selection:
            figures["selection"] = plot_selection(analysis.selection)
        if forest._is_sequences:
            figures["sequence"] = plot_sequence(profiles)
    colors = [to_hex(color) for color in state_colors(model.n_states)]
    sizes = np.bincount(profiles.table["viterbi_state"], minlength=model.n_states)
    return page.render(
        "report.html",
        title=", ".join(Path(source.name).name for source in forest._sources[:4]) or "A forest",
        notices=forest._notices,
        size=forest._size,
        n_states=counted(model.n_states, "state"),
        n_values=int(diagnostics.p_values.notna().sum().sum()) or 1,
        summary=analysis.summary,
        legend=LEGEND,
        states=zip(colors, in_words(model._matrices, profiles._evidence.emissions, sizes)),
        figures={name: page.picture(figure) for name, figure in figures.items()},
        tables={table.name: table for table in report_tables.main_tables(analysis)},
        extras=list(report_tables.extra_tables(analysis)),
        data=_data(analysis, segments, rows) | {"stateColors": colors},
    )


def _data(analysis: Analysis, segments: Segments, rows: np.ndarray) -> dict[str, Any]:
    forest, table = analysis.forest, analysis.profiles.table
    results = {name: table[name].to_numpy(float) for name in WRITTEN}
    if analysis.bootstrap:
        results["viterbi_support"] = analysis.bootstrap.vertices["viterbi_support"].to_numpy()
    chances = {f"P(state {j})": p.round(3) for j, p in enumerate(analysis.profiles._probability.T)}
    taken = results.keys() | chances.keys()
    values = {
        f"{name} (measured)" if name in taken else name: column.to_numpy()
        for name, column in forest._values.items()
    }
    colorings = {name: color_values(name, x) for name, x in (results | values).items()}
    return {
        **page.viewer_data(segments, rows, colorings),
        **page.vertex_data(
            table.index.to_flat_index(), forest._labels, forest._lines, values | results | chances
        ),
        "parent": page.packed(forest._parent, "i4"),
        "viterbiProfile": page.packed(relative_viterbi_profiles(table)),
        "mostUncertain": int(results["conditional_entropy"].argmax()),
    }
