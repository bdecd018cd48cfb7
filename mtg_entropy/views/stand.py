"""All the plants of a forest, each segment with the row of the forest that it belongs to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mtg_entropy.forest.forest import Forest
from mtg_entropy.forest.to_mtg import skeleton_of_forest
from mtg_entropy.mtg.skeleton import skeleton_of
from mtg_entropy.views.geometry import Geometry, Segments, segments_of, side_by_side


def has_plants(forest: Forest) -> bool:
    """False for the sequences of a table."""
    return not forest._is_sequences or any(s.graph is not None for s in forest._sources)


def stand_of(forest: Forest, geometry: Geometry | None = None) -> tuple[Segments, np.ndarray]:
    """The row is -1 for what was not analysed. The trees of a table are sketched."""
    graphs = [(source, source.graph) for source in forest._sources if source.graph is not None]
    if not graphs:
        segments = segments_of(skeleton_of_forest(forest, forest._values), geometry)
        names = tuple(f"tree {name}" for name in forest._tree_index)
        return replace(segments, plant_names=names), segments.position - forest.n_trees - 1
    parts, rows, names_so_far = [], [], list[str]()
    for source, graph in graphs:
        skeleton = skeleton_of(graph)
        segments = segments_of(skeleton, geometry)
        members = np.searchsorted(skeleton.ids, source.members)
        row_of = np.full(len(skeleton.ids) + 1, -1)
        row_of[members] = source.rows
        rows.append(row_of[skeleton.at_scale(skeleton.scale[members[0]])[segments.position]])
        parts.append(replace(segments, plant=segments.plant + len(names_so_far)))
        names_so_far += [f"{source.key} {name}" for name in segments.plant_names]
    if len(parts) == 1:
        return parts[0], rows[0]
    arrays = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
    joined = Segments(
        **{name: np.concatenate([vars(part)[name] for part in parts]) for name in arrays},
        plant_names=tuple(names_so_far),
        is_schematic=any(part.is_schematic for part in parts),
        notes=tuple(
            dict.fromkeys(n for part in parts for n in part.notes if n.startswith("Schematic"))
        ),
    )
    return side_by_side(joined), np.concatenate(rows)
