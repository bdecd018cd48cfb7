"""Rows of probabilities: their estimate from counts, their draws and their degrees of freedom."""

from __future__ import annotations

import numpy as np

from mtg_entropy._jit import kernel

# An estimate stops here on its way to 0. An exact 0 is then always one that the user asked for,
# EM can still leave the boundary, and a new plant is never impossible for one rare transition.
SMALLEST = 1e-30


def proportions(counts: np.ndarray, old: np.ndarray) -> np.ndarray:
    """Each row of counts over its sum. The zeros of `old` stay, and so does an empty row."""
    found = old.copy()
    width = old.shape[-1]
    _fill(np.ascontiguousarray(counts).reshape(-1, width), found.reshape(-1, width))
    return found


@kernel
def _fill(counts: np.ndarray, rows: np.ndarray) -> None:
    for j in range(len(rows)):
        total = 0.0
        for k in range(rows.shape[1]):
            total += counts[j, k] if rows[j, k] > 0 else 0.0
        for k in range(rows.shape[1]):
            if total > 1e-200 and rows[j, k] > 0:
                rows[j, k] = max(counts[j, k] / total, SMALLEST)


def free_entries(rows: np.ndarray) -> int:
    return int(((rows > 0).sum(axis=-1) - 1).sum())


def draw(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One column of each row."""
    cumulated = rows.cumsum(axis=-1)
    return (cumulated <= rng.random((len(rows), 1)) * cumulated[:, -1:]).sum(axis=1)
