"""What the viewer in a page is told of the plants, of their colours and of each vertex."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from mtg_entropy.forest.source import vertex_name
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.views.colors import GREY, Coloring
from mtg_entropy.views.geometry.plant_grid import arranged, pages_of
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.plots.wood import Look

_PAGE, _MOST_PAGES = 12, 60  # plants on a page; pages
_MOST_KEYS = 30
_ASPECT = 1.5  # of the viewer


class Choice(NamedTuple):
    """Some plants to show together."""

    name: str
    plants: Sequence[int]
    rule: str = ""  # how they were chosen


class Vertices(NamedTuple):
    """A row each."""

    ids: np.ndarray
    labels: np.ndarray
    lines: np.ndarray
    parent: np.ndarray
    is_branch: np.ndarray
    fields: Mapping[str, np.ndarray]


def single(array: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return array.astype("<f4")


def plant_data(
    segments: Segments, rows: np.ndarray, look: Look, choices: Sequence[Choice] = ()
) -> dict[str, Any]:
    """`rows` gives each segment's row among the vertices, or -1. `choices` head the list."""
    centre = segments.start.mean(axis=0)  # surveyed coordinates are too large for four bytes
    numbers = np.unique(segments.plant).tolist()
    groups = segments.plant_groups or [""] * len(segments.plant_names)
    choices = [*choices, *[Choice("All", numbers)] * (len(numbers) > 1), *_pages(segments)]
    return {
        "segments": {
            "start": single(segments.start - centre),
            "end": single(segments.end - centre),
            "startRadius": single(segments.start_radius),
            "endRadius": single(segments.end_radius),
            "fromFoot": single(segments.from_foot),
            "plant": segments.plant.astype("<i4"),
            "row": rows.astype("<i4"),
        },
        "plants": [
            {"number": n, "name": segments.plant_names[n], "group": groups[n]} for n in numbers
        ],
        "scenes": [_scene(segments, choice, look.view, centre) for choice in choices],
        "azimuth": float(look.azimuth),
        "elevation": float(look.elevation),
        "isSchematic": segments.is_schematic,
        "lengthUnit": segments.unit,
        "mayWiden": bool(segments.may_widen),
        "notes": " ".join(segments.notes),
    }


def _pages(segments: Segments) -> list[Choice]:
    """A few plants of each group at a time."""
    numbers = np.unique(segments.plant)
    page = pages_of(segments, _PAGE)[numbers]
    found = np.unique(page)[:_MOST_PAGES] if np.ptp(page) else ()
    name = "A few of each group" if segments.plant_groups else "A few"
    return [
        Choice(f"{name} ({k} of {len(found)})", numbers[page == x].tolist())
        for k, x in enumerate(found, 1)
    ]


def _scene(
    segments: Segments, choice: Choice, view: np.ndarray, centre: np.ndarray
) -> dict[str, Any]:
    """How far each plant moves from its own place, and where the names go."""
    if not (kept := np.isin(segments.plant, choice.plants)).all():
        segments = replace(segments.take(kept), is_spread=True)
    moved, labels, _ = arranged(segments, view, _ASPECT)
    plants, first = np.unique(segments.plant, return_index=True)
    shifts = moved.start[first] - segments.start[first]
    return {
        "name": choice.name,
        "rule": choice.rule,
        "shifts": dict(zip(plants.tolist(), shifts.tolist())),
        "labels": [[x.text, (x.point - centre).tolist(), x.is_heading] for x in labels],
        "isSpread": bool(segments.is_spread),
    }


def color_data(
    colorings: Mapping[str, Coloring], captions: Mapping[str, str] | None = None
) -> dict[str, Any]:
    found = [
        {"name": name, "caption": (captions or {}).get(name, "")} | _coloring(coloring)
        for name, coloring in colorings.items()
    ]
    return {"colorings": found, "grey": [round(255 * x) for x in GREY]}


def _coloring(coloring: Coloring) -> dict[str, Any]:
    """A million vertices have few colours between them, so each holds only the number of one."""
    codes, palette = pd.factorize(coloring.bytes @ np.array([1 << 16, 1 << 8, 1]))
    keys = [[name, to_hex(color)] for name, color in coloring.legend[:_MOST_KEYS]]
    if (more := len(coloring.legend) - _MOST_KEYS) > 0:
        keys.append([f"and {more} more", "#ffffff"])
    found = {
        "title": coloring.title,
        "codes": codes.astype("u1" if len(palette) <= 256 else "<i4"),
        "palette": palette.astype("<i4"),
        "legend": keys,
        "lacking": coloring.lacking,
    }
    if words := coloring.swelling_in_words:
        found |= {"swelling": np.rint(coloring.swelling * 50).astype("u1"), "swellingWords": words}
    if coloring.colormap is not None:
        ramp = coloring.colormap(np.linspace(0, 1, 17))
        found |= {"limits": coloring.limits, "ramp": list(map(to_hex, ramp))}
    return found


def vertex_data(vertices: Vertices) -> dict[str, Any]:
    ids = vertices.ids
    are_small = ids.dtype.kind == "i" and np.abs(ids).max() < 2**31
    return {
        "ids": ids.astype("<i4") if are_small else list(map(vertex_name, ids)),
        "labels": _column(vertices.labels),
        "lines": vertices.lines.astype("<i4"),
        "parent": vertices.parent.astype("<i4"),
        "isBranch": vertices.is_branch.astype("u1"),
        "fields": [[name, _column(x)] for name, x in vertices.fields.items()],
    }


def _column(values: np.ndarray) -> Any:
    if is_numeric(values):
        return single(values)
    codes, texts = pd.factorize(values)
    return {"codes": codes.astype("<i4"), "texts": list(map(str, texts))}
