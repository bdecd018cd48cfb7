"""The vertices of a PLY file, as text or binary."""

from __future__ import annotations

import io
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from mtg_entropy.errors import error_about
from mtg_entropy.formats.clouds.blocks import BLOCK, Blocks, check_count, cut_short
from mtg_entropy.formats.clouds.text import Layout, points_in

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}
_TYPES |= {np.dtype(code).name: code for code in (*_TYPES.values(), "i8", "u8")}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_MOST_LINES = 10_000


class _Header(NamedTuple):
    order: str  # of the bytes; empty for text
    n_points: int
    point: np.dtype
    n_lines: int


def ply_blocks(path: Path) -> Blocks:
    with path.open("rb") as stream:
        try:
            order, n_points, point, n_lines = _header(stream)
            columns = tuple((point.names or ()).index(axis) for axis in "xyz")
        except (ValueError, LookupError):
            raise error_about(
                path,
                "has no whole PLY header that starts with vertices of x, y and z.",
                "Copy it again, or export it again from CloudCompare.",
            ) from None
        check_count(path, n_points)
        n_found = 0
        if order:
            while data := stream.read(min(BLOCK, n_points - n_found) * point.itemsize):
                rows = np.frombuffer(data, point, len(data) // point.itemsize)
                n_found += len(rows)
                yield np.column_stack([rows[x].astype(float) for x in "xyz"]), n_found / n_points
        else:
            lines = islice(io.TextIOWrapper(stream, "ascii", errors="replace"), n_points)
            for points in points_in(
                path, lines, Layout(None, columns, len(point.descr)), n_lines + 1
            ):
                n_found += len(points)
                yield points, n_found / n_points
    if n_found < n_points:
        raise cut_short(path, n_found, n_points)


def _header(stream: BinaryIO) -> _Header:
    lines = list[list[str]]()
    while lines[-1:] != [["end_header"]]:
        if not (line := stream.readline(4096)) or len(lines) > _MOST_LINES:
            raise ValueError
        lines.append(line.decode("ascii", "replace").lower().split() or [""])
    order = _ORDERS[{words[0]: words[1:] for words in lines}["format"][0]]
    first, *later = [i for i, words in enumerate(lines) if words[0] == "element"]
    if lines[first][1] != "vertex" or (n_points := int(lines[first][2])) < 0:
        raise ValueError
    own = [words[1:] for words in lines[first : min(later, default=None)] if words[0] == "property"]
    fields = [(name, np.dtype(order + _TYPES[kind])) for kind, name in own]
    return _Header(order, n_points, np.dtype(fields), len(lines))
