"""report.html: the page that an analysis is explored in."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from mtg_entropy.analysis import report_tables
from mtg_entropy.analysis.printed_summary import effect_lines, legend, overlap_words, signatures
from mtg_entropy.analysis.results import Results
from mtg_entropy.errors import counted, listing
from mtg_entropy.model.description import in_words
from mtg_entropy.views import web_page
from mtg_entropy.views.colors import GIVEN_EARLIER, GIVEN_LATER, color_values, state_colors
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.plots.comparison import plot_comparison
from mtg_entropy.views.plots.diagnostics import plot_diagnostics
from mtg_entropy.views.plots.effects import plot_effects
from mtg_entropy.views.plots.figures import detached
from mtg_entropy.views.plots.path import relative_viterbi_profiles
from mtg_entropy.views.plots.selection import plot_selection
from mtg_entropy.views.plots.sequence import plot_sequence
from mtg_entropy.views.plots.transition_diagram import plot_model
from mtg_entropy.views.plots.zones import plot_zones


def report_html(results: Results, segments: Segments, rows: np.ndarray) -> str:
    trees, profiles, model = results.trees, results.profiles, results.model
    diagnostics = results.diagnostics
    with detached():
        figures = {
            "model": plot_model(profiles.model),
            "diagnostics": plot_diagnostics(diagnostics),
        }
        if len(results.criteria) > 1 and results.selection:
            figures["selection"] = plot_selection(results.selection)
        if trees.is_sequences:
            figures["sequence"] = plot_sequence(profiles)
        if trees.is_sequences and trees.n_trees > 1:
            figures["zones"] = plot_zones(profiles)
        if results.has_effects:
            figures["effects"] = plot_effects(profiles)
        if results.comparison:
            figures["comparison"] = plot_comparison(results.comparison)
    colors = [to_hex(color) for color in state_colors(model.n_states)]
    sizes = np.bincount(profiles.table["viterbi_state"], minlength=model.n_states)
    return web_page.render(
        "report.html",
        title=listing((Path(x.name).name for x in trees.sources), 4)
        if trees.sources
        else "A forest",
        notices=trees.notices,
        remarks=trees.remarks,
        losses=trees.losses,
        conclusion=results.conclusion if results.comparison else "",
        given=results.given,
        has_zones=model.occupancy is not None,
        size=trees.size,
        n_states=counted(model.n_states, "state"),
        n_values=int(diagnostics.p_values.notna().sum().sum()) or 1,
        summary=results.summary,
        legend=legend(results),
        verdict=results.verdict,
        steps=results.steps,
        effects=effect_lines(results) if results.has_effects else [],
        is_applied=results.selection is None,
        has_wrong_family=not results.verdict.checks.query(
            "check == 'family' and subject != 'states'"
        )["passed"].all(),
        overlaps=overlap_words(results.replication) if results.replication else [],
        states=zip(colors, in_words(model, sizes, signatures(results))),
        figures={name: web_page.picture(figure) for name, figure in figures.items()},
        tables={table.name: table for table in report_tables.main_tables(results)},
        extras=list(report_tables.extra_tables(results)),
        data=_data(results, segments, rows) | {"stateColors": colors},
    )


def _data(results: Results, segments: Segments, rows: np.ndarray) -> dict[str, Any]:
    trees, _, _, table = results.profile_data
    columns = {
        name: table[name].to_numpy(float, na_value=np.nan)
        for name in (*results.profile_data.written, "model_entropy", "rival_state")
        if name in table
    }
    if results.bootstrap:
        columns["viterbi_support"] = results.bootstrap.vertices["viterbi_support"].to_numpy()
    chances = {
        f"P(state {j})": p.round(3) for j, p in enumerate(results.profile_data.probability.T)
    }
    taken = columns.keys() | chances.keys()
    values = {
        f"{name} (measured)" if name in taken else name: column.to_numpy()
        for name, column in trees.values.items()
    }
    colorings = {name: color_values(name, x) for name, x in (columns | values).items()}
    if results.model.occupancy is not None:
        for name, title in (
            ("conditional_entropy", GIVEN_EARLIER),
            ("children_entropy", GIVEN_LATER),
        ):
            colorings[name] = replace(colorings[name], title=title)
    return {
        "given": ["the parent", "the children"]
        if results.model.occupancy is None
        else ["earlier states", "later states"],
        **web_page.viewer_data(segments, rows, colorings),
        **web_page.vertex_data(
            table.index.to_flat_index(), trees.labels, trees.lines, values | columns | chances
        ),
        "parent": web_page.packed(trees.parent, "i4"),
        "viterbiProfile": web_page.packed(relative_viterbi_profiles(table)),
        "mostUncertain": int(columns["conditional_entropy"].argmax()),
    }
