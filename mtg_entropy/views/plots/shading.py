"""Segments as lit wood, drawn into a depth buffer. It needs no display and no GPU.

Each is a cone with a ball at either end, so that joints are smooth. Light changes a colour's
brightness alone, and only a little, so that it can still be read against its key.
"""

from __future__ import annotations

from math import ceil, floor, sqrt
from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling.kernel import inline, kernel

_FINER = 2  # samples along each side of a pixel
_LIGHT = (-0.45, 0.5, 0.74)  # from the upper left
_AMBIENT, _DIRECT = 0.62, 0.45
_SHADOW = 0.22  # the most that nearer wood takes from what lies behind it
_HAZE = 0.2  # the share of white on the far side
_REACH = 0.004  # of a shadow, as a share of the picture


class Wood(NamedTuple):
    """As seen: x to the right, y upwards, and z towards the viewer."""

    start: np.ndarray  # (m, 4) x, y, z and the radius
    end: np.ndarray
    from_foot: np.ndarray  # along the wood, to its start


class Picture(NamedTuple):
    rgba: np.ndarray  # bytes, from the bottom row up
    extent: tuple[float, float, float, float]  # left, right, bottom, top


class _Buffers(NamedTuple):
    depth: np.ndarray
    segment: np.ndarray  # -1 for none
    light: np.ndarray


def shaded(wood: Wood, rgb: np.ndarray, pixel: float) -> Picture:
    """`pixel` is the side of one, in the unit of the plant."""
    points = np.vstack([wood.start, wood.end])
    low = (points[:, :3] - points[:, 3:]).min(axis=0) - pixel
    high = (points[:, :3] + points[:, 3:]).max(axis=0) + pixel
    width, height = np.ceil((high - low)[:2] / pixel).astype(int)
    start, end = ((x - [*low, 0]) * (_FINER / pixel) for x in (wood.start, wood.end))
    shape = height * _FINER, width * _FINER
    buffers = _Buffers(
        np.full(shape, -np.inf, np.float32),
        np.full(shape, -1, np.int32),
        np.zeros(shape, np.float32),
    )
    _draw(start, end, wood.from_foot * (_FINER / pixel), buffers)
    extent = low[0], low[0] + width * pixel, low[1], low[1] + height * pixel
    return Picture(_pixels(buffers, rgb), extent)


def _pixels(buffers: _Buffers, rgb: np.ndarray) -> np.ndarray:
    size, turns = max(buffers.depth.shape), np.arange(8)
    spiral = _REACH * size * (turns + 2) / 9 * np.exp(2.4j * turns)  # which leaves no bands
    around = np.rint([spiral.imag, spiral.real]).astype(np.int64)
    near = float(buffers.depth.max(initial=0))
    far = float(buffers.depth.min(initial=near, where=buffers.segment >= 0))
    height, width = (side // _FINER for side in buffers.depth.shape)
    rgba = np.full((height, width, 4), 255, np.uint8)
    _color(buffers, np.ascontiguousarray(rgb), around, near, max(near - far, size / 2), rgba)
    return rgba


@kernel
def _color(
    buffers: _Buffers,
    rgb: np.ndarray,
    around: np.ndarray,
    near: float,
    deep: float,
    rgba: np.ndarray,
) -> None:
    """Each pixel is the mean of its samples, and as opaque as they cover it."""
    for row in range(rgba.shape[0]):
        for column in range(rgba.shape[1]):
            red, green, blue, covered = 0.0, 0.0, 0.0, 0
            for sample in range(_FINER * _FINER):
                y, x = _FINER * row + sample // _FINER, _FINER * column + sample % _FINER
                s = buffers.segment[y, x]
                if s < 0:
                    continue
                light = buffers.light[y, x] * (1 - _SHADOW * _hidden(buffers.depth, y, x, around))
                haze = _HAZE * (near - buffers.depth[y, x]) / deep
                red += min(rgb[s, 0] * light, 1.0) * (1 - haze) + haze
                green += min(rgb[s, 1] * light, 1.0) * (1 - haze) + haze
                blue += min(rgb[s, 2] * light, 1.0) * (1 - haze) + haze
                covered += 1
            rgba[row, column, 3] = 255 * covered // (_FINER * _FINER)
            if covered:
                rgba[row, column, 0] = 255 * red / covered + 0.5
                rgba[row, column, 1] = 255 * green / covered + 0.5
                rgba[row, column, 2] = 255 * blue / covered + 0.5


@inline
def _hidden(depth: np.ndarray, y: int, x: int, around: np.ndarray) -> float:
    """The share of a sample's surroundings that lies well in front of it."""
    height, width = depth.shape
    reach, found = _REACH * max(height, width), 0.0
    for k in range(around.shape[1]):
        row = min(max(y + around[0, k], 0), height - 1)
        column = min(max(x + around[1, k], 0), width - 1)
        if depth[row, column] > depth[y, x]:
            found += min(max((depth[row, column] - depth[y, x]) / (4 * reach) - 0.5, 0.0), 1.0)
    return found / around.shape[1]


@kernel
def _draw(start: np.ndarray, end: np.ndarray, from_foot: np.ndarray, buffers: _Buffers) -> None:
    for s in range(len(start)):
        dx, dy, dz = end[s, 0] - start[s, 0], end[s, 1] - start[s, 1], end[s, 2] - start[s, 2]
        length = sqrt(dx * dx + dy * dy + dz * dz)
        along = (dx / length, dy / length, dz / length) if length else (0.0, 1.0, 0.0)
        _cone(start[s], end[s], s, buffers)
        _ball(end[s], along, from_foot[s] + length, s, buffers)
        _ball(start[s], along, from_foot[s], s, buffers)


@inline
def _cone(start: np.ndarray, end: np.ndarray, s: int, buffers: _Buffers) -> None:
    dx, dy, dz = end[0] - start[0], end[1] - start[1], end[2] - start[2]
    span, widest = sqrt(dx * dx + dy * dy), max(start[3], end[3])
    if span < 1e-6:
        return
    length = sqrt(span * span + dz * dz)
    ux, uy, sine, cosine = dx / span, dy / span, dz / length, span / length
    left, right = min(start[0], end[0]) - widest, max(start[0], end[0]) + widest
    bottom, top = min(start[1], end[1]) - widest, max(start[1], end[1]) + widest
    for y in range(floor(bottom), ceil(top)):
        up, first, last = y + 0.5 - start[1], left, right
        if abs(uy) > 0.01:  # only where this row crosses the axis
            middle, half = start[0] + up * ux / uy, widest / abs(uy)
            first, last = max(left, middle - half), min(right, middle + half)
        for x in range(floor(first), ceil(last)):
            across = x + 0.5 - start[0]
            along, aside = across * ux + up * uy, up * ux - across * uy
            radius = start[3] + (end[3] - start[3]) * min(max(along / span, 0.0), 1.0)
            if abs(aside) >= radius:
                continue
            rise = sqrt(radius * radius - aside * aside)
            share = (along + rise * sine) / span
            if 0 <= share <= 1:
                nx, ny = -rise * sine * ux - aside * uy, -rise * sine * uy + aside * ux
                normal = nx / radius, ny / radius, rise * cosine / radius
                _keep(y, x, start[2] + share * dz + rise * cosine, normal, s, buffers)


@inline
def _ball(
    centre: np.ndarray,
    along: tuple[float, float, float],
    from_foot: float,
    s: int,
    buffers: _Buffers,
) -> None:
    """It is cut flat where it would bulge under the foot of the plant."""
    radius = centre[3]
    for y in range(floor(centre[1] - radius), ceil(centre[1] + radius)):
        for x in range(floor(centre[0] - radius), ceil(centre[0] + radius)):
            nx, ny = (x + 0.5 - centre[0]) / radius, (y + 0.5 - centre[1]) / radius
            if nx * nx + ny * ny < 1:
                nz = sqrt(1 - nx * nx - ny * ny)
                if radius * (nx * along[0] + ny * along[1] + nz * along[2]) >= -from_foot:
                    _keep(y, x, centre[2] + nz * radius, (nx, ny, nz), s, buffers)


@inline
def _keep(
    y: int, x: int, z: float, normal: tuple[float, float, float], s: int, buffers: _Buffers
) -> None:
    if z > buffers.depth[y, x]:
        facing = normal[0] * _LIGHT[0] + normal[1] * _LIGHT[1] + normal[2] * _LIGHT[2]
        buffers.depth[y, x], buffers.segment[y, x] = z, s
        buffers.light[y, x] = _AMBIENT + _DIRECT * max(facing, 0.0)
