"""The shares of the states by group, with a point for each plant."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from mtg_entropy.errors import expect
from mtg_entropy.evaluation.groups.comparison import Comparison
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.figures import FAINT, INK, literal, new_figure, tidy

_IN_A_ROW = 4


def plot_comparison(comparison: Comparison, *, palette: str = "safe") -> Figure:
    """A panel a state: each plant's share, and each group's mean with its 95 % interval."""
    expect(comparison, Comparison, "Pass what compare() returns, or an analysis's `comparison`.")
    by_state, n_groups = comparison.shares.groupby("state"), comparison.plants["group"].nunique()
    rows = -(-len(by_state) // _IN_A_ROW)
    columns = -(-len(by_state) // rows)
    figure = new_figure(max(columns * min(0.6 * n_groups + 0.9, 4), 6), 2.6 * rows + 0.7)
    panels = figure.subplots(rows, columns, squeeze=False)
    for ax, (state, means), color in zip(
        panels.flat, by_state, state_colors(len(by_state), palette)
    ):
        _draw(ax, comparison.plants, f"share_{state}", means, color)
        ax.set_title(f"State {state}, p = {means['p_value'].iloc[0]:.2g}", size=10)
    for ax in panels.flat[len(by_state) :]:
        ax.axis("off")
    for ax in panels[:, 0]:
        ax.set_ylabel("Share of a plant's vertices")
    figure.suptitle(f"States by {literal(comparison.by)}: p = {comparison.p_value:.2g}")
    figure.supxlabel(
        "A point is a plant. Black: the group's mean and its 95 % interval. "
        "The p-values of the states are corrected.",
        color=FAINT,
        size=8,
        wrap=True,
    )
    return figure


def _draw(
    ax: Axes, plants: pd.DataFrame, name: str, means: pd.DataFrame, color: np.ndarray
) -> None:
    for x, row in enumerate(means.itertuples()):
        own = np.sort(plants.loc[plants["group"] == row.group, name])
        beside = (np.arange(len(own)) * 0.618 + 0.5) % 1 * 0.36 - 0.28  # so that none hides another
        ax.scatter(x + beside, own, s=16, color=color, alpha=0.75, linewidths=0, clip_on=False)
        ax.plot([x + 0.22] * 2, [row.lower, row.upper], color=INK, linewidth=1.2)
        ax.plot(x + 0.22, row.estimate, "D", color=INK, markersize=4)
    names = [literal(group, 16) for group in means["group"]]
    is_crowded = max(map(len, names)) > 6 or len(names) > 5
    ax.set_xticks(range(len(names)), names, size=9, rotation=40 * is_crowded)
    ax.set(xlim=(-0.55, len(names) - 0.45), ylim=(0, None))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.3g}%"))
    ax.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    tidy(ax)
