"""The views in the folder of results."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from mtg_entropy.analysis.folder import Writers
from mtg_entropy.analysis.report import report_html
from mtg_entropy.files.output import write_text
from mtg_entropy.views.colors import color_values
from mtg_entropy.views.figures import detached, save_figure
from mtg_entropy.views.plant import plant_figure
from mtg_entropy.views.sequence import plot_sequence
from mtg_entropy.views.stand import has_plants, stand_of

if TYPE_CHECKING:
    from mtg_entropy.analysis.analysis import Analysis


def pictures(analysis: Analysis) -> Writers:
    forest, table, figures = analysis.forest, analysis.profiles.table, {}
    segments, rows = stand_of(forest)
    with detached():
        if has_plants(forest):
            names = ("conditional_entropy", "viterbi_state")
            colorings = [
                color_values(name, table[name].to_numpy(float)).take(rows) for name in names
            ]
            figures["plant.png"] = plant_figure(segments, colorings)
        if forest._is_sequences:
            figures["sequence.png"] = plot_sequence(analysis.profiles)
    writers: Writers = {name: partial(save_figure, figure) for name, figure in figures.items()}
    return writers | {
        "report.html": partial(write_text, pieces=[report_html(analysis, segments, rows)])
    }
