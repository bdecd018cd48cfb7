"""The coloured plant, as a Matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.figure import Figure

from mtg_entropy.errors import InputError
from mtg_entropy.formats.mtg.flat_graph import FlatGraph, flatten
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.views.colors import Coloring, Limits, color_property
from mtg_entropy.views.geometry.plant_grid import Grid, arranged
from mtg_entropy.views.geometry.projection import AZIMUTH, ELEVATION
from mtg_entropy.views.geometry.segments import Geometry, Segments, segments_of
from mtg_entropy.views.plots.figures import FAINT, figure_of, literal, new_figure
from mtg_entropy.views.plots.plant_key import draw_key, draw_scale_bar, write_labels
from mtg_entropy.views.plots.wood import Look, draw_wood


def plot_plant(
    g: Graph,
    property: str = "conditional_entropy",
    *,
    plant: int | str | None = None,
    colormap: str | Colormap | None = None,
    limits: Limits = None,
    palette: str = "safe",
    azimuth: float = AZIMUTH,
    elevation: float = ELEVATION,
    geometry: Geometry | None = None,
    ax: Axes | None = None,
    style: str = "shaded",
) -> Figure:
    """Draw a graph in 3D, coloured by a property of any scale. A vertex with no value is grey.

    Args:
        g: Our graph or openalea.mtg's.
        property: Numbers or text; also "class", "label" and "edge_type".
        plant: One plant, by its label or its number from 0. Colours stay those of the whole.
        colormap: For numbers: any of Matplotlib's. By default blue to red, as in the paper.
        limits: The values at its two ends, or "shared" for one scale across the three entropies.
        palette: For states and text: "safe" for colour-blind readers, or "paper".
        azimuth: How far the viewer has walked round the plant, in degrees.
        elevation: How far above the horizon the viewer is, in degrees.
        geometry: Overrides the guesses about coordinates, diameters and the sketch.
        ax: Ordinary axes to draw on.
        style: "shaded", where the wood is an image; or "flat", which is all vectors.
    """
    segments, coloring = colored_segments(
        flatten(g), property, plant, colormap, limits, palette, geometry
    )
    look = Look(azimuth, elevation, style)
    if ax is None:
        return plant_figure(segments, [coloring], look)
    if ax.name != "rectilinear":
        raise InputError("plot_plant makes its own projection.", "Pass ordinary axes, not 3D ones.")
    inches = np.array(ax.get_position().size) * figure_of(ax).get_size_inches()
    _draw(ax, arranged(segments, look.view), coloring, look, inches)
    ax.set_xlabel("Schematic" if segments.is_schematic else "", color=FAINT, size=8)
    return figure_of(ax)


def colored_segments(
    flat: FlatGraph,
    property: str,
    plant: int | str | None,
    colormap: str | Colormap | None,
    limits: Limits,
    palette: str,
    geometry: Geometry | None,
) -> tuple[Segments, Coloring]:
    coloring = color_property(flat, property, colormap, limits, palette)
    segments = segments_of(flat, geometry).of_plant(plant)
    return segments, coloring.take(segments.position)


def plant_figure(segments: Segments, colorings: Sequence[Coloring], look: Look) -> Figure:
    """One panel a colouring, in a figure shaped like the plant."""
    grid = arranged(segments, look.view)
    across, up = _size(grid.segments, look.view)
    aspect = float(np.clip(across / up, 0.3, 6))
    rows, columns = (len(colorings), 1) if aspect > 1.5 else (1, len(colorings))
    width = min(6.5 * aspect, 11 / columns)
    inches = np.array([width, max(width / aspect, 2.6)])
    key = 2.5 if any(x.legend for x in colorings) else 1.2
    figure = new_figure(max(columns * (width + key), 5.5), rows * (inches[1] + 0.4) + 0.4)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    widened = [_draw(ax, grid, x, look, inches) for ax, x in zip(panels, colorings)]
    for ax in panels:  # a key then starts where the layout expects it, and is never cut
        ax.set_anchor("E")
    remarks = list(segments.notes)
    if (share := max(widened)) and not segments.is_schematic:
        remarks.append(f"{max(share, 0.01):.0%} of the segments are widened, to 0.2 mm on paper.")
    remarks += dict.fromkeys(x.swelling_in_words for x in colorings if share)
    if caption := " ".join(filter(None, remarks)):
        figure.supxlabel(literal(caption, 800), color=FAINT, size=8, wrap=True)
    return figure


def _size(segments: Segments, view: np.ndarray) -> np.ndarray:
    """Across and up, as seen."""
    extent = np.ptp(np.vstack([segments.start, segments.end]) @ view, axis=0)[:2]
    return extent + (2 * segments.start_radius.max() or 1.0)


def _draw(ax: Axes, grid: Grid, coloring: Coloring, look: Look, inches: np.ndarray) -> float:
    """Returns the share of the segments that was widened."""
    size = _size(grid.segments, look.view)
    widened = draw_wood(ax, grid.segments, coloring, look, (size / inches).max())
    write_labels(ax, grid, look.view)
    if not grid.segments.is_schematic:
        draw_scale_bar(ax, max(size[1], size[0] / 2), grid.segments.unit)
    ax.set(aspect="equal", xmargin=0.02, ymargin=0.02, xticks=[], yticks=[], frame_on=False)
    ax.autoscale_view()
    draw_key(ax, grid, coloring, look.view)
    return widened
