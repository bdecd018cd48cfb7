"""From any graph to segments with radii, which every renderer shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.forest.drawn_tree import DrawnTree, drawn_tree_of
from mtg_entropy.forest.measured_points import Points, measured_points
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.runtime.parent_arrays import path_sums
from mtg_entropy.views.geometry import digitised, radii, sketch


@dataclass(frozen=True)
class Geometry:
    """How to draw a plant. Whatever is left as None is guessed.

    Attributes:
        coordinates: The three features that give a segment's top; False for a sketch.
        up: The axis of the coordinates that points up: "z", "-z", "y", "-y", "x" or "-x".
        diameter: The feature that gives diameters (radii, if it is named radius); False for
            the pipe model throughout.
        diameter_unit: One unit of diameter in units of the coordinates: 0.1 for mm and cm.
        length: For a sketch, the feature that gives lengths; False for equal ones.
        angle: Between a sketched lateral and its bearer, in degrees.
        phyllotaxy: Between two sketched laterals round their axis, in degrees.
        spread: Whether to move the plants apart and stand them side by side.
        widen: False draws every radius as it is, even where that is too thin to be seen.
        length_unit: That of the coordinates, such as "cm", to write on the scale bar.
    """

    coordinates: Sequence[str] | bool | None = None
    up: str | None = None
    diameter: str | bool | None = None
    diameter_unit: float | None = None
    length: str | bool | None = None
    angle: float = 55.0
    phyllotaxy: float = 137.5
    spread: bool | None = None
    widen: bool = True
    length_unit: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.coordinates, bool | None) and len(self.coordinates) != 3:
            raise InputError(f"coordinates must name three features, not {self.coordinates!r}.")
        if self.up is not None:
            digitised.rotation(self.up)
        if self.diameter_unit is not None and not 0 < self.diameter_unit <= 1e9:
            raise InputError(
                f"The unit of diameter must be above 0, and at most 1e9, not {self.diameter_unit}."
            )
        if not (np.abs([self.angle, self.phyllotaxy]) <= 1e6).all():
            raise InputError("angle and phyllotaxy must be numbers of degrees, up to 1e6.")


@dataclass(frozen=True, eq=False)
class Segments:
    """One entry for each vertex without components. z points up."""

    position: np.ndarray  # of the vertex in the flat graph
    start: np.ndarray  # (m, 3)
    end: np.ndarray  # (m, 3)
    start_radius: np.ndarray
    end_radius: np.ndarray
    bearer: np.ndarray  # the position of what bears it, or -1
    is_branch: np.ndarray
    from_foot: np.ndarray  # along the wood, from the base of the plant to its start
    is_measured: np.ndarray  # at both ends
    plant: np.ndarray  # an index into `plant_names`
    plant_names: tuple[str, ...]
    sketch_notes: tuple[str, ...]  # those of the notes that say what a sketch invents
    notes: tuple[str, ...]  # what was guessed
    is_spread: bool = False  # whether the plants have left their own places
    plant_groups: tuple[str, ...] = ()  # a heading for each plant, if they are compared
    may_widen: bool = True
    up: str = "z"  # the axis of the file that was turned upwards
    unit: str = ""  # of its coordinates, if the file says
    n_filled: int = 0  # points that were not digitised

    @property
    def is_schematic(self) -> bool:
        return bool(self.sketch_notes)

    @property
    def twig_radius(self) -> float:
        """That of a sketch's tips, which may swell at will. 0 where the radii mean something."""
        return float(self.end_radius.min()) * self.is_schematic

    def plant_title(self, plant: int) -> str:
        name = self.plant_names[plant]
        return f"Plant {name}" if name.isdecimal() or len(name) == 1 else name

    def bases(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each segment, right-handed unit vectors: along it, then two across."""
        span = self.end - self.start
        along = np.where(span.any(axis=1, keepdims=True), span, [0, 0, 1])
        along = along / np.linalg.norm(along, axis=1, keepdims=True)
        first = np.cross(along, np.where(np.abs(along[:, 2:]) < 0.9, [0, 0, 1], [1, 0, 0]))
        first /= np.linalg.norm(first, axis=1, keepdims=True)
        return along, first, np.cross(along, first)

    def as_in_the_file(self) -> Segments:
        """No longer turned upright."""
        back = digitised.rotation(self.up).T
        return replace(self, start=self.start @ back, end=self.end @ back, up="z")

    def take(self, kept: np.ndarray) -> Segments:
        arrays: dict[str, Any] = {
            n: x[kept] for n, x in vars(self).items() if isinstance(x, np.ndarray)
        }
        return replace(self, **arrays)

    def of_plant(self, plant: int | str | None) -> Segments:
        """One plant, by its label or its number from 0; or all."""
        if plant is None:
            return self
        numbers = list(map(str, range(len(self.plant_names))))
        for names in (list(self.plant_names), numbers):
            if str(plant) in names:
                return self.take(self.plant == names.index(str(plant)))
        raise unknown("plant", plant, map("{} ({})".format, numbers, self.plant_names))


def segments_of(
    flat: FlatGraph, geometry: Geometry | None = None, is_evened: bool = False
) -> Segments:
    """An evened sketch takes the square roots of the lengths, so that short shoots show."""
    frame, geometry, notes = drawn_tree_of(flat), geometry or Geometry(), list[str]()
    notes += [flat.notice[:90]] if flat.notice else []
    sketch_notes, n_filled = [], 0
    points = _points(frame, geometry)
    if points is None:
        feature = _feature(frame, geometry.length, sketch.LENGTH_NAMES)
        lengths = sketch.lengths(frame, feature, 0.5 if is_evened else 1)
        start, end = sketch.sketch(frame, lengths, geometry.angle, geometry.phyllotaxy)
        start, end = (x @ digitised.rotation(geometry.up or "z") for x in (start, end))
        rule = f"follow {'the square root of ' * is_evened}{feature}" if feature else "too"
        sketch_notes.append(f"Schematic: angles are invented, and lengths {rule}.")
        notes += sketch_notes
        up, is_measured = "z", np.zeros(len(start), bool)
    else:
        stated = geometry.up or (flat.linked.table.up if flat.linked else None)
        up = stated or digitised.guess_up(frame, points[0])
        top, base, own = (array @ digitised.rotation(up) for array in points)
        start, end = digitised.filled(frame, top, base, geometry.angle, geometry.phyllotaxy)
        shift = np.nan_to_num(own - start)  # a cylinder need not start where its parent ends
        start, end = start + shift, end + shift * np.isnan(top)
        below = np.where(frame.parent < 0, base[:, 0], top[frame.parent, 0])
        is_measured = np.isfinite(top[:, 0]) & (np.isfinite(own[:, 0]) | np.isfinite(below))
        notes += [f"Turned upright: {up} points up."] if up != "z" else []
        n_filled = int(np.isnan(top[:, 0]).sum())
        notes += filled_note(n_filled, len(top))
    plant, bases = pd.factorize(frame.plant, sort=True)
    low, high = boxes(start, end, plant)
    size = float((high - low).max()) or 1.0
    radius = _radii(frame, geometry, size, points is not None, notes)
    follows = (frame.parent >= 0) & ~frame.is_branch
    below = np.where(follows, np.clip(radius[frame.parent], radius, 1.3 * radius), radius)
    length = np.linalg.norm(end - start, axis=1)
    names = map(str, flat.plant_names(bases))
    found = Segments(
        position=frame.position,
        start=start,
        end=end,
        start_radius=below,
        end_radius=radius,
        bearer=np.where(frame.parent < 0, -1, frame.position[frame.parent]),
        is_branch=frame.is_branch,
        from_foot=path_sums(frame.parent, length) - length,
        is_measured=is_measured,
        may_widen=geometry.widen,
        up=up,
        n_filled=n_filled,
        unit=geometry.length_unit or (flat.linked.table.unit if flat.linked else ""),
        plant=plant,
        plant_names=tuple(names),
        sketch_notes=tuple(sketch_notes),
        notes=tuple(notes),
    )
    firsts = start[np.unique(plant, return_index=True)[1]]
    are_piled = len(bases) > 1 and np.ptp(firsts, axis=0).max() < 0.25 * size
    return (
        side_by_side(found)
        if (are_piled if geometry.spread is None else geometry.spread)
        else found
    )


def filled_note(n_filled: int, n_points: int) -> list[str]:
    words = f"{n_filled:,} of {n_points:,} points were not digitised, and are filled in."
    return [words] if n_filled else []


def side_by_side(segments: Segments) -> Segments:
    """Plants in a row along x, with their bases on the ground; in several rows if they are many."""
    low, high = boxes(segments.start, segments.end, segments.plant)
    count, extent = len(low), high - low
    per_row = count if count <= 12 else int(np.ceil(np.sqrt(3 * count)))
    widths = extent[:, 0] + 0.06 * (extent.max() or 1)
    row, left = np.arange(count) // per_row, widths.cumsum() - widths
    bases = segments.start[np.unique(segments.plant, return_index=True)[1]]
    shift = np.column_stack(
        [left - left[row * per_row] - low[:, 0], row * 2 * extent.max() - bases[:, 1], -bases[:, 2]]
    )[segments.plant]
    return replace(segments, start=segments.start + shift, end=segments.end + shift, is_spread=True)


def boxes(start: np.ndarray, end: np.ndarray, plant: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest coordinates of each plant."""
    points = pd.DataFrame(np.vstack([start, end])).groupby(np.tile(plant, 2))
    return points.min().to_numpy(), points.max().to_numpy()


def _feature(frame: DrawnTree, choice: str | bool | None, patterns: tuple[str, ...]) -> str | None:
    return (
        choice
        if isinstance(choice, str)
        else None
        if choice is False
        else frame.first_feature(*patterns)
    )


def _points(frame: DrawnTree, geometry: Geometry) -> Points | None:
    if geometry.coordinates is False:
        return None
    names = () if isinstance(geometry.coordinates, bool | None) else geometry.coordinates
    found = measured_points(frame, frame.numbers, names)
    if found is None and geometry.coordinates:
        raise InputError(
            "too few vertices have coordinates.", "Ask for a sketch.", at=frame.flat.name
        )
    return found


def _radii(
    frame: DrawnTree, geometry: Geometry, size: float, is_digitised: bool, notes: list[str]
) -> np.ndarray:
    feature = _feature(frame, geometry.diameter, radii.DIAMETER_NAMES if is_digitised else ())
    measured = (
        radii.measured_radii(frame, feature) if feature else np.full(len(frame.parent), np.nan)
    )
    if np.isfinite(measured).any():
        unit = geometry.diameter_unit or radii.guess_unit(measured, size, bool(frame.flat.linked))
        measured = measured * unit
        notes.append(f"Thickness from {feature}{f' × {unit:g}' if unit != 1 else ''}.")
    return radii.completed(frame, measured, size)
