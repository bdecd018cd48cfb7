"""The views in the folder of results."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from mtg_entropy.analysis.report import report_html
from mtg_entropy.analysis.results import Results
from mtg_entropy.formats.files.atomic_file import Writers, write_text
from mtg_entropy.views.colors import GIVEN_EARLIER, color_values
from mtg_entropy.views.geometry.whole_forest import has_plants, segments_of_forest
from mtg_entropy.views.plots.comparison import plot_comparison
from mtg_entropy.views.plots.effects import plot_effects
from mtg_entropy.views.plots.figures import detached, save_figure
from mtg_entropy.views.plots.plant import plant_figure
from mtg_entropy.views.plots.sequence import plot_sequence
from mtg_entropy.views.plots.zones import plot_zones


def pictures(results: Results) -> Writers:
    trees, table, figures = results.trees, results.profiles.table, {}
    segments, rows = segments_of_forest(trees, results.plant_groups)
    with detached():
        if has_plants(trees):
            names = ("conditional_entropy", "viterbi_state")
            colorings = [
                color_values(name, table[name].to_numpy(float)).take(rows) for name in names
            ]
            if results.model.occupancy is not None:
                colorings[0] = replace(colorings[0], title=GIVEN_EARLIER)
            figures["plant.png"] = plant_figure(segments, colorings)
        if trees.is_sequences:
            figures["sequence.png"] = plot_sequence(results.profiles)
        if trees.is_sequences and trees.n_trees > 1:
            figures["zones.png"] = plot_zones(results.profiles)
        if results.has_effects:
            figures["effects.png"] = plot_effects(results.profiles)
        if results.comparison:
            figures["comparison.png"] = plot_comparison(results.comparison)
    writers: Writers = {name: partial(save_figure, figure) for name, figure in figures.items()}
    return writers | {
        "report.html": partial(write_text, pieces=[report_html(results, segments, rows)])
    }
