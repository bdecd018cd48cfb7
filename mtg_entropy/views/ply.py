"""Binary PLY, for CloudCompare and MeshLab: a mesh or a cloud, with colours and scalar fields."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from mtg_entropy.views.colors import Coloring
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.mesh import CORNERS, mesh_of

_TYPES = {"<f8": "double", "<f4": "float", "|u1": "uchar"}
_FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


def ply_of_wood(
    segments: Segments, coloring: Coloring, fields: Mapping[str, np.ndarray]
) -> Iterator[bytes]:
    mesh = mesh_of(segments)
    by_corner = {name: x.repeat(CORNERS) for name, x in fields.items()}
    points = records(mesh.corners, coloring.bytes.repeat(CORNERS, axis=0), by_corner)
    faces = np.empty(len(mesh.faces), _FACE)
    faces["count"], faces["corners"] = 3, mesh.faces
    yield header(points.dtype, len(points), segments.notes, len(faces))
    yield points.tobytes()
    yield faces.tobytes()


def records(points: np.ndarray, rgb: np.ndarray, fields: Mapping[str, np.ndarray]) -> np.ndarray:
    """Doubles keep a twig on a map. CloudCompare lists whatever starts with scalar_."""
    columns = dict(zip("xyz", points.astype("<f8").T)) | dict(zip(("red", "green", "blue"), rgb.T))
    for name, values in fields.items():
        with np.errstate(over="ignore"):
            column = values.astype("<f8" if name == "vertex" else "<f4")
        columns["scalar_" + re.sub(r"\W", "_", name, flags=re.ASCII)] = column
    return np.rec.fromarrays(list(columns.values()), [(n, x.dtype) for n, x in columns.items()])


def header(point: np.dtype, n_points: int, notes: Sequence[str], n_faces: int = 0) -> bytes:
    lines = [
        "ply",
        "format binary_little_endian 1.0",
        *(f"comment {x}" for x in _plain(["Made by mtg-entropy.", *notes])),
        f"element vertex {n_points}",
        *(f"property {_TYPES[point[name].str]} {name}" for name in point.names or ()),
        *[f"element face {n_faces}", "property list uchar int vertex_indices"] * bool(n_faces),
        "end_header\n",
    ]
    return "\n".join(lines).encode()


def _plain(notes: Iterable[str]) -> Iterator[str]:
    """Text from a user's file must not end the header."""
    for note in notes:
        yield re.sub(r"[^ -~]|end_header", " ", note.replace("×", "x"))[:200]
