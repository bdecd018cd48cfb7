"""The views in the folder of results."""

from __future__ import annotations

from functools import partial

from mtg_entropy.analysis.figures import figures_of
from mtg_entropy.analysis.first_picture import first_picture
from mtg_entropy.analysis.plant_views import plants_of
from mtg_entropy.analysis.report import report_html
from mtg_entropy.analysis.results import Results
from mtg_entropy.formats.files.atomic_file import Writers, write_text
from mtg_entropy.views.geometry.whole_forest import has_plants
from mtg_entropy.views.plots.figures import save_figure

_IN_THE_REPORT_ALONE = ("model", "diagnostics", "places", "selection")


def pictures(results: Results) -> Writers:
    figures = figures_of(results)  # before the plants, or both would need their memory at once
    plants = plants_of(results)
    page = report_html(results, plants, figures)
    if has_plants(results.trees):
        figures = {"plant": first_picture(results, plants)} | figures
    alone = (*_IN_THE_REPORT_ALONE, *["description"] * results.has_states)
    writers: Writers = {
        f"{name}.png": partial(save_figure, figure)
        for name, figure in figures.items()
        if name not in alone
    }
    return writers | {"report.html": partial(write_text, pieces=page)}
