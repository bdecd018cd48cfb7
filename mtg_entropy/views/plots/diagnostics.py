"""Observed against fitted distributions, by variable and state."""

from __future__ import annotations

from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mtg_entropy.evaluation.diagnostics import Diagnostics, histograms_of
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.figures import INK, literal, new_figure
from mtg_entropy.views.plots.path import label_positions


def plot_diagnostics(diagnostics: Diagnostics, *, palette: str = "safe") -> Figure:
    """A row a variable and a column a state: observed shares as bars, fitted ones in black.

    Each state has a range of its own. A last column sets the pseudo-residuals against the
    Gaussian that they should follow.
    """
    (table, state_names), residuals = histograms_of(diagnostics), diagnostics.residuals
    names, n_states = table["variable"].unique(), len(state_names)
    colors, has_residuals = state_colors(n_states, palette), residuals.notna().any(axis=None)
    columns = n_states + has_residuals
    width, height = min(2.1 * columns, 20) + 0.6, 1.55 * len(names) + 0.55
    figure = new_figure(width, height, is_fitted=False)
    margins = {"left": 0.7 / width, "right": 1 - 0.15 / width, "bottom": 0.3 / height}
    figure.subplots_adjust(**margins, top=1 - 0.55 / height, wspace=0.27, hspace=0.24)
    for name, panels in zip(names, figure.subplots(len(names), columns, squeeze=False)):
        for state, shares in table[table["variable"] == name].groupby("state"):
            _draw_shares(panels[state], shares, colors[state])
        panels[0].set_ylabel(literal(name, 16), size=9)
        if has_residuals:
            _draw_residuals(panels[-1], residuals[name].dropna().to_numpy())
    for ax, title in zip(figure.axes[:columns], [*labelled(state_names), "residuals"]):
        ax.set_title(fill(literal(title, 50), 24), size=9)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=7)
    return figure


def _draw_shares(ax: Axes, shares: pd.DataFrame, color: np.ndarray) -> None:
    if shares["upper"].isna().all():
        x = np.arange(len(shares))
        ax.bar(x, shares["observed"], color=color)
        ax.plot(x, shares["fitted"], "_", color=INK, markersize=8)
        label_positions(
            ax, [str(plain(value))[: 24 // min(len(x), 4)] for value in shares["value"]], most=5
        )
    else:
        edges = np.append(shares["value"].to_numpy(float), shares["upper"].iloc[-1])
        ax.stairs(shares["observed"], edges, fill=True, color=color)
        ax.plot((edges[1:] + edges[:-1]) / 2, shares["fitted"], color=INK, linewidth=1)
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.yaxis.set_major_locator(MaxNLocator(3))


def _draw_residuals(ax: Axes, residuals: np.ndarray) -> None:
    if not len(residuals):
        ax.axis("off")
        return
    z = np.linspace(-4.25, 4.25, 69)
    ax.hist(residuals.clip(-4, 4), bins=z[::4].tolist(), density=True, color="#bbbbbb")
    ax.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), color=INK, linewidth=1)
    ax.yaxis.set_major_locator(MaxNLocator(3))
