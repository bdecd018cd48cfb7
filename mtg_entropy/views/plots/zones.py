"""All the sequences side by side, as strips coloured by zone and by entropy."""

from __future__ import annotations

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mtg_entropy.inference.sequences import Sequences
from mtg_entropy.model.hidden_process import check_sequences
from mtg_entropy.model.profiles import Profiles, data_of
from mtg_entropy.views.colors import color_values
from mtg_entropy.views.plots.figures import FAINT, new_figure

_MOST_STRIPS, _MOST_POSITIONS = 600, 2000


def plot_zones(profiles: Profiles, *, palette: str = "safe") -> Figure:
    """Two panels, with the longest sequence first: Viterbi states, and their marginal entropy.

    Of more than 600 sequences, an even sample is drawn.
    """
    trees, _, _, table = data_of(profiles)
    check_sequences(trees, "A chart of zones")
    (order, bounds), sizes = Sequences.of(trees.parent), np.bincount(trees.tree)
    shown = np.argsort(-sizes, kind="stable")[:: -(-len(sizes) // _MOST_STRIPS)]
    ranks = np.arange(0, sizes.max(), -(-sizes.max() // _MOST_POSITIONS))[:, None]
    rows = np.where(
        ranks < sizes[shown], order[(bounds[shown] + ranks).clip(max=len(order) - 1)], -1
    )
    figure = new_figure(np.clip(2.5 + 0.25 * len(shown), 5, 11), 7)
    panels = figure.subplots(2, sharex=True, sharey=True)
    for ax, name in zip(panels, ("viterbi_state", "marginal_entropy")):
        coloring = color_values(name, table[name].to_numpy(float), palette=palette)
        extent = 0.5, len(shown) + 0.5, 0.5, sizes.max() + 0.5
        pixels = np.vstack([coloring.rgb, np.ones(3)])[rows]
        ax.imshow(pixels, origin="lower", aspect="auto", extent=extent, interpolation="nearest")
        if len(shown) <= 150:
            ax.vlines(
                np.arange(len(shown)) + 0.5, *extent[2:], "white", linewidth=min(60 / len(shown), 2)
            )
        if coloring.colormap is None:
            keys = [Patch(color=color, label=state) for state, color in coloring.legend]
            ax.legend(
                handles=keys,
                title=coloring.title,
                loc="center left",
                bbox_to_anchor=(1, 0.5),
                frameon=False,
                ncols=1 + len(keys) // 13,
            )
        else:
            scale = ScalarMappable(Normalize(*coloring.limits), coloring.colormap)
            figure.colorbar(scale, cax=ax.inset_axes((1.03, 0.1, 0.025, 0.8)), label=coloring.title)
        ax.set_ylabel("Rank, from the base")
        ax.spines[["top", "right"]].set_visible(False)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    sample = f"{len(shown):,} of " if len(shown) < len(sizes) else ""
    panels[1].set_xlabel(f"{sample}{len(sizes):,} sequences, by length")
    if trees.notices:
        figure.supxlabel("Simulated data", color=FAINT, size=8)
    return figure
