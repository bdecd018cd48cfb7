"""What is written round a plant: its name, its scale and the key to its colours."""

from __future__ import annotations

from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mtg_entropy.views.colors import GREY, Coloring
from mtg_entropy.views.geometry.plant_grid import Grid
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.plots.figures import INK, literal

_MOST_KEYS = 20
_KEY_WIDTH = 26  # letters in a line of the legend


def draw_key(ax: Axes, grid: Grid, coloring: Coloring, view: np.ndarray) -> None:
    keys = list(coloring.legend[:_MOST_KEYS])
    if len(coloring.legend) > _MOST_KEYS:
        keys += [(f"and {len(coloring.legend) - _MOST_KEYS} more", (1, 1, 1))]
    if pd.isna(coloring.values).any():
        keys += [(coloring.lacking, GREY)]
    handles: list[Artist] = [Patch(color=color) for _, color in keys]
    labels = [_wrapped(name, _KEY_WIDTH) for name, _ in keys]
    if coloring.marks is not None and (coloring.marks >= 0).any():
        handles.append(_ring_the_misfits(ax, grid.segments, coloring.marks, view))
        labels.append("unlike its state")
    if coloring.colormap is None:
        title = _wrapped(coloring.title, _KEY_WIDTH)
        ax.legend(
            handles, labels, title=title, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False
        )
        return
    scale = ScalarMappable(Normalize(*coloring.limits), coloring.colormap)
    # Under another panel, a bar in the layout would stand beyond that panel's legend.
    is_under_a_legend = any(other.get_legend() for other in ax.figure.axes)
    bar = ax.inset_axes((1.03, 0.2, 0.02, 0.62)) if is_under_a_legend else None
    shape: dict[str, Any] = {} if bar else {"shrink": 0.65, "aspect": 22, "pad": 0.02}
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10])
    ax.figure.colorbar(scale, bar, ax, label=_wrapped(coloring.title, 45), ticks=ticks, **shape)
    if keys:
        ax.legend(
            handles, labels, loc="upper left", bbox_to_anchor=(1, 0.1), frameon=False, fontsize=8
        )


def write_labels(ax: Axes, grid: Grid, view: np.ndarray) -> None:
    if not grid.labels and np.ptp(grid.segments.plant) == 0:
        ax.set_title(_wrapped(grid.segments.plant_title(grid.segments.plant[0]), 40), size=10)
    for text, point, is_heading in grid.labels:
        ax.update_datalim([place := (point @ view)[:2]])
        ax.annotate(
            _wrapped(text, 60 if is_heading else max(130 // grid.columns, 5)),
            place,
            (0, 2 if is_heading else -4),
            textcoords="offset points",
            ha="left" if is_heading else "center",
            va="bottom" if is_heading else "top",
            size=10 if is_heading or grid.columns <= 4 else 7,
            weight="bold" if is_heading else "normal",
            annotation_clip=False,
        )


def draw_scale_bar(ax: Axes, size: float, unit: str) -> None:
    """Few files say what their unit is. The bar lies under the plant, where it hides nothing."""
    power = 10 ** np.floor(np.log10(size / 5))
    length = max(step * power for step in (1, 2, 5) if step * power <= size / 5 * 1.001)
    left, bottom = ax.dataLim.x0, ax.dataLim.y0 - 0.04 * size
    ax.plot([left, left + length], [bottom] * 2, color=INK, linewidth=1.6, solid_capstyle="butt")
    words = f"{length:g} {literal(unit)}" if unit else f"{length:g}, in the file's unit"
    ax.annotate(words, (left, bottom), (0, -4), textcoords="offset points", va="top", size=8)


def _wrapped(name: object, width: int) -> str:
    """On as many lines as it needs."""
    return fill(literal(name, 200), width, replace_whitespace=False, expand_tabs=False)


def _ring_the_misfits(ax: Axes, segments: Segments, marks: np.ndarray, view: np.ndarray) -> Artist:
    """Each on the middle one of its segments."""
    places = pd.Series(np.flatnonzero(marks >= 0)).groupby(marks[marks >= 0])
    middle = places.quantile(0.5, "lower").to_numpy(int)
    x, y, _ = ((segments.start[middle] + segments.end[middle]) / 2 @ view).T
    return ax.scatter(x, y, 70, facecolors="none", edgecolors="black", linewidths=1.1, zorder=3)
