"""Binary glTF 2.0, for Blender and MeshLab: one mesh of prisms, with vertex colours."""

from __future__ import annotations

import json
import struct
from collections.abc import Mapping

import numpy as np

from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.mesh import CORNERS, RESULTS, mesh_of

_FLOAT, _UNSIGNED = 5126, 5125
_VERTICES, _INDICES = 34962, 34963


def glb(segments: Segments, rgb: np.ndarray, fields: Mapping[str, np.ndarray]) -> bytes:
    """The vertex and the results become attributes such as _VERTEX, with -1 for no value."""
    mesh, origin = mesh_of(segments), _origin(segments)
    # glTF has y pointing up, and its vertex colours are linear.
    points, normals = (
        (x[:, [0, 2, 1]] * [1, 1, -1]).astype("<f4") for x in (mesh.corners - origin, mesh.normals)
    )
    values = {
        f"_{name.upper()}": np.nan_to_num(x, nan=-1).astype("<f4").repeat(CORNERS)
        for name, x in fields.items()
        if name in ("vertex", *RESULTS)
    }
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    colors = np.column_stack([linear, np.ones(len(rgb))]).repeat(CORNERS, axis=0).astype("<f4")
    arrays = [points, normals, colors, mesh.faces.ravel().astype("<u4"), *values.values()]
    offsets = np.cumsum([0, *(array.nbytes for array in arrays)]).tolist()
    bounds = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    kinds = [("VEC3", _FLOAT), ("VEC3", _FLOAT), ("VEC4", _FLOAT), ("SCALAR", _UNSIGNED)]
    kinds += [("SCALAR", _FLOAT)] * len(values)
    attributes = {"POSITION": 0, "NORMAL": 1, "COLOR_0": 2}
    attributes |= {name: i for i, name in enumerate(values, 4)}
    document = {
        "asset": {
            "version": "2.0",
            "generator": "mtg-entropy",
            "extras": {"origin": origin.tolist()},
        },
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "name": "schematic plant" if segments.is_schematic else "plant"}],
        "meshes": [
            {
                "primitives": [
                    {
                        "attributes": attributes,
                        "indices": 3,
                        "material": 0,
                    }
                ]
            }
        ],
        # Without a material, a viewer may ignore the colours; and the default one is a metal.
        "materials": [
            {"name": "plant", "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.9}}
        ],
        "accessors": [
            {"bufferView": i, "type": kind, "componentType": number, "count": len(arrays[i])}
            | ({} if i else bounds)
            for i, (kind, number) in enumerate(kinds)
        ],
        "bufferViews": [
            {
                "buffer": 0,
                "byteOffset": offsets[i],
                "byteLength": array.nbytes,
                "target": _INDICES if i == 3 else _VERTICES,
            }
            for i, array in enumerate(arrays)
        ],
        "buffers": [{"byteLength": offsets[-1]}],
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + offsets[-1], len(text), b"JSON")
    return b"".join(
        [head, text, struct.pack("<I4s", offsets[-1], b"BIN\0"), *(a.tobytes() for a in arrays)]
    )


def _origin(segments: Segments) -> np.ndarray:
    """Single precision cannot hold a twig on a map, so a far plant is brought to the origin."""
    low, high = segments.start.min(axis=0), segments.start.max(axis=0)
    foot = np.append((low + high)[:2] / 2, low[2])
    return foot * (np.abs(foot).max() > 3 * (high - low).max())
