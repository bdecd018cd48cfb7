"""From the file of a cloud to its points. Its format is known by its first bytes."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from mtg_entropy.errors import error_about
from mtg_entropy.formats.clouds.blocks import check_count
from mtg_entropy.formats.clouds.las import las_blocks
from mtg_entropy.formats.clouds.ply import ply_blocks
from mtg_entropy.formats.clouds.text import text_blocks
from mtg_entropy.formats.files.encodings import PathLike, opening_errors
from mtg_entropy.runtime.workers.progress import report

_FAR = 1e15  # no coordinate is so large


def read_cloud(file: PathLike) -> list[np.ndarray]:
    """Blocks of (n, 3), in the order of the file."""
    path, blocks, n_points = Path(file), [], 0
    with opening_errors(path):
        with path.open("rb") as stream:
            mark = stream.read(4)
        read = (
            las_blocks if mark == b"LASF" else ply_blocks if mark.strip() == b"ply" else text_blocks
        )
        for points, share in read(path):
            if len(wrong := np.flatnonzero(~(np.abs(points) < _FAR).all(axis=1))):
                cause = f"has no finite coordinates for point {n_points + wrong[0] + 1:,}."
                raise error_about(path, cause, "Remove such points in CloudCompare.")
            check_count(path, n_points := n_points + len(points))
            blocks.append(points)
            report("Reading the cloud", int(100 * share), 100)
    if not n_points:
        raise error_about(path, "holds no points.", "Check that it was saved whole.")
    return blocks
