"""Several plants in one picture: in rows across the view, at one scale, with a block a group."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.views.geometry.segments import Segments, boxes

_ONE_ROW, _MOST_LABELS = 8, 200  # plants
_ASPECT = 1.7  # width over height
_LINE = 0.022  # the room for a line of text, as a share of the width


class Label(NamedTuple):
    text: str
    point: np.ndarray  # (3,) the top of the text: its middle, or a heading's left end
    is_heading: bool = False


class Grid(NamedTuple):
    segments: Segments
    labels: list[Label]
    columns: int


def arranged(segments: Segments, view: np.ndarray) -> Grid:
    """Plants that stand at their own places stay there, and only get their labels."""
    plant, numbers = pd.factorize(segments.plant, sort=True)
    if len(numbers) == 1:
        return Grid(segments, [], 1)
    low, high = boxes(segments.start @ view, segments.end @ view, plant)
    feet = np.column_stack([(low[:, 0] + high[:, 0]) / 2, low[:, 1], (low[:, 2] + high[:, 2]) / 2])
    places, headings, columns = feet, list[Label](), min(len(numbers), 12)
    if segments.is_spread:
        groups = [segments.plant_groups[n] if segments.plant_groups else "" for n in numbers]
        places, headings, columns = _places(high - low, np.array(groups, object))
    shift = ((places - feet) @ view.T)[plant]
    names = [Label(segments.plant_names[n], place) for n, place in zip(numbers, places)]
    labels = headings + (names if len(names) <= _MOST_LABELS else [])
    return Grid(
        replace(segments, start=segments.start + shift, end=segments.end + shift),
        [label._replace(point=label.point @ view.T) for label in labels],
        columns,
    )


def _places(extent: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, list[Label], int]:
    """Where the foot of each plant goes, as seen; the headings; and the number of columns."""
    blocks = {name: np.flatnonzero(groups == name) for name in sorted(set(groups))}
    width = 1.1 * max(extent[:, 0].max(), 0.25 * extent[:, 1].max()) or 1.0
    columns = _columns([len(block) for block in blocks.values()], width / (extent[:, 1].max() or 1))
    places, headings, line, y = np.zeros_like(extent), [], _LINE * columns * width, 0.0
    for name, block in blocks.items():
        if name:
            headings.append(Label(name, np.array([-width / 2, y, 0]), is_heading=True))
            y -= line
        for row in np.split(block, range(columns, len(block), columns)):
            y -= extent[row, 1].max()
            places[row, 0], places[row, 1] = width * np.arange(len(row)), y
            y -= 1.3 * line
    return places, headings, columns


def _columns(sizes: list[int], cell_aspect: float) -> int:
    if len(sizes) == 1 and sizes[0] <= _ONE_ROW:
        return sizes[0]
    columns = np.arange(1, max(sizes) + 1)
    rows = np.sum([-(-size // columns) for size in sizes], axis=0)
    return int(columns[np.maximum(columns * cell_aspect, rows * _ASPECT).argmin()])
