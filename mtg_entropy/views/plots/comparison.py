"""A comparison of groups: a row for each of its tests, with a point for each unit."""

from __future__ import annotations

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import FuncFormatter

from mtg_entropy.evaluation.groups.comparison import Comparison, findings_of
from mtg_entropy.evaluation.groups.findings import SUBJECTS, Findings, is_significant, p_words
from mtg_entropy.evaluation.groups.letters import letters
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.figures import FAINT, INK, literal, new_figure, tidy

_MANY = 25  # groups: more need a whole row for their names


def plot_comparison(comparison: Comparison, *, palette: str = "safe") -> Figure:
    """The share of each state; then the transitions, measures and totals that differ most.

    Each group has its units, and its mean with a 95 % interval. Groups that share no letter differ.
    """
    found = findings_of(comparison)
    G, J = found.design.groups.size, found.model.n_states
    columns = 4 if G <= 7 else 3 if G <= _MANY else 1
    shown = {test: found.clearest(test)[:columns] for test in found.tests.index}
    shown = {test: x for test, x in (shown | {"shares": list(range(J))}).items() if x}
    columns = min(columns, max(map(len, shown.values())))
    rows = [-(-len(x) // columns) for x in shown.values()]
    is_crowded = G > 5 or max(len(str(x)) for x in found.design.groups.levels) * G > 20
    heights = [n * (2.85 if is_crowded else 2.4) + 0.3 for n in rows]
    width = columns * min(0.3 * G + 1.9, 6) if G <= _MANY else 0.12 * G + 3
    figure = new_figure(max(width, 6.5), sum(heights) + 0.7)
    parts = figure.subfigures(len(shown), squeeze=False, height_ratios=heights)[:, 0]
    colors = state_colors(J, palette)
    for part, (test, quantities), n in zip(parts, shown.items(), rows):
        _heading(part, found, test, len(quantities))
        panels = part.subplots(n, columns, squeeze=False).ravel()
        for ax, quantity in zip(panels, quantities):
            state = found.quantities.names["state"][quantity]
            _draw(
                ax, found, quantity, FAINT if pd.isna(state) else colors[state] * 0.88, is_crowded
            )
        for ax in panels[len(quantities) :]:
            ax.axis("off")
    figure.suptitle(f"By {literal(comparison.by)}", weight="bold")
    figure.supxlabel(
        f"Points are whole {literal(found.design.units.plural)}. Black: the mean and its 95 % "
        "interval. Groups that share no letter differ. All p-values are corrected together.",
        color=FAINT,
        size=8,
        wrap=True,
    )
    return figure


def _heading(part: SubFigure, found: Findings, test: str, n_shown: int) -> None:
    count = len(found.clearest(test))
    choice = f" (the clearest {n_shown} of {count})" if count > n_shown else ""
    words = f"{SUBJECTS[test].capitalize()}{choice}: {p_words(found.tests['p_value'][test])}"
    part.suptitle(words, x=0.01, ha="left", size=11)


def _draw(ax: Axes, found: Findings, quantity: int, color: object, is_crowded: bool) -> None:
    means, group = found.means.loc[[quantity]], found.design.by_unit(found.design.groups)
    values, weights = (x[:, quantity] for x in (found.quantities.values, found.quantities.weights))
    size, alpha = (14, 0.75) if len(group) <= 100 else (5, 0.45)
    units = pd.DataFrame({"group": group, "value": values})[weights > 0].sort_values("value")
    rank = units.groupby("group").cumcount()
    beside = (rank * 0.618 + 0.5) % 1 * 0.4 - 0.32  # so that none hides another
    heights = units["value"].clip(means["least"].iloc[0], means["most"].iloc[0])
    ax.scatter(units["group"] + beside, heights, s=size, color=color, alpha=alpha, linewidths=0)
    places = np.arange(len(means)) + 0.22
    ax.vlines(places, means["lower"], means["upper"], color=INK, linewidth=1.2)
    ax.plot(places, means["estimate"], "D", color=INK, markersize=3.5)
    p_value, title = means["p_value"].iloc[0], found.title(quantity)
    title = fill(literal(title[0].upper() + title[1:], 110), 29 + len(means))
    weight = "bold" if is_significant(p_value) else "normal"
    ax.set_title(
        title if np.isnan(p_value) else f"{title}\n{p_words(p_value)}", size=9, weight=weight
    )
    if is_significant(p_value):
        ax.set_ylim(top=ax.get_ylim()[1] + 0.13 * np.ptp(ax.get_ylim()))
        for x, text in enumerate(letters(found, quantity)):
            text = f"{text[0]}–{text[-1]}" if len(text) > 3 and text in "abcdefghijklmnop" else text
            ax.text(
                x, 0.99, text, transform=ax.get_xaxis_transform(), ha="center", va="top", size=8
            )
    slant: Any = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    if len(means) > _MANY:
        slant = {"rotation": 90}
    ax.set_xticks(range(len(means)), [literal(x, 14) for x in means["group"]], size=8, **slant)
    ax.set_xlim(-0.55, len(means) - 0.45)
    ax.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    ax.tick_params(axis="y", labelsize=8)
    if found.is_share(quantity):
        ax.yaxis.set_major_formatter(
            FuncFormatter(lambda y, _: f"{100 * y:.3g} %" if -1e-9 < y < 1 + 1e-9 else "")
        )
    tidy(ax)
