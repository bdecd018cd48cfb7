"""Rows of probabilities: their estimate from counts, their draws and their degrees of freedom."""

from __future__ import annotations

import numpy as np

from mtg_entropy.runtime.compiling.kernel import kernel

# An estimate stops here on its way to 0. An exact 0 is then always one that the user asked for,
# EM can still leave the boundary, and a new plant is never impossible for one rare transition.
SMALLEST = 1e-30


def proportions(counts: np.ndarray, old: np.ndarray) -> np.ndarray:
    """Each row of counts over its sum. The zeros of `old` stay, and so does an empty row."""
    totals = (counts * (old > 0)).sum(axis=-1, keepdims=True)
    found = np.maximum(counts / np.maximum(totals, 1e-200), SMALLEST)
    return np.where((totals > 1e-200) & (old > 0), found, old)


def free_entries(rows: np.ndarray) -> int:
    return int(((rows > 0).sum(axis=-1) - 1).sum())


def draw(rows: np.ndarray, chosen: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One column of each chosen row."""
    found = np.empty(len(chosen), np.int64)
    _search(rows.cumsum(axis=1), np.array(chosen, np.int64), rng.random(len(chosen)), found)
    return found


@kernel
def _search(sums: np.ndarray, chosen: np.ndarray, uniform: np.ndarray, found: np.ndarray) -> None:
    for i in range(len(chosen)):
        k, level = 0, uniform[i] * sums[chosen[i], -1]
        while sums[chosen[i], k] <= level:
            k += 1
        found[i] = k
