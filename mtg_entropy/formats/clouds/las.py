"""The points of a LAS or LAZ file, through laspy."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from mtg_entropy.errors import InputError, error_about
from mtg_entropy.formats.clouds.blocks import BLOCK, Blocks, check_count, cut_short

_INSTALL = 'Install it with: pip install "laspy[lazrs]". Or export the cloud as PLY or text.'


def las_blocks(path: Path) -> Blocks:
    try:
        import laspy
    except ImportError:
        raise error_about(path, "is a LAS cloud, which needs laspy.", _INSTALL) from None
    n_found = 0
    try:
        with laspy.open(path) as reader:
            header = reader.header
            check_count(path, n_points := header.point_count)
            room = (path.stat().st_size - header.offset_to_point_data) // header.point_format.size
            if header.are_points_compressed and not laspy.LazBackend.detect_available():
                raise error_about(path, "is a LAZ cloud, which needs lazrs.", _INSTALL)
            if not header.are_points_compressed and room < n_points:
                raise cut_short(path, max(room, 0), n_points)
            for rows in reader.chunk_iterator(BLOCK):
                n_found += len(rows)
                yield np.column_stack([rows.x, rows.y, rows.z]), n_found / n_points
    except InputError:
        raise
    except Exception as error:  # laspy and lazrs raise many kinds
        cause = f"cannot be read as LAS or LAZ ({error}). It may be cut short."
        raise error_about(path, cause, "Copy or export it again.") from None
