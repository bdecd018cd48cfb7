"""A law with effects and its sample, as the arrays that the kernels take.

Its estimate has a lane for each state, and these rows: the family's own parameters; the Q levels
and slopes that all states share; the S that each state has for itself, of which the last is an
intercept; and the spread of each of the T random effects. A run adds what it keeps between
iterations: the spreads to try next, the penalty, and the doubt on each value's random effects.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types

from mtg_entropy.runtime.compiling.call_by_address import Signature
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, Width, aligned

FIXED, HELD = -1, -2  # the role of a row; otherwise the number of its random effect
SPARE_ROWS = 8

SHAPE = np.dtype(
    [
        ("first", np.intp),  # the row of the first effect
        ("largest", np.intp),  # P: the levels of the first effect, if it has levels
        ("random", np.intp),  # the rows of the random effects, which come first
        ("shared", np.intp),  # Q
        ("by_state", np.intp),  # S
        ("spreads", np.intp),  # T
        ("is_linear", np.intp),  # then a step of any length is safe
        ("setting", float),
        ("respond", np.intp),  # the addresses of the family's kernels; 0 for none
        ("reshape", np.intp),
    ]
)


class Design(NamedTuple):
    """η is a sum of terms. For each value, a term is a row of effects times a covariate."""

    rows: np.ndarray  # (K, terms), counted from the first effect
    covariates: np.ndarray  # (K, terms)
    roles: np.ndarray  # one for each row of the estimate
    shapes: np.ndarray  # of SHAPE, one a variable


class Room(NamedTuple):
    """To work in."""

    lanes: np.ndarray
    matrix: np.ndarray
    numbers: np.ndarray


def blank_design(n_values: int, n_terms: int, n_rows: int, n_variables: int) -> Design:
    return Design(
        rows=np.zeros((n_values, n_terms), np.intp),
        covariates=np.zeros((n_values, n_terms)),
        roles=np.zeros(n_rows, np.intp),
        shapes=np.zeros(n_variables, SHAPE),
    )


def kept_rows(n_spreads: int, n_values: int) -> int:
    """Those that a run adds to the estimate."""
    return n_spreads + 1 + (n_values + 7) // 8


_NO_ROOM = Room(np.zeros((0, 8)), np.zeros((0, 8)), np.zeros(0))


def room_for(design: Design, sizes: Sequence[int], width: Width) -> Room:
    """Enough for any of its variables, which have so many values."""
    if not sizes:
        return _NO_ROOM
    shapes, K, W = design.shapes, max(sizes), len(width)
    P, S = int(shapes["largest"].max()), int(shapes["by_state"].max())
    M = int((shapes["shared"] - shapes["largest"]).max()) + S * W
    return Room(
        lanes=aligned((4 * K + SPARE_ROWS + 2 * len(design.roles),), width),
        matrix=aligned((2 * (P + M), (M + 9) // 8), EIGHT).reshape(2 * (P + M), -1),
        numbers=np.empty(2 * K + P + M),
    )


_WHOLE: Any = types.float64[:, ::1]
_DESIGN = (types.intp[:, ::1], _WHOLE, types.intp[::1], from_dtype(SHAPE)[::1])
# The design, the values, the estimate, the array by value, the number of states, and the room.
STEP = Signature(
    types.float64,
    types.NamedTuple(_DESIGN, Design),
    _WHOLE,
    _WHOLE,
    _WHOLE,
    types.intp,
    types.NamedTuple((_WHOLE, _WHOLE, types.float64[::1]), Room),
)
