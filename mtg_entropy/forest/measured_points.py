"""The points of a plant that were digitised or scanned, for lengths, pictures and exports."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mtg_entropy.forest.drawn_tree import DrawnTree
from mtg_entropy.formats.tables import column_names

_USUAL = (("XX", "YY", "ZZ"), ("X", "Y", "Z"))
_STEMS = ("", "pos", "position", "coord", "point", "node", "end", "top", "m", "cm", "mm")
Read = Callable[[str], np.ndarray]  # a feature, for each position of the flat graph


class Points(NamedTuple):
    """(elements, 3) each, with NaN for what was not measured."""

    top: np.ndarray
    base: np.ndarray  # of its complex, or its own
    start: np.ndarray  # a cylinder's own, which need not be where its parent ends


def measured_points(frame: DrawnTree, read: Read, names: Sequence[str] = ()) -> Points | None:
    """From those three features; by default from the columns of cylinders, or from usual names."""
    if not names and (found := _cylinders(frame, read)):
        return found
    for candidate in [names] if names else _coordinate_names(frame):
        top, base = frame.ends(np.column_stack([read(name) for name in candidate]))
        known = top[~np.isnan(top[:, 0])]
        if len(known) > 1 and np.ptp(known, axis=0).any():
            return Points(top, base, np.full_like(top, np.nan))
    return None


def _coordinate_names(frame: DrawnTree) -> Iterator[Sequence[str]]:
    for usual in _USUAL:
        if all(names := [frame.first_feature(name) or "" for name in usual]):
            yield names
    by_stem = column_names.points(frame.flat.features) if frame.flat.linked else {}
    yield from (x for stem, x in by_stem.items() if len(x) == 3 and stem in _STEMS)


def _cylinders(frame: DrawnTree, read: Read) -> Points | None:
    """Each ends as given, along its axis, or where its successor starts."""
    found = column_names.cylinders(frame.flat.features)
    if not found.start:
        return None

    def columns(names: Sequence[str]) -> np.ndarray:
        points = np.column_stack([read(name)[frame.position] for name in names])
        return np.where(np.isnan(points).any(axis=1, keepdims=True), np.nan, points)

    start = columns(found.start)
    lengths = column_names.matching("len(gth)?", frame.flat.features)
    end = columns(found.end) if found.end else np.full_like(start, np.nan)
    if found.axis and lengths and not found.end:
        axis = columns(found.axis)
        end = start + axis * columns(lengths[:1]) / (np.linalg.norm(axis, axis=1)[:, None] + 1e-300)
    is_open = np.isnan(end[frame.parent, 0])
    follows = np.flatnonzero((frame.parent >= 0) & ~frame.is_branch & is_open)
    end[frame.parent[follows]] = start[follows]
    return Points(end, start, start) if np.isfinite(end).any() else None
