"""The points of a scan, each with the values of the nearest wood, as a PLY file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from mtg_entropy.errors import error_about, warn
from mtg_entropy.formats.clouds.reader import read_cloud
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.runtime.workers.progress import LOG, checkpoint, report
from mtg_entropy.views import ply
from mtg_entropy.views.cloud.alignment import Alignment, aligned, reach_of
from mtg_entropy.views.cloud.nearest_wood import WoodTree, nearest_wood, wood_tree
from mtg_entropy.views.colors import Coloring
from mtg_entropy.views.geometry.segments import Segments

_SAMPLE = 200_000  # points, to judge the fit by
_MOST = 0.9  # of the points: with fewer near wood, the share is a warning


def ply_of_cloud(
    cloud: PathLike, segments: Segments, coloring: Coloring, fields: Mapping[str, np.ndarray]
) -> Iterator[bytes]:
    """The points keep their order and their coordinates."""
    blocks, tree, reach = read_cloud(cloud), wood_tree(segments), reach_of(segments)
    n_points, n_near = sum(map(len, blocks)), 0
    shift = _alignment(cloud, segments, tree, blocks).shift
    rgb = coloring.take(np.append(np.arange(len(coloring.values)), -1)).bytes
    fields = {name: np.append(values, np.nan) for name, values in fields.items()}
    notes = [*segments.notes, f"Points further than {reach:.3g} from wood have no value."]
    for done, points in enumerate(blocks):
        report("Colouring the cloud", done, len(blocks))
        checkpoint()
        segment, distance = nearest_wood(tree, points - shift)
        segment[distance > reach] = -1
        n_near += int((segment >= 0).sum())
        values = {name: x[segment] for name, x in fields.items()} | {"distance": distance}
        rows = ply.records(points, rgb[segment], values)
        if not done:
            yield ply.header(rows.dtype, n_points, notes)
        yield rows.tobytes()
    words = (
        f"{n_near:,} of its {n_points:,} points ({n_near / n_points:.1%}) lie near wood, within "
        f"{reach:.3g}. Any others are grey, and have no value."
    )
    if n_near < _MOST * n_points:
        warn(words, at=str(cloud))
    else:
        LOG.info("%s: %s", cloud, words)


def _alignment(
    cloud: PathLike, segments: Segments, tree: WoodTree, blocks: list[np.ndarray]
) -> Alignment:
    report("Laying the wood in the cloud", 0, 0)
    every = sum(map(len, blocks)) // _SAMPLE + 1
    found = aligned(segments, tree, np.vstack([x[::every] for x in blocks]))
    if not found.fits:
        raise error_about(
            cloud,
            f"does not fit this wood: even after a shift, only {found.near:.0%} of its points lie "
            "near it, or they do not follow it.",
            "Give the cloud that it was reconstructed from, in the same unit and not turned.",
        )
    if found.shift.any():
        digits = max(2 - int(np.floor(np.log10(reach_of(segments)))), 0)
        shift = ", ".join(f"{x:.{digits}f}" for x in found.shift)
        warn(
            f"the wood was shifted by ({shift}) to lie in this cloud, as the skeletons of "
            "PlantScan3D need. The points keep their coordinates.",
            at=str(cloud),
        )
    return found
