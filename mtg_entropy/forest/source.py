"""Where the rows of a forest came from, and the way back onto a graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, NoFile, Place, listing, warn_about
from mtg_entropy.forest.units import UNNAMED
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.values.columns import plain


class Uncut(NamedTuple):
    """All the units of a graph, before `where` and `within` left some out."""

    members: np.ndarray  # vertex ids
    unit: np.ndarray  # of each member
    basal: np.ndarray  # the first member of each unit
    kept: np.ndarray  # the unit of each of the forest's rows
    retyped: np.ndarray  # the ids of the branches that count as successors, and the reverse


class Source(NamedTuple):
    """One graph or table."""

    key: str
    name: str
    path: Path | None
    graph: Graph
    members: np.ndarray  # its vertex ids; a group has several
    labels: np.ndarray  # of each member
    rows: np.ndarray  # the forest's row for each member
    notice: str  # what its header says of the data being simulated
    losses: tuple[str, ...]  # what could not be read, and was left out
    added: Mapping[str, dict[int, Any]]  # from a table of plants
    linked: LinkedTable | None  # the table that it was read from
    names: pd.Index  # of each member, in the forest's index: a table has ids of its own
    uncut: Uncut

    @property
    def table_rows(self) -> np.ndarray:
        assert self.linked
        return self.linked.rows[self.members - len(self.linked.plant_names) - 1]


def place(name: str, line: int, vertex: object, label: str) -> Place:
    """A vertex, for a message."""
    return Place(name, line or None, f"vertex {vertex} ({label})" if label else f"vertex {vertex}")


def name_of(sources: Sequence[Source]) -> str:
    """All of them, for a message."""
    if len(sources) == 1:
        return sources[0].name
    return NoFile(listing((source.name for source in sources), 3) if sources else "the forest")


def source_keys(paths: Sequence[Path | None]) -> list[str]:
    """Sources are named after their files, and numbered where that would not tell them apart."""
    for twin in {path for path in paths if path and paths.count(path) > 1}:
        warn_about(twin, "is given more than once, so its plants count more than once.")
    keys = [path.stem if path else UNNAMED for path in paths]
    if len({key.casefold() for key in keys}) < len(keys):
        return [f"{key}_{number}" for number, key in enumerate(keys, 1)]
    return keys


def source_of(g: Graph, sources: Sequence[Source]) -> Source:
    """The source that is this graph, or else the only one with its ids and labels."""
    for source in sources:
        if source.graph is g:
            return source
    flat = flatten(g)

    def fits(source: Source) -> bool:
        if source.members.dtype.kind != "i":
            return False
        at = np.searchsorted(flat.ids, source.members).clip(max=len(flat.ids) - 1)
        is_export = source.linked and not flat.linked
        has_labels = is_export or np.array_equal(flat.labels[at], source.labels)
        return bool(np.array_equal(flat.ids[at], source.members) and has_labels)

    if flat.linked is None:  # a table may have been exported from it, with its ids
        sources = [s._replace(members=s.names.to_numpy()) if s.linked else s for s in sources]
    fitting = [s for s in sources if fits(s)]
    if len(fitting) > 1:
        fitting = [s for s in fitting if s.path and s.path == flat.path]
    if len(fitting) != 1:
        raise InputError(
            f"These results do not belong to {flat.name}: the vertices differ, or several graphs "
            "have them.",
            "Pass a graph that the forest was made from.",
        )
    return fitting[0]


def vertex_name(vertex: object) -> str:
    """With its source, if the forest has several."""
    return " ".join(map(str, vertex)) if isinstance(vertex, tuple) else str(plain(vertex))
