"""The wood of a plant on Matplotlib axes, shaded or flat.

We project and sort the segments ourselves. Matplotlib's 3D axes leave most of their frame empty,
and cannot give a line a thickness in the plant's own units.
"""

from __future__ import annotations

from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from mtg_entropy.errors import unknown
from mtg_entropy.views.colors import Coloring
from mtg_entropy.views.geometry.projection import AZIMUTH, ELEVATION, projection
from mtg_entropy.views.geometry.segments import Segments

STYLES = ("shaded", "flat")
_LEAST_RADIUS = 0.004  # inches: a twig then covers a pixel and a half at 200 dpi


class Look(NamedTuple):
    """From where a plant is seen, and how it is drawn."""

    azimuth: float = AZIMUTH
    elevation: float = ELEVATION
    style: str = "shaded"
    dpi: int = 300  # for print

    @property
    def view(self) -> np.ndarray:
        return projection(self.azimuth, self.elevation)


def draw_wood(ax: Axes, segments: Segments, coloring: Coloring, look: Look, inch: float) -> float:
    """Returns the share that was widened. `inch` is one on the page, in the plant's unit."""
    least = max(_LEAST_RADIUS * inch, segments.twig_radius) * segments.may_widen * coloring.swelling
    start = np.column_stack([segments.start @ look.view, np.maximum(segments.start_radius, least)])
    end = np.column_stack([segments.end @ look.view, np.maximum(segments.end_radius, least)])
    if look.style == "shaded":
        from mtg_entropy.views.plots.shading import Wood, shaded

        rgba, extent = shaded(Wood(start, end, segments.from_foot), coloring.rgb, inch / look.dpi)
        image = ax.imshow(rgba, origin="lower", extent=extent)
        image.sticky_edges.x[:] = image.sticky_edges.y[:] = []
        ax.set_autoscale_on(True)
    elif look.style == "flat":
        order = np.argsort(start[:, 2] + end[:, 2], kind="stable")
        polygons, colors = cast(Any, _outlines(start, end)[order]), coloring.rgb[order]
        # A darker rim parts a twig from those behind it.
        ax.add_collection(
            PolyCollection(polygons, facecolors=colors, edgecolors=colors * 0.72, linewidths=0.15)
        )
    else:
        raise unknown("style", look.style, STYLES)
    return float((least > segments.end_radius).mean())


def _outlines(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Each segment as a polygon with round ends, from the x, y, z and radius of those."""
    heading = np.arctan2(end[:, 1] - start[:, 1], end[:, 0] - start[:, 0])[:, None]
    arc = np.linspace(-np.pi / 2, np.pi / 2, 5)
    caps = [
        centre[:, None, :2] + centre[:, None, 3:] * np.stack([np.cos(turn), np.sin(turn)], axis=2)
        for centre, turn in zip((start, end), (heading + arc + np.pi, heading + arc))
    ]
    return np.concatenate(caps, axis=1)
