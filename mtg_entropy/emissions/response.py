"""How a family answers to effects. Their sum η is added to its mean, on the family's own scale.

While a model is fitted, the random effects are known only to within a variance v. A log density
then counts for its mean over that doubt, which is lower by v × information / 2.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf
from typing import Any, Literal, NamedTuple

import numpy as np
from numba import types

from mtg_entropy.emissions.compiled import BLOCK, STRIDED, Block
from mtg_entropy.runtime.compiling.call_by_address import Signature
from mtg_entropy.runtime.compiling.kernel import inline
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, load, pruned

TINY = 1e-100  # stands for a mean of 0, which has no logarithm


class Moves(NamedTuple):
    """Each array has a row for each of K values, and a lane for each state."""

    eta: np.ndarray
    doubt: np.ndarray  # (K,) v
    weights: np.ndarray
    logs: np.ndarray  # the log density, less the cost of that doubt
    score: np.ndarray  # its derivative in η
    information: np.ndarray  # Fisher's, about η
    spare: np.ndarray  # a few rows to work in


class Response(NamedTuple):
    scale: Literal["identity", "log", "logit"]  # on which η adds to the mean
    respond: Callable[[Block, Moves], None]  # a kernel that fills logs, score and information
    reshape: Callable[[Block, Moves], None] | None = None  # the M-step of what η does not move


@inline
def weighted(weights: np.ndarray, by_value: np.ndarray, k: int) -> Any:
    """A weight of 0 makes 0 of anything, such as what lies in the lanes past the last state."""
    return pruned(load(weights, k, EIGHT) * load(by_value, k, EIGHT), -inf)


_MOVES: Any = types.NamedTuple((STRIDED, types.float64[::1], *[STRIDED] * 5), Moves)
RESPONSE = Signature(types.none, BLOCK, _MOVES)
