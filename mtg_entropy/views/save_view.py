"""A coloured plant as a file of any format."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import Colormap

from mtg_entropy.errors import InputError, error_about, listing, unknown
from mtg_entropy.formats.files.atomic_file import refuse_to_overwrite, write_bytes, write_text
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.mtg.flat_graph import FlatGraph, flatten
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.runtime.workers.progress_bars import progress_bar
from mtg_entropy.views import web_page
from mtg_entropy.views.colors import Coloring, Limits
from mtg_entropy.views.geometry.projection import AZIMUTH, ELEVATION
from mtg_entropy.views.geometry.segments import Geometry, Segments
from mtg_entropy.views.gltf import glb
from mtg_entropy.views.mesh import fields_of
from mtg_entropy.views.plots.figures import FIGURE_FORMATS, detached, save_figure
from mtg_entropy.views.plots.plant import colored_segments, plant_figure
from mtg_entropy.views.plots.wood import Look
from mtg_entropy.views.ply import ply_of_wood
from mtg_entropy.views.viewer_data import Vertices, color_data, plant_data, vertex_data

FORMATS = (*FIGURE_FORMATS, ".html", ".glb", ".ply")


def save_view(
    g: Graph,
    property: str,
    path: PathLike,
    *,
    plant: int | str | None = None,
    colormap: str | Colormap | None = None,
    limits: Limits = None,
    palette: str = "safe",
    azimuth: float = AZIMUTH,
    elevation: float = ELEVATION,
    geometry: Geometry | None = None,
    style: str | None = None,
    cloud: PathLike | None = None,
) -> None:
    """Write what `plot_plant` draws, as .png, .svg, .pdf, .html (to turn and zoom), .glb or .ply.

    A figure is shaded, but flat in .svg and .pdf, unless you give its `style`. With the
    `cloud` of the plant's scan, a .ply has its points, each with the values of the nearest wood.
    """
    suffix, flat = Path(path).suffix.lower(), flatten(g)
    if suffix not in FORMATS:
        raise unknown("format", suffix, FORMATS, str(path))
    if style is not None and suffix not in FIGURE_FORMATS:
        raise InputError(f"A style is for {listing(FIGURE_FORMATS)}.", "Leave it out.")
    if cloud is not None and suffix != ".ply":
        raise InputError("A cloud is written as PLY.", "Name a .ply (--out), for CloudCompare.")
    if cloud is not None:
        geometry = replace(geometry or Geometry(), spread=False)
    refuse_to_overwrite([flat.path, None if cloud is None else Path(cloud)], [path])
    segments, coloring = colored_segments(
        flat, property, plant, colormap, limits, palette, geometry
    )
    look = Look(azimuth, elevation, style or ("shaded" if suffix == ".png" else "flat"))
    if suffix == ".glb":
        write_bytes(path, [glb(segments, coloring.rgb, fields_of(flat, segments, property))])
    elif suffix == ".ply":
        wood = segments.as_in_the_file(), coloring, fields_of(flat, segments, property)
        with progress_bar():
            write_bytes(path, ply_of_wood(*wood) if cloud is None else _cloud(flat, cloud, *wood))
    elif suffix == ".html":
        write_text(path, _page(flat, segments, {property: coloring}, look))
    else:
        with detached():
            save_figure(plant_figure(segments, [coloring], look), path, look.dpi)


def _cloud(
    flat: FlatGraph,
    cloud: PathLike,
    segments: Segments,
    coloring: Coloring,
    fields: dict[str, np.ndarray],
) -> Iterator[bytes]:
    from mtg_entropy.views.cloud.colored_cloud import ply_of_cloud

    if segments.is_schematic:
        cause = "has no coordinates, so it cannot be laid in a cloud."
        raise error_about(flat.name, cause, "Give the reconstruction of that scan.")
    return ply_of_cloud(cloud, segments, coloring, fields)


def _page(
    flat: FlatGraph, segments: Segments, colorings: dict[str, Coloring], look: Look
) -> Iterator[str]:
    at = segments.position
    vertices = Vertices(
        ids=flat.ids[at],
        labels=flat.labels[at],
        lines=flat.lines[at],
        parent=pd.Index(at).get_indexer(pd.Index(segments.bearer)),
        is_branch=segments.is_branch,
        fields={name: x.values for name, x in colorings.items()},
    )
    data = plant_data(segments, np.arange(len(at)), look)
    data |= color_data(colorings) | vertex_data(vertices)
    return web_page.render("view.html", data, title=Path(flat.name).name)
