"""Whether a cloud is the scan of this wood, and by how much the wood was moved since."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.signal import correlate
from scipy.spatial import KDTree

from mtg_entropy.views.cloud.nearest_wood import WoodTree, nearest_wood
from mtg_entropy.views.geometry.segments import Segments

_TRIED = 4000  # points, to refine a shift on
_CELLS = 48  # along the longest side, in the search for a shift
_STEPS = 40
_ENOUGH = 0.6  # of the points near wood, or of the wood near points
_SPECK = 10
_GAIN = 1.1  # in points near wood, for a shift to be taken


class Alignment(NamedTuple):
    shift: np.ndarray  # from the wood to the cloud
    near: float  # the share of the points that lie near wood
    fits: bool


def reach_of(segments: Segments) -> float:
    """What "near" means: a usual piece's length, or its diameter; at most 2 % of the whole."""
    lengths = np.linalg.norm(segments.end - segments.start, axis=1)
    usual = max(np.median(lengths), 2 * np.median(segments.end_radius))
    return float(min(usual, 0.02 * np.ptp(np.vstack([segments.start, segments.end]), axis=0).max()))


def aligned(segments: Segments, tree: WoodTree, sample: np.ndarray) -> Alignment:
    """The wood stays in its place unless a shift does clearly better."""
    middles, few = (segments.start + segments.end) / 2, sample[:: len(sample) // _TRIED + 1]
    guesses = _centre(sample) - _centre(middles), _by_correlation(middles, sample)
    shifts = [np.zeros(3), *(_refined(segments, tree, few, guess) for guess in guesses)]
    still, *moved = (_judged(segments, tree, sample, shift) for shift in shifts)
    best = max(moved, key=lambda x: (x.fits, x.near))
    return best if best.near > _GAIN * still.near or (best.fits and not still.fits) else still


def _centre(points: np.ndarray) -> np.ndarray:
    return (points.min(axis=0) + points.max(axis=0)) / 2


def _by_correlation(middles: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """The shift that lays most occupied cells on one another. Ground does not mislead it."""
    low, high = np.quantile(sample, [0.002, 0.998], axis=0)
    sample = sample.clip(low, high)
    side = max((high - low).max(), np.ptp(middles, axis=0).max(), 1e-300) / _CELLS
    grids = []
    for points in (sample, middles):
        cells = ((points - points.min(axis=0)) / side).astype(int)
        grids.append(grid := np.zeros(cells.max(axis=0) + 1))
        grid[tuple(cells.T)] = 1
    overlaps = correlate(*grids, method="fft")
    lag = np.array(np.unravel_index(overlaps.argmax(), overlaps.shape)) + 1 - grids[1].shape
    return sample.min(axis=0) - middles.min(axis=0) + side * lag


def _refined(
    segments: Segments, tree: WoodTree, points: np.ndarray, shift: np.ndarray
) -> np.ndarray:
    """Each step moves the wood towards its points, and the far ones count less and less."""
    reach = reach_of(segments)
    for width in reach * np.geomspace(8, 0.5, _STEPS):
        segment, distance = nearest_wood(tree, points - shift)
        offset = points - shift - segments.start[segment]
        span = segments.end[segment] - segments.start[segment]
        along = (offset * span).sum(axis=1) / (span**2).sum(axis=1).clip(min=1e-300)
        offset -= along.clip(0, 1)[:, None] * span
        to_axis = np.linalg.norm(offset, axis=1).clip(min=1e-300)
        weight = 1 / (1 + (distance / width) ** 2) ** 2
        shift = shift + 2 * (weight * distance / to_axis) @ offset / weight.sum()
    return shift


def _judged(segments: Segments, tree: WoodTree, sample: np.ndarray, shift: np.ndarray) -> Alignment:
    """A scan hugs its wood. It may hold only a part of it, or other things too, but not both."""
    reach = reach_of(segments)
    distance = nearest_wood(tree, sample - shift)[1]
    near, close = (distance <= reach).mean(), (distance <= reach / 2).mean()
    to_points = KDTree(sample - shift).query((segments.start + segments.end) / 2)[0]
    covered = (to_points <= reach + segments.end_radius).mean()
    hugs = close > (distance <= 2 * reach).mean() - close
    is_a_speck = np.ptp(sample, axis=0).max() < _SPECK * reach  # which any trunk would hold
    return Alignment(
        shift, float(near), bool(hugs and not is_a_speck and max(near, covered) >= _ENOUGH)
    )
