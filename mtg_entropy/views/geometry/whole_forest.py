"""All the plants of a forest, each segment with the row of the forest that it belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mtg_entropy.forest.lookup import rows_of, units_of
from mtg_entropy.forest.to_graph import flat_graph_of
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.tables.column_names import points
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.views.geometry.segments import Segments, filled_note, segments_of, side_by_side


def has_plants(trees: Trees) -> bool:
    """False for the sequences of a table."""
    return not trees.is_sequences or any(_has_shape(s.linked) for s in trees.sources)


def _has_shape(linked: LinkedTable | None) -> bool:
    return (
        linked is None
        or linked.is_branched
        or bool(linked.roles.has_parents and points(linked.table.columns))
    )


def segments_of_forest(trees: Trees, groups: Sequence[str] = ()) -> tuple[Segments, np.ndarray]:
    """The row is -1 for what was not analysed. `groups` has a heading for each plant."""
    segments, rows = _all_segments(trees)
    if not len(groups):
        return segments, rows
    headings = np.full(len(segments.plant_names), "not analysed", object)
    headings[segments.plant[rows >= 0]] = np.array(groups, object)[trees.plants[rows[rows >= 0]]]
    return replace(segments, plant_groups=tuple(headings), is_spread=True), rows


def _all_segments(trees: Trees) -> tuple[Segments, np.ndarray]:
    """Simulated trees have no source, and are sketched."""
    if not trees.sources:
        segments = segments_of(flat_graph_of(trees, trees.values), is_evened=True)
        names = tuple(f"tree {name}" for name in trees.tree_index)
        return replace(segments, plant_names=names), segments.position - trees.n_trees - 1
    parts, rows, names_so_far = [], [], list[tuple[str, str]]()
    for source in trees.sources:
        units = units_of(trees, source)
        segments = segments_of(units.flat, is_evened=True)
        rows.append(rows_of(units, source)[segments.position])
        parts.append(replace(segments, plant=segments.plant + len(names_so_far)))
        names_so_far += [(source.key, name) for name in segments.plant_names]
    if len(parts) == 1:
        return parts[0], rows[0]
    arrays: dict[str, Any] = {
        name: np.concatenate([vars(part)[name] for part in parts])
        for name, value in vars(parts[0]).items()
        if isinstance(value, np.ndarray)
    }
    sketch_notes = tuple(dict.fromkeys(note for part in parts for note in part.sketch_notes))
    joined = Segments(
        **arrays,
        plant_names=_shortest(names_so_far),
        sketch_notes=sketch_notes,
        unit=parts[0].unit if len({part.unit for part in parts}) == 1 else "",
        notes=_notes(parts, sketch_notes),
    )
    return side_by_side(joined), np.concatenate(rows)


def _notes(parts: list[Segments], sketch_notes: tuple[str, ...]) -> tuple[str, ...]:
    """What holds for every file; and all that was invented in any."""
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    common = set(notes).intersection(*(part.notes for part in parts))
    common -= set(filled_note(parts[0].n_filled, len(parts[0].start)))
    filled = filled_note(sum(x.n_filled for x in parts), sum(len(x.start) for x in parts))
    return (*(note for note in notes if note in common or note in sketch_notes), *filled)


def _shortest(names: list[tuple[str, str]]) -> tuple[str, ...]:
    """The labels, the files, or both: the first that tells the plants apart."""
    files, labels = zip(*names)
    choices = labels, files, tuple(map(" ".join, names))
    return next((x for x in choices if len(set(x)) == len(names)), choices[-1])
