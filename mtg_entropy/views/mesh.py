"""The wood as prisms of its true radius, and the values that an export carries."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.views.colors import lent_values
from mtg_entropy.views.geometry.segments import Segments

_SIDES = 6
CORNERS = 2 * _SIDES  # of each segment, base ring first, in the order of the segments
RESULTS = ("viterbi_state", "conditional_entropy", "marginal_entropy", "children_entropy")


class Mesh(NamedTuple):
    corners: np.ndarray  # (CORNERS * segments, 3)
    normals: np.ndarray
    faces: np.ndarray  # (triangles, 3)


def mesh_of(segments: Segments) -> Mesh:
    _, first, second = segments.bases()
    turn = np.arange(_SIDES)[:, None] * 2 * np.pi / _SIDES
    ring = np.cos(turn) * first[:, None] + np.sin(turn) * second[:, None]
    around = segments.end_radius[:, None, None] * ring
    corners = np.concatenate([x[:, None] + around for x in (segments.start, segments.end)], axis=1)
    faces = _prism() + CORNERS * np.arange(len(ring))[:, None, None]
    return Mesh(*(x.reshape(-1, 3) for x in (corners, np.tile(ring, (1, 2, 1)), faces)))


def fields_of(flat: FlatGraph, segments: Segments, property: str) -> dict[str, np.ndarray]:
    """By segment: the vertex that has its values; then the results, and any other numbers drawn."""
    vertex, fields = segments.position, {}
    for name in dict.fromkeys((*RESULTS, property)):
        if name in flat.features:
            values, lender = lent_values(flat, name)
            lender = lender[segments.position]
            vertex = np.where(lender < 0, vertex, lender) if name == property else vertex
            if is_numeric(values):
                fields[name] = np.append(values, np.nan)[lender]
    return {"vertex": _ids(flat)[vertex]} | fields


def _ids(flat: FlatGraph) -> np.ndarray:
    """As vertices.csv has them: a table's own, if they are numbers; or else its rows, from 0."""
    if not (linked := flat.linked):
        return flat.ids.astype(float)
    own = linked.index.get_level_values(-1)
    numbers = own.to_numpy(float) if own.dtype.kind in "iuf" else linked.rows
    return np.append(np.full(len(flat.ids) - len(numbers), np.nan), numbers)


def _prism() -> np.ndarray:
    """Triangles that face outwards: the sides, then the two lids."""
    sides = [(a, (a + 1) % _SIDES) for a in range(_SIDES)]
    return np.array(
        [
            *((a, b, b + _SIDES) for a, b in sides),
            *((a, b + _SIDES, a + _SIDES) for a, b in sides),
            *((0, b, a) for a, b in sides[1:-1]),
            *((_SIDES, a + _SIDES, b + _SIDES) for a, b in sides[1:-1]),
        ]
    )
