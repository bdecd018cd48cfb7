"""RSML, the format of root systems, as a table with a row for each segment of each root."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from mtg_entropy.errors import error_about
from mtg_entropy.formats.files.doubts import Doubts
from mtg_entropy.formats.files.refused_formats import xml_root
from mtg_entropy.formats.files.sheet import Sheet
from mtg_entropy.formats.tables.rsml_functions import functions_of
from mtg_entropy.formats.tables.rsml_xml import LINE, line_of, number_in, parsed, value_of
from mtg_entropy.formats.tables.table import Table, joined

_ENDS = [f"{end}_{axis}" for end in ("start", "end") for axis in "xyz"]
_COORDINATES = {*"xyz", "coord_x", "coord_y", "coord_z", LINE}
_CENTIMETRES = {"m": 100, "cm": 1, "mm": 0.1, "um": 1e-4, "µm": 1e-4, "nm": 1e-7, "inch": 2.54}
_FURTHEST = 3  # of the longest steps nearby, from a parent-node to its lateral
_DIGITS = 1e-4  # the rounding of a length, as a share of it
_Row = dict[str, Any]


class _Holder(NamedTuple):
    """A root that bears others."""

    first: int  # row
    points: np.ndarray  # from its base


def is_rsml(sheet: Sheet) -> bool:
    return xml_root(sheet.text or "") == "rsml"


def table_from_rsml(sheet: Sheet) -> Table:
    doubts = sheet.doubts
    document = parsed(sheet.text or "", doubts)
    is_traced = any(_points(root) for root in document.iter("root"))
    frame = pd.DataFrame(_rows(document, is_traced, doubts))
    if frame.empty:
        raise error_about(doubts.name, "is RSML, but there is no root in it.", "Trace them.")
    frame = _with_defaults(frame, document)
    unit, per_cm = _unit(document)
    if per_cm:
        frame["per_cm"] = per_cm
    row = "segment between two points of a root" if is_traced else "root, since none is traced"
    doubts.tell()
    return Table(
        doubts,
        {str(name): joined(x.to_numpy()) for name, x in frame.drop(columns=LINE).items()},
        frame[LINE].to_numpy(),
        path=sheet.path.resolve(),
        remarks=(
            f"read as RSML, with a row for each {row}",
            *[f"lengths are in {unit}"] * bool(unit),
        ),
        up=_up(frame) if is_traced else None,
        unit=unit,
    )


def _up(frame: pd.DataFrame) -> str:
    """Programs differ, but roots grow down."""
    growth = {x: (frame[f"end_{x}"] - frame[f"start_{x}"]).sum() for x in "yz"}
    down = max(growth, key=lambda axis: abs(growth[axis]))
    return f"-{down}" if growth[down] > 0 else down


def _unit(document: Element) -> tuple[str, float | None]:
    """In words; and how many make a centimetre, if the file says."""
    unit = document.findtext("metadata/unit", "").strip()[:20]
    resolution = number_in(document.findtext("metadata/resolution", "").strip())
    resolution = resolution if 0 < resolution < np.inf else 1
    if unit.lower() in ("", "pixel", "pixels", "px"):
        return "pixels" * bool(unit), None
    centimetres = _CENTIMETRES.get(unit.lower())
    words = unit if resolution == 1 else f"pixels (resolution: {resolution:g} to the {unit})"
    return words, resolution / centimetres if centimetres else None


def _with_defaults(frame: pd.DataFrame, document: Element) -> pd.DataFrame:
    """A default fills its property wherever that is used; that of the roots, if it is nowhere."""
    for definition in document.iter("property-definition"):
        label, default = (definition.findtext(tag, "").strip() for tag in ("label", "default"))
        names = [f"{level}_{label}" for level in ("root", "plant", "scene")]
        for name in ([x for x in names if x in frame] or names[:1]) if label and default else ():
            frame[name] = frame[name].fillna(default) if name in frame else default
    return frame


def _rows(document: Element, is_traced: bool, doubts: Doubts) -> list[_Row]:
    plants, rows = list(document.iter("plant")), list[_Row]()
    names = [plant.get("id") or plant.get("label") or "" for plant in plants]
    are_names = all(names) and len(set(names)) == len(names)
    scenes = {plant: scene for scene in document.iter("scene") for plant in scene.iter("plant")}
    for number, plant in enumerate(plants):
        first = len(rows)
        own: _Row = {"tree": names[number] if are_names else number + 1}
        _add_roots(plant, own | _properties(plant, "plant_"), rows, is_traced, doubts)
        shared = _properties(scenes.get(plant, document), "scene_")
        for row in rows[first:]:
            row |= shared
    return rows


def _add_roots(
    plant: Element, shared: _Row, rows: list[_Row], is_traced: bool, doubts: Doubts
) -> None:
    stack: list[tuple[Element, _Holder | None]] = [(x, None) for x in reversed(_roots_in(plant))]
    names = set[str]()
    while stack:
        root, holder = stack.pop()
        listed = _coordinates(root, doubts)
        if is_traced and not len(listed):
            doubts.add("no points", line_of(root), "this root has no polyline, and is left out.")
        else:
            name = root.get("id") or "root"
            names.add(name := f"{name} ({len(names) + 1})" if name in names else name)
            own = {"root": name, "root_label": root.get("label"), **_properties(root, "root_")}
            bearer, points = _attached(root, listed, holder, doubts) if holder else (None, listed)
            holder = _Holder(len(rows), points if len(points) != 1 else points[[0, 0]])
            segments = _segments(root, holder.points, len(listed), doubts) if is_traced else [{}]
            for vertex, segment in enumerate(segments, holder.first):
                links: _Row = {"vertex": vertex, "parent": vertex - 1, "edge_type": "<"}
                if vertex == holder.first:
                    links |= {"parent": bearer, "edge_type": None if bearer is None else "+"}
                rows.append(shared | links | own | segment | links | {LINE: line_of(root)})
        stack += [(lateral, holder) for lateral in reversed(_roots_in(root))]


def _roots_in(element: Element) -> list[Element]:
    """Some programs put an empty element where there is no lateral."""
    return [root for root in element.findall("root") if len(root) or len(root.attrib) > 1]


def _attached(
    root: Element, points: np.ndarray, holder: _Holder, doubts: Doubts
) -> tuple[int, np.ndarray]:
    """The row that bears a lateral, and its points from its base, which some programs leave out."""
    if not len(points):
        return holder.first, points
    stated = {name: number_in(text) for name, text in _properties(root, "").items()}
    nearest, gap = _nearest(holder.points, points[0])
    steps = np.linalg.norm(holder.points - points[0], axis=1)
    longest = max(_steps(x).max(initial=0) for x in (points, holder.points))
    node = stated.get("parent-node", np.nan)
    if node not in range(len(steps)) or steps[int(node)] > gap + _FURTHEST * longest:
        node = _base_by_length(stated.get("length", np.nan), _steps(points).sum(), steps)
    if not np.isnan(node):
        base = holder.points[int(node)]
        bearer = holder.first + max(int(node) - 1, 0)
        return bearer, np.vstack([base, points]) if steps[int(node)] else points
    if "parent-node" in stated:
        cause = "this root's parent-node is no point near it. The nearest segment bears it."
        doubts.add("parent-node", line_of(root), cause)
    if len(points) == 1:
        doubts.add("one point", line_of(root), "this root has one point, and so a length of 0.")
    return holder.first + nearest, points


def _base_by_length(stated: float, traced: float, steps: np.ndarray) -> float:
    """CRootBox names no parent-node. But the step from it is just what a root's length lacks."""
    errors = np.abs(traced + steps - stated)
    is_told = stated - traced > _DIGITS * stated >= errors.min()
    return float(errors.argmin()) if is_told else np.nan


def _steps(points: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)


def _segments(root: Element, points: np.ndarray, n_listed: int, doubts: Doubts) -> Iterator[_Row]:
    """Each has the number and the values of the listed point at which it ends."""
    lengths, listed = _steps(points), _points(root)
    along = np.append(0, lengths.cumsum())[-n_listed:]
    functions = dict(functions_of(root, along, doubts))
    for i, length in enumerate(lengths.tolist(), 1):
        at = i - (len(points) - n_listed)
        ends = dict(zip(_ENDS, points[i - 1 : i + 1].ravel().tolist()))
        measures = {name: values[at] for name, values in functions.items()}
        others = {name: x for name, x in listed[at].attrib.items() if name not in _COORDINATES}
        others = {name if "coord" in name else f"point_{name}": x for name, x in others.items()}
        yield {"point": at + 1, **ends, "length": length, **measures, **others}


def _points(root: Element) -> list[Element]:
    return [x for x in root.iterfind("geometry/polyline/*") if x.tag.lower() == "point"]


def _coordinates(root: Element, doubts: Doubts) -> np.ndarray:
    found = []
    for point in _points(root):
        x, y, z = (point.get(axis) or point.get(f"coord_{axis}", "") for axis in "xyz")
        found.append([number_in(text) for text in (x, y, z or "0")])
        if np.isnan(found[-1]).any():
            raise doubts.error(line_of(point), "a point needs numbers x and y.", "Correct it.")
    return np.array(found, float)


def _nearest(polyline: np.ndarray, point: np.ndarray) -> tuple[int, float]:
    """The segment that passes nearest, and how near."""
    spans, offsets = np.diff(polyline, axis=0), point - polyline[:-1]
    along = ((spans * offsets).sum(axis=1) / (spans**2).sum(axis=1).clip(min=1e-300)).clip(0, 1)
    gaps = np.linalg.norm(offsets - along[:, None] * spans, axis=1).round(9)
    return int(gaps.argmin()), float(gaps.min())


def _properties(element: Element, prefix: str) -> _Row:
    found = {x.get("name") or x.tag: value_of(x) for x in element.iterfind("properties/*")}
    return {prefix + name: value for name, value in found.items()}
