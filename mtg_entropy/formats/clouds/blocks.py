"""What the readers of clouds share: they give blocks of points, and refuse in the same words."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np

from mtg_entropy import limits
from mtg_entropy.errors import InputError, error_about

BLOCK = 500_000  # points
Blocks: TypeAlias = Iterator[tuple[np.ndarray, float]]  # (n, 3), and the share that is now read


def check_count(path: Path, n_points: int) -> None:
    if n_points > limits.POINTS:
        raise error_about(
            path,
            f"is over the limit of {limits.POINTS:,} points.",
            "Cut the tree out of it, or subsample it, in CloudCompare.",
        )


def cut_short(path: Path, n_found: int, n_declared: int) -> InputError:
    return error_about(
        path,
        f"is cut short: it declares {n_declared:,} points, and holds {n_found:,}.",
        "Copy or export it again.",
    )
