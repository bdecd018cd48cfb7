"""The figures that apply to an analysis. The folder and the report draw on the same ones."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from mtg_entropy.advice.record_features import clocks, year_of_shoots
from mtg_entropy.analysis.results import Results
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.columns import is_whole
from mtg_entropy.model.models import model_from
from mtg_entropy.views.plots.comparison import plot_comparison
from mtg_entropy.views.plots.diagnostics import plot_diagnostics
from mtg_entropy.views.plots.effects import plot_effects
from mtg_entropy.views.plots.figures import detached
from mtg_entropy.views.plots.predictions import plot_predictions
from mtg_entropy.views.plots.selection import plot_selection
from mtg_entropy.views.plots.sequence import plot_sequence
from mtg_entropy.views.plots.state_shares import plot_states, shares_figure
from mtg_entropy.views.plots.transition_diagram import plot_model
from mtg_entropy.views.plots.zones import plot_zones, zones_figure


@detached()
def figures_of(results: Results) -> dict[str, Figure]:
    trees, profiles = results.trees, results.profiles
    year = _year(trees)
    is_rank = any(np.ptp(years - trees.ranks) == 0 for years in year.values())
    found = {
        "model": plot_model(model_from(results.model._replace(is_positional=False))),
        "diagnostics": plot_diagnostics(results.diagnostics),
    }
    if results.model.n_states > 1 and (places := year | ({} if is_rank else _positions(trees))):
        found["places"] = shares_figure(profiles, places)
    if results.crosstabs:
        found["crosstab"] = plot_states(profiles, list(results.crosstabs))
    if len(results.criteria) > 1 and results.selection:
        found["selection"] = plot_selection(results.selection)
    if trees.is_sequences:
        found["sequence"] = plot_sequence(profiles)
    if trees.is_sequences and trees.n_trees > 1:
        found["zones"] = plot_zones(profiles)
        for title, years in year.items():
            if is_whole(years) and not is_rank:
                found["zones_by_year"] = zones_figure(profiles, title, years)
    if results.has_effects:
        found["effects"] = plot_effects(profiles)
    if results.comparison:
        found["comparison"] = plot_comparison(results.comparison)
    if results.predictions:
        found["predictions"] = plot_predictions(results.predictions)
    return found


def _year(trees: Trees) -> dict[str, np.ndarray]:
    """Under its title; or nothing, where the files do not tell it."""
    if not (found := year_of_shoots(trees)) or len(np.unique(found[1][found[1] == found[1]])) < 2:
        return {}
    clock, years = found
    if 90 <= np.nanmax(years) <= 99 and not (abs(years - 50) < 20).any():  # 99 comes before 00
        years = years + np.where(years < 50, 2000, 1900)
    is_said = clock.lower() == "year" or clock not in clocks(trees)  # a column that merely counts
    return {clock if is_said else f"Year, by {clock}": years}


def _positions(trees: Trees) -> dict[str, np.ndarray]:
    found = {"Branching order": trees.orders, "Rank along the axis": trees.ranks}
    return {title: x for title, x in found.items() if np.ptp(x)}
