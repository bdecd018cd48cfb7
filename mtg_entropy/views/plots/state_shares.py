"""Where the states lie: their shares by year, by order, by rank, or by any expression."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from mtg_entropy.errors import InputError
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.recipe import Definition
from mtg_entropy.formats.values.columns import as_years, is_numeric, is_whole, plain
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.model.description import number
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.figures import FAINT, literal, new_figure, tidy

_MOST_BARS, _CLASSES, _FEW = 30, 10, 10


def plot_states(
    profiles: Profiles, by: Definition | Sequence[Definition], *, palette: str = "safe"
) -> Figure:
    """A bar for each value of an expression, such as "order()", cut into the shares of the states.

    A vertex counts in each state by its probability. Dates go by year, and many numbers by classes.
    Several expressions get a panel each.
    """
    trees, listed = data_of(profiles).trees, [by] if isinstance(by, str) or callable(by) else by
    if not (isinstance(listed, Sequence) and listed):
        raise InputError('Say what to draw the states by, such as "order()" or a feature.')
    titles = [x if isinstance(x, str) else getattr(x, "__name__", "") for x in listed]
    return shares_figure(profiles, {t: look_up(trees, x) for t, x in zip(titles, listed)}, palette)


def shares_figure(
    profiles: Profiles, columns: Mapping[str, np.ndarray], palette: str = "safe"
) -> Figure:
    data = data_of(profiles)
    bars = {title: _bars(column) for title, column in columns.items()}
    colors, n_rows = state_colors(len(data.names), palette), ceil(len(bars) / 3)
    widths = [min(len(names), 20) + 4 for _, names in bars.values()]
    widths = [max(widths[k::3]) for k in range(min(len(bars), 3))]
    figure = new_figure(np.clip(0.33 * sum(widths), 4, 10.5) + 2, 3.4 * n_rows)
    panels = figure.subplots(n_rows, len(widths), squeeze=False, sharey=True, width_ratios=widths)
    for ax, (title, (codes, names)) in zip(panels.flat, bars.items()):
        _draw(ax, codes, names, data.probability, colors)
        ax.set_xlabel(literal(title))
    for ax in panels.flat[len(bars) :]:
        ax.axis("off")
    for ax in panels[:, 0]:
        ax.set_ylabel("Share of the vertices")
    keys = [Patch(color=c, label=literal(x)) for c, x in zip(colors, labelled(data.names))]
    figure.legend(handles=keys, loc="outside right center", frameon=False, fontsize=9)
    remark = f"Above: the number of vertices. A bar of fewer than {_FEW} is pale."
    figure.supxlabel("Simulated data. " * bool(data.trees.notices) + remark, color=FAINT, size=8)
    return figure


def _bars(column: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The bar of each vertex, and the name of each bar."""
    if not is_numeric(column) and (years := as_years(column)) is not None:
        column = years if pd.Series(years).nunique() > 1 else column
    codes, values = pd.factorize(column, sort=True)
    names = [str(plain(x)) for x in values]
    if is_numeric(column) and len(values) > _MOST_BARS:
        if is_whole(column):
            firsts = np.arange(values[0], values[-1] + 1, step := np.ptp(values) // _MOST_BARS + 1)
            names = [f"{x:.0f}" + f"–{x + step - 1:.0f}" * int(step > 1) for x in firsts]
        else:
            firsts = np.unique(np.nanquantile(column, np.arange(_CLASSES) / _CLASSES))
            names = [f"{number(a)}–{number(b)}" for a, b in zip(firsts, [*firsts[1:], values[-1]])]
        codes = np.where(codes < 0, -1, np.searchsorted(firsts, column, "right") - 1)
    elif is_numeric(column) and not is_whole(column):
        names = list(map(number, values))
    is_full = np.bincount(codes + 1, minlength=len(names) + 1)[1:] >= _FEW
    tail = len(names) - is_full[::-1].argmax()
    if is_numeric(column) and is_whole(column) and len(names) - tail > 2:  # as a few long axes give
        codes, names = codes.clip(max=tail), [*names[:tail], names[tail].split("–")[0] + "+"]
    return np.where(codes < 0, len(names), codes), names + ["no value"] * bool((codes < 0).any())


def _draw(
    ax: Axes, codes: np.ndarray, names: list[str], probability: np.ndarray, colors: np.ndarray
) -> None:
    x, sizes = np.arange(len(names)), np.bincount(codes, minlength=len(names))
    shares = np.array([np.bincount(codes, p, len(x)) for p in probability.T]) / sizes.clip(min=1)
    for share, top, color in zip(shares, shares.cumsum(axis=0), colors):
        pale = np.where(sizes[:, None] < _FEW, 0.55 + 0.45 * color, color)
        ax.bar(x, share, 0.86, top - share, color=pale)
    is_crowded, step = len(x) > 8, ceil(len(x) / 40)
    is_long = len(x) * max(map(len, names)) > 40
    ax.set_xticks(x[::step], [literal(n, 18) for n in names[::step]], size=8, rotation=90 * is_long)
    for at, size in zip(x, sizes) if step == 1 else ():
        style: Any = {"ha": "center", "va": "bottom", "size": 7, "rotation": 90 * is_crowded}
        ax.annotate(f"{size:,}", (at, 1), (0, 2), textcoords="offset points", color=FAINT, **style)
    ax.set(xlim=(-0.6, len(x) - 0.4), ylim=(0, 1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    tidy(ax)
