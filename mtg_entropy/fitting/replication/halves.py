"""Dealing a forest into two halves."""

from __future__ import annotations

import numpy as np

from mtg_entropy.runtime.compiling.kernel import kernel
from mtg_entropy.runtime.parent_arrays import roots_of

_FEWEST_PLANTS, _PIECES = 6, 80
_SMALLEST_PIECE, _LARGEST_PIECE = 5, 250
LARGEST_HALF = 10_000


def split_in_two(
    parent: np.ndarray, plant: np.ndarray, rng: np.random.Generator, has_zones: bool = False
) -> np.ndarray:
    """(n,) 0 or 1; or -1 for what is left out of a large forest.

    Whole plants are dealt if there are enough, unless one outweighs the rest. Otherwise connected
    pieces are, which each deal cuts in other places. A cut would make a zone start, so with
    zones the pieces are whole sequences, but for very long ones.
    """
    size = np.clip(len(parent) / _PIECES, _SMALLEST_PIECE, _LARGEST_PIECE) * rng.uniform(0.6, 1)
    size = min(len(parent), LARGEST_HALF) * rng.uniform(0.15, 0.25) if has_zones else size
    above = parent.copy()
    _cut(above, np.ones(len(parent)), size)
    piece, plant = (np.unique(x, return_inverse=True)[1] for x in (roots_of(above), plant))
    sizes = np.bincount(plant)
    by_plant = len(sizes) >= _FEWEST_PLANTS and sizes.max() < 0.6 * len(parent)
    side = _balanced(sizes, rng)[plant] if by_plant else _balanced(np.bincount(piece), rng)[piece]
    for half in (0, 1):
        order = rng.permutation(piece.max() + 1)
        held = np.bincount(piece, side == half)[order]
        is_spare = np.zeros(len(order), bool)
        is_spare[order] = held.cumsum() - held >= LARGEST_HALF
        side[(side == half) & is_spare[piece]] = -1
    return side


@kernel
def _cut(parent: np.ndarray, held: np.ndarray, size: float) -> None:
    """From the tips down, cut off whatever has grown to that size."""
    for u in range(len(parent) - 1, -1, -1):
        if held[u] >= size:
            parent[u] = -1
        if parent[u] >= 0:
            held[parent[u]] += held[u]


def _balanced(sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """In random order, each goes to the lighter half."""
    side, lead = np.empty(len(sizes), np.int8), 0
    for unit in rng.permutation(len(sizes)).tolist():
        side[unit], lead = (1, lead - sizes[unit]) if lead > 0 else (0, lead + sizes[unit])
    return side
