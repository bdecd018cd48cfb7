"""Several plants in one picture: in rows across the view, at one scale, with a block a group."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.views.geometry.segments import Segments, boxes

_ONE_ROW, _MOST_LABELS = 8, 200  # plants
_ABREAST = 4  # groups: more would leave no room for their headings
_LINE = 0.022  # the room for a line of text, as a share of the width


class Label(NamedTuple):
    text: str
    point: np.ndarray  # (3,) the top middle of a name, or the bottom left of a heading
    is_heading: bool = False


class Grid(NamedTuple):
    segments: Segments
    labels: list[Label]
    columns: int


def arranged(segments: Segments, view: np.ndarray, aspect: float = 1.7) -> Grid:
    """Plants that stand at their own places stay there, and only get their labels.

    `aspect` is the width of the picture over its height.
    """
    plant, numbers = pd.factorize(segments.plant, sort=True)
    if len(numbers) == 1:
        return Grid(segments, [], 1)
    low, high = boxes(segments.start @ view, segments.end @ view, plant)
    feet = np.column_stack([(low[:, 0] + high[:, 0]) / 2, low[:, 1], (low[:, 2] + high[:, 2]) / 2])
    places, headings, columns = feet, list[Label](), min(len(numbers), 12)
    if segments.is_spread:
        groups = [segments.plant_groups[n] if segments.plant_groups else "" for n in numbers]
        places, headings, columns = _places(high - low, np.array(groups, object), aspect)
    shift = ((places - feet) @ view.T)[plant]
    bases = segments.start[np.unique(plant, return_index=True)[1]] @ view
    under_bases = places + (bases - feet) * [1, 0, 0]
    names = [Label(segments.plant_names[n], place) for n, place in zip(numbers, under_bases)]
    labels = headings + (names if len(names) <= _MOST_LABELS else [])
    return Grid(
        replace(segments, start=segments.start + shift, end=segments.end + shift),
        [label._replace(point=label.point @ view.T) for label in labels],
        columns,
    )


def pages_of(segments: Segments, size: int) -> np.ndarray:
    """For each plant, its page. A page has a few of each group, from all along the group."""
    groups = pd.Series(segments.plant_groups or [""] * len(segments.plant_names))
    each = max(size // groups.nunique(), 2)
    n_pages = -(-groups.map(groups.value_counts()) // each)
    return (groups.groupby(groups).cumcount() % n_pages).to_numpy()


def _places(
    extent: np.ndarray, groups: np.ndarray, aspect: float
) -> tuple[np.ndarray, list[Label], int]:
    """Where the foot of each plant goes, as seen; the headings; and the number of columns."""
    blocks = {name: np.flatnonzero(groups == name) for name in sorted(set(groups))}
    width = 1.1 * max(extent[:, 0].max(), 0.25 * extent[:, 1].max()) or 1.0
    sizes = [len(block) for block in blocks.values()]
    columns, abreast = _columns(sizes, width / (extent[:, 1].max() or 1) / aspect)
    places, headings, y = np.zeros_like(extent), [], 0.0
    line, names = _LINE * columns * abreast * width, list(blocks)
    for band in (names[k : k + abreast] for k in range(0, len(names), abreast)):
        left = {name: k * (columns + 0.5 * (columns > 1)) * width for k, name in enumerate(band)}
        y -= line * any(band)
        headings += [Label(x, np.array([left[x] - width / 2, y, 0]), True) for x in band if x]
        for first in range(0, max(len(blocks[name]) for name in band), columns):
            rows = {name: blocks[name][first : first + columns] for name in band}
            y -= extent[np.concatenate(list(rows.values())), 1].max()
            for name, row in rows.items():
                places[row, 0], places[row, 1] = left[name] + width * np.arange(len(row)), y
            y -= 1.3 * line
    return places, headings, columns * abreast


def _columns(sizes: list[int], cell_width: float) -> tuple[int, int]:
    """Of one block, and how many blocks stand abreast: whatever gives the largest plants."""
    if len(sizes) == 1 and sizes[0] <= _ONE_ROW:
        return sizes[0], 1
    if len(sizes) <= _ABREAST and max(sizes) == 1:
        return 1, len(sizes)

    def room(shape: tuple[int, int]) -> float:
        columns, abreast = shape
        rows = sum(
            -(-max(sizes[k : k + abreast]) // columns) for k in range(0, len(sizes), abreast)
        )
        return max(((columns + 0.5) * abreast - 0.5) * cell_width, rows)

    abreast = range(1, min(len(sizes), _ABREAST) + 1)
    return min(((n, k) for k in abreast for n in range(1, max(sizes) + 1)), key=room)
