"""Nodes that draw."""

from __future__ import annotations

import re
from typing import Any

import mtg_entropy as me
from mtg_entropy.forest.source import vertex_name
from mtg_entropy.views.plots.figures import detached, save_figure
from visualea_nodes.boxes import file, items, number
from visualea_nodes.wrapping import node


def figure(filename: str, plot: Any, *arguments: Any, **options: Any) -> tuple[Any]:
    with detached():
        drawn = plot(*arguments, **options)
    if filename:
        save_figure(drawn, filename)
    return (drawn,)


@node
def geometry(
    coordinates: str,
    up: str,
    diameter: str,
    diameter_unit: str,
    length: str,
    angle: float,
    phyllotaxy: float,
    spread: str,
    widen: bool,
) -> tuple[me.Geometry]:
    """For example, type TopDia in diameter and 0.1 in diameter_unit, and wire it to plot plant."""
    words: dict[str, Any] = {"": None, "guess": None, "none": False, "no": False, "yes": True}
    return (
        me.Geometry(
            words.get(coordinates, _listed(coordinates)),
            up or None,
            words.get(diameter, diameter),
            number("diameter_unit", diameter_unit),
            words.get(length, length),
            angle,
            phyllotaxy,
            words.get(spread, spread),
            widen,
        ),
    )


@node
def color_mtg(
    g: Any,
    property: str,
    colormap: str,
    palette: str,
    overwrite: bool,
    limits: Any,
) -> tuple[Any]:
    """For example, wire annotate mtg to it, and draw the result with PlantFrame.plot(gc=False)."""
    me.color_mtg(
        copy := g.copy(), property, overwrite=overwrite, **_colors(colormap, palette, limits)
    )
    return (copy,)


@node
def plantgl_scene(
    g: Any,
    property: str,
    scene: Any,
    colormap: str,
    palette: str,
    limits: Any,
    geometry: me.Geometry | None,
) -> tuple[Any]:
    """For example, wire annotate mtg to it, and wire it to plot3D."""
    colors = _colors(colormap, palette, limits)
    return (me.plantgl_scene(g, property, scene, geometry=geometry, **colors),)


@node
def plot_plant(
    g: Any,
    property: str,
    colormap: str,
    palette: str,
    plant: str,
    azimuth: float,
    elevation: float,
    filename: str,
    limits: Any,
    geometry: me.Geometry | None,
    style: str,
) -> tuple[Any]:
    """For example, wire annotate mtg to it, and type viterbi_state in property."""
    view = _view(plant, azimuth, elevation, geometry) | _colors(colormap, palette, limits)
    return figure(filename, me.plot_plant, g, property, style=style or "shaded", **view)


@node
def save_view(
    g: Any,
    property: str,
    filename: str,
    colormap: str,
    palette: str,
    plant: str,
    azimuth: float,
    elevation: float,
    limits: Any,
    geometry: me.Geometry | None,
    style: str,
    cloud: str,
) -> tuple[str]:
    """For example, wire annotate mtg to it, and choose plant.glb for Blender."""
    view = _view(plant, azimuth, elevation, geometry) | _colors(colormap, palette, limits)
    me.save_view(g, property, file(filename), style=style or None, cloud=cloud or None, **view)
    return (filename,)


@node
def plot_path(profiles: me.Profiles, vertex: Any, filename: str, palette: str) -> tuple[Any]:
    """For example, type 9 in vertex; with several files, the stem and then the id."""
    return figure(
        filename, me.plot_path, profiles, _named(vertex, profiles.table.index), palette=palette
    )


@node
def plot_sequence(
    profiles: me.Profiles,
    filename: str,
    tree: Any,
    variable: str,
    palette: str,
) -> tuple[Any]:
    """For example, tick axes in the node forest, and type 3 in tree."""
    tree = _named(tree, profiles.trees.index)
    return figure(
        filename, me.plot_sequence, profiles, tree, variable=variable or None, palette=palette
    )


@node
def plot_zones(profiles: me.Profiles, filename: str, palette: str, by: str) -> tuple[Any]:
    """For example, type U in within, tick semi_markov, and wire entropy profiles to it."""
    return figure(filename, me.plot_zones, profiles, palette=palette, by=by or None)


@node
def plot_model(model: Any, filename: str, palette: str) -> tuple[Any]:
    """For example, wire fit model to it, and choose model.pdf for a paper."""
    return figure(filename, me.plot_model, model, palette=palette)


@node
def plot_selection(selection: me.Selection, criterion: str, filename: str) -> tuple[Any]:
    """For example, wire the selection of select model to it."""
    return figure(filename, me.plot_selection, selection, criterion or None)


@node
def plot_comparison(comparison: me.Comparison, filename: str, palette: str) -> tuple[Any]:
    """For example, wire compare to it, as the demo groups does."""
    return figure(filename, me.plot_comparison, comparison, palette=palette)


def _listed(text: str) -> list[str]:
    return re.split(r"\s*[,;\n]\s*", text)


def _colors(colormap: str, palette: str, limits: Any) -> dict[str, Any]:
    if isinstance(limits, str) and limits != "shared":
        limits = _listed(limits) if limits else None
    return {"colormap": colormap or None, "palette": palette, "limits": limits}


def _view(plant: Any, azimuth: float, elevation: float, geometry: Any) -> dict[str, Any]:
    plant = None if plant == "" else plant
    return {"plant": plant, "azimuth": azimuth, "elevation": elevation, "geometry": geometry}


def _named(text: Any, index: Any) -> Any:
    """The key that is spelt so."""
    if not isinstance(text, str) or not text:
        return None if text == "" else text
    otherwise = int(text) if text.isdecimal() else text  # a member of a group
    return next((key for key in index if vertex_name(key) == text), otherwise)


@node
def plot_effects(profiles: me.Profiles, filename: str, palette: str) -> tuple[Any, Any]:
    """For example, type plant:random in the box effects of analyze, and wire its profiles here."""
    return *figure(filename, me.plot_effects, profiles, palette=palette), profiles.effects


@node
def plot_states(profiles: me.Profiles, by: str, filename: str, palette: str) -> tuple[Any]:
    """For example, wire the profiles of analyze to it, and type index() in by."""
    return figure(filename, me.plot_states, profiles, items(by), palette=palette)


@node
def describe_plants(forest: me.Forest, by: str, filename: str, palette: str) -> tuple[Any, ...]:
    """For example, wire the node forest to it, type edge() in by, run it, and open the node."""
    found = me.describe(forest, items(by) or None)
    drawn = figure(filename, me.plot_description, found, palette=palette)
    return *drawn, str(found), found.table, found.totals, found.successions
