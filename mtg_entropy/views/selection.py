"""The criteria against the number of states."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtg_entropy.errors import expect
from mtg_entropy.fitting.selection import SIGNS, Selection, checked_criterion
from mtg_entropy.views.figures import figure_of, new_figure, tidy


def plot_selection(
    selection: Selection, criterion: str | None = None, *, ax: Axes | None = None
) -> Figure:
    """A panel for each criterion, with a ring round its choice; or one criterion alone.

    On `ax`, the criterion is by default the one that made the selection.
    """
    expect(selection, Selection, "Pass what select() returns, or the `selection` of an analysis.")
    if ax is None and criterion is None:
        figure = new_figure(9, 5.6)
        for panel, name in zip(figure.subplots(2, 2).flat, SIGNS):
            plot_selection(selection, name, ax=panel)
        return figure
    name, table = checked_criterion(criterion or selection.criterion), selection.table
    ax = ax or new_figure(5, 3.4).subplots()
    values = table[name].replace(np.inf, np.nan)
    for by_type, label, color in (
        (False, "one matrix", "#0072b2"),
        (True, "edge types", "#d55e00"),
    ):
        if (kind := (table["edge_types"] == by_type).to_numpy()).any():
            ax.plot(table.index[kind], values[kind], "o-", color=color, label=label, markersize=4)
    best = int(np.argmax(SIGNS[name] * table[name].to_numpy()))
    ax.plot(
        table.index[best], values.iloc[best], "o", markersize=12, color="#d0101f", fillstyle="none"
    )
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlabel("Number of states")
    ax.margins(0.07)
    title = "ICL-BIC" if name == "icl" else name.upper()
    tidy(ax, f"{title} ({'higher' if SIGNS[name] > 0 else 'lower'} is better)")
    if table["edge_types"].nunique() > 1:
        ax.legend(frameon=False)
    return figure_of(ax)
