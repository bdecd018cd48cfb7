"""A botanical sketch, for a plant that has no coordinates."""

from __future__ import annotations

from math import cos, hypot, sin

import numpy as np
import pandas as pd

from mtg_entropy.forest.drawn_tree import DrawnTree
from mtg_entropy.runtime.parent_arrays import path_sums, roots_of

LENGTH_NAMES = (
    r"(length|longueur|long|len)(_?[cm]?m)?",
    r"n(b|um)?_?(inter)?nodes?|metamers",
    r"long.*|length.*",
)
_UPWARD_PULL = 0.12  # over the length of a long shoot
_WANDER = 0.07  # radians: no axis is as straight as a ruler


def lengths(frame: DrawnTree, feature: str | None, power: float = 1) -> np.ndarray:
    """Each element's own length, or its share of its complex's, or a short default."""
    if feature is None:
        return np.ones(len(frame.parent))
    flat, values = frame.flat, frame.numbers(feature).clip(min=0) ** power
    found = values[frame.position]
    for scale in range(flat.scale.max() - 1, 0, -1):
        holder = flat.at_scale(scale)[frame.position]
        shares = np.bincount(holder + 1)[holder + 1]
        found = np.where(np.isnan(found) & (holder >= 0), values[holder] / shares, found)
    if not (found > 0).any():
        return np.ones(len(found))
    found = np.where(np.isnan(found), np.quantile(found[found > 0], 0.25), found)
    return np.maximum(found, 0.05 * np.quantile(found[found > 0], 0.99))  # or spurs would not show


def sketch(
    frame: DrawnTree, length: np.ndarray, angle: float, phyllotaxy: float
) -> tuple[np.ndarray, np.ndarray]:
    """The base and the top of each element. Laterals are spread along their bearer."""
    lateral = pd.Series(frame.parent).where(frame.is_branch)
    rank = lateral.groupby(lateral).cumcount().fillna(0).to_numpy() + 1
    siblings = lateral.map(lateral.value_counts()).fillna(1).to_numpy()
    height = np.where(frame.is_branch, 0.2 + 0.8 * rank / siblings, 1)
    direction = directions(frame, length, angle, phyllotaxy)
    turn = 2.4 * path_sums(frame.parent, np.ones(len(length)))  # never twice the same way
    wanders = ~frame.is_branch & (frame.parent >= 0) & (frame.n_tips.max() > 1)
    direction[:, :2] += _WANDER * wanders[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    span = direction * (length / np.linalg.norm(direction, axis=1))[:, None]
    start = path_sums(
        frame.parent, np.where(frame.parent[:, None] < 0, 0, span[frame.parent] * height[:, None])
    )
    return start, start + span


def directions(
    frame: DrawnTree,
    length: np.ndarray,
    angle: float,
    phyllotaxy: float,
    given: np.ndarray | None = None,
) -> np.ndarray:
    """Unit vectors: an axis bends slowly upwards, and its laterals turn round it one by one.

    `given` holds the directions that were measured, and NaN elsewhere.
    """
    parent, n = frame.parent, len(frame.parent)
    axis = roots_of(np.where(frame.is_branch, -1, parent))
    bearer = pd.Series(np.where(frame.is_branch, axis[parent], -1))
    turn = np.radians(phyllotaxy) * (
        bearer.groupby(bearer).cumcount().to_numpy() + bearer.to_numpy()
    )
    # A lateral that carries on for a bearer which stopped, as after a flower, deviates less.
    takes_over = frame.n_tips > 0.6 * frame.n_tips[parent]
    tilt = np.radians(angle) * frame.is_branch * np.where(takes_over, 0.45, 1)
    pull = _UPWARD_PULL * length / max(np.quantile(length, 0.99), length.sum() / n * 8)
    found = np.full((n, 3), np.nan) if given is None else given.copy()
    rows = found.tolist()
    for v, (p, a, t, up) in enumerate(zip(*(x.tolist() for x in (parent, tilt, turn, pull)))):
        if rows[v][0] != rows[v][0]:
            rows[v] = _turned(rows[p], a, t, up) if p >= 0 else [0.0, 0.0, 1.0]
    return np.array(rows)


def _turned(axis: list[float], tilt: float, turn: float, pull: float) -> list[float]:
    x, y, z = axis
    if tilt:
        across = hypot(x, y)
        sx, sy = (-y / across, x / across) if across > 1e-9 else (1.0, 0.0)
        a, b, c = cos(tilt), sin(tilt) * cos(turn), sin(tilt) * sin(turn)
        x, y, z = (
            a * x + b * sx - c * z * sy,
            a * y + b * sy + c * z * sx,
            a * z + c * (x * sy - y * sx),
        )
    z += min(pull, 0.5) + 0.6 * max(-z, 0)  # and hardly any shoot grows downwards
    norm = hypot(x, y, z)
    return [x / norm, y / norm, z / norm]
