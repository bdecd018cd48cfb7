"""Where the states lie: their shares by year, by order, by rank, or by any expression."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mtg_entropy.description.classes import FEW, shares_by
from mtg_entropy.errors import InputError
from mtg_entropy.forest.identity import classes_by
from mtg_entropy.forest.unit_names import unit_name
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.options.declared import Definition
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.figures import FAINT, literal, new_figure
from mtg_entropy.views.plots.share_bars import draw_shares


def plot_states(
    profiles: Profiles, by: Definition | Sequence[Definition], *, palette: str = "safe"
) -> Figure:
    """A bar for each value of an expression, such as "order()", cut into the shares of the states.

    A vertex counts in each state by its probability. Many dates or numbers go by classes.
    Several expressions get a panel each.
    """
    trees, listed = data_of(profiles).trees, [by] if isinstance(by, str) or callable(by) else by
    if not (isinstance(listed, Sequence) and listed):
        raise InputError('Say what to draw the states by, such as "order()" or a feature.')
    titles = [x if isinstance(x, str) else getattr(x, "__name__", "") for x in listed]
    return shares_figure(
        profiles, {t: classes_by(trees, x) for t, x in zip(titles, listed)}, palette
    )


def shares_figure(
    profiles: Profiles, columns: Mapping[str, np.ndarray], palette: str = "safe"
) -> Figure:
    data = data_of(profiles)
    units = unit_name(data.trees).several
    bars = {title: shares_by(column, data.probability) for title, column in columns.items()}
    colors, n_rows = state_colors(len(data.names), palette), ceil(len(bars) / 3)
    widths = [min(len(x.names), 20) + 4 for x in bars.values()]
    widths = [max(widths[k::3]) for k in range(min(len(bars), 3))]
    figure = new_figure(np.clip(0.33 * sum(widths), 4, 10.5) + 2, 3.4 * n_rows)
    panels = figure.subplots(n_rows, len(widths), squeeze=False, sharey=True, width_ratios=widths)
    for ax, (title, found) in zip(panels.flat, bars.items()):
        draw_shares(ax, found, colors)
        ax.set_xlabel(literal(title))
    for ax in panels.flat[len(bars) :]:
        ax.axis("off")
    for ax in panels[:, 0]:
        ax.set_ylabel(f"Share of the {units}")
    keys = [Patch(color=c, label=literal(x)) for c, x in zip(colors, labelled(data.names))]
    figure.legend(handles=keys, loc="outside right center", frameon=False, fontsize=9)
    remark = f"Above: the number of {units}. A bar of fewer than {FEW} is pale."
    figure.supxlabel("Simulated data. " * bool(data.trees.notices) + remark, color=FAINT, size=8)
    return figure
