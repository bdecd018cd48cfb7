"""Where the viewer stands."""

from __future__ import annotations

import numpy as np

from mtg_entropy.errors import InputError

AZIMUTH, ELEVATION = 0.0, 12.0


def projection(azimuth: float, elevation: float) -> np.ndarray:
    """(3, 3) Columns: to the right, upwards, and towards the viewer."""
    if not np.isfinite([azimuth, elevation]).all():
        raise InputError("azimuth and elevation must be numbers of degrees.")
    a, e = np.radians([azimuth, elevation])
    right = np.array([np.cos(a), np.sin(a), 0])
    towards = np.array([np.sin(a) * np.cos(e), -np.cos(a) * np.cos(e), np.sin(e)])
    return np.column_stack([right, np.cross(towards, right), towards])
