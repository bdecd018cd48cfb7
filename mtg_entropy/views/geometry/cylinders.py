"""The wood of a plant as a table, for a user's own sums and scripts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.views.geometry.segments import Geometry, segments_of


def cylinders(g: Graph) -> pd.DataFrame:
    """A row for each piece of wood that is drawn or exported, in the coordinates of the file.

    It has the graph's `vertex`, that of its `parent`, its `plant`, its ends `x0` to `z1`, its
    `length` and its `radius`, which is never widened. `is_measured` says that both ends were; the
    others are filled in or sketched, so compute no trait from them. A radius that was not measured
    comes from the pipe model.
    """
    flat = flatten(g)
    wood = segments_of(flat, Geometry(spread=False)).as_in_the_file()
    columns = {
        "vertex": flat.ids[wood.position],
        "parent": pd.Series(flat.ids[wood.bearer], dtype="Int64").where(wood.bearer >= 0),
        "plant": np.array(wood.plant_names, object)[wood.plant],
        **dict(zip(("x0", "y0", "z0"), wood.start.T)),
        **dict(zip(("x1", "y1", "z1"), wood.end.T)),
        "length": np.linalg.norm(wood.end - wood.start, axis=1),
        "radius": wood.end_radius,
        "is_measured": wood.is_measured,
    }
    return pd.DataFrame(columns)
