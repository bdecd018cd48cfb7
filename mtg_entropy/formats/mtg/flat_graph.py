"""Any graph as arrays, so that the layers above need not care whose graph it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, NoFile, unknown
from mtg_entropy.formats.mtg.code_grammar import split_label
from mtg_entropy.formats.mtg.contents import GraphContents
from mtg_entropy.formats.mtg.graph import BUILT_IN, MTG, Graph, contents_of
from mtg_entropy.formats.mtg.openalea import ORIGINAL
from mtg_entropy.formats.mtg.topology import NONE

if TYPE_CHECKING:
    from mtg_entropy.formats.tables.links import LinkedTable

ROOT, SUCCESSOR, BRANCH = 0, 1, 2
EDGE_TYPES = ("", "<", "+")


@dataclass(frozen=True, eq=False)
class FlatGraph:
    """One entry a vertex, by increasing id. Links are positions in these arrays, or -1."""

    name: str
    path: Path | None
    ids: np.ndarray
    scale: np.ndarray
    parent: np.ndarray
    complex: np.ndarray
    edge: np.ndarray  # ROOT, SUCCESSOR or BRANCH
    labels: np.ndarray
    lines: np.ndarray  # 0 where unknown
    origin: np.ndarray  # the finest vertex known to bear it
    features: dict[str, dict[int, Any]]
    types: dict[str, str]
    declared: dict[str, int]  # the scale of each class in the file's header
    notice: str = ""  # what that header says of the data being simulated
    losses: tuple[str, ...] = ()  # what could not be read, and was left out
    linked: LinkedTable | None = None  # the table that it was read from
    has_found_edges: bool = False  # whether they were worked out from its geometry

    @property
    def has_edge_types(self) -> bool:
        is_told = self.linked is None or self.linked.roles.edge_type is not None
        return is_told or self.has_found_edges

    @cached_property
    def classes(self) -> np.ndarray:
        if len(self.declared) == 2 and self.linked:  # a million labels take seconds to split
            return np.array(["", *self.declared], object)[self.scale]
        codes, labels = pd.factorize(self.labels)
        return np.array([split_label(label)[0] for label in labels], object)[codes]

    @cached_property
    def symbols(self) -> dict[int, list[str]]:
        """The classes in use at each scale."""
        return {
            scale: sorted(set(self.classes[self.scale == scale]) - {""})
            for scale in range(1, self.scale.max() + 1)
        }

    @cached_property
    def plant(self) -> np.ndarray:
        """The position of each vertex's plant: the base of its tree at the coarsest scale."""
        base, coarsest = np.arange(len(self.ids)), np.flatnonzero(self.scale == 1)
        base[coarsest] = np.where(self.parent[coarsest] < 0, coarsest, self.parent[coarsest])
        for _ in range(len(coarsest).bit_length()):
            base[coarsest] = base[base[coarsest]]
        return np.append(base, NONE)[self.at_scale(1)]

    def plant_names(self, plants: np.ndarray) -> list[Any]:
        """Their labels, numbered from 0 where those would not tell them apart."""
        if self.linked:
            return self.linked.plant_names[plants - 1].tolist()
        names = [
            label or str(vertex) for label, vertex in zip(self.labels[plants], self.ids[plants])
        ]
        if len(set(names)) < len(names):
            return [f"{name} ({number})" for number, name in enumerate(names)]
        return names

    def declared_symbols(self, scale: int) -> list[str]:
        """With those that this plant happens to lack: `is(I)` is then false, and no error."""
        unused = [symbol for symbol, at in self.declared.items() if at == scale]
        return sorted({*self.symbols[scale], *unused})

    def scale_name(self, scale: int) -> str:
        symbols = ", ".join(self.symbols.get(scale, ()))
        return f"{scale} ({symbols})" if symbols else str(scale)

    def scale_number(self, scale: int | str) -> int:
        """A scale given by its number, or by the symbol of one of its classes."""
        for number, symbols in self.symbols.items():
            if str(scale) == str(number) or scale in symbols:
                return number
        raise unknown("scale", scale, map(self.scale_name, self.symbols), self.name)

    def at_scale(self, scale: int) -> np.ndarray:
        """For each vertex, itself or its complex at `scale`; -1 for coarser vertices."""
        found = np.where(self.scale >= scale, np.arange(len(self.ids)), NONE)
        for finer in range(self.scale.max(), scale, -1):
            climbing = self.scale >= finer
            found[climbing] = self.complex[found[climbing]]
        return found

    def feature(self, name: str) -> tuple[np.ndarray, list[Any]]:
        """The positions that have a value, in increasing order, and the values."""
        if name not in self.features:
            raise unknown("column" if self.linked else "feature", name, self.features, self.name)
        found = self.features[name]
        carriers = np.fromiter(found, np.int64, len(found))
        values = np.fromiter(found.values(), object, len(found))
        positions = np.searchsorted(self.ids, carriers).clip(max=len(self.ids) - 1)
        # In openalea.mtg, a property can outlive its vertex.
        kept = np.flatnonzero((self.ids[positions] == carriers) & pd.notna(values))
        kept = kept[np.argsort(positions[kept], kind="stable")]
        return positions[kept], values[kept].tolist()


def flatten(g: Graph) -> FlatGraph:
    """Never changes the graph, which `g.property(name)` would do in openalea.mtg."""
    if isinstance(g, MTG):
        return _from_ours(contents_of(g))
    if not all(hasattr(g, name) for name in ("vertices", "complex", "properties")):
        raise InputError(
            f"Expected a graph, not {'None' if g is None else 'a ' + type(g).__name__}.",
            "Read the file with read_mtg(path) or openalea.mtg.MTG(path), and pass the result.",
        )
    return _from_openalea(g) if (ours := as_read(g)) is None else _from_ours(ours)


def as_read(g: Graph) -> GraphContents | None:
    """Our own graph behind one from `to_openalea`, with its present features; unless it was edited.

    Ours knows more: the header, the file, and where the shoots without components are borne.
    """
    if not (original := getattr(g, ORIGINAL, None)):
        return None
    now, then = _from_openalea(g), _from_ours(original.contents)
    links = ("ids", "parent", "complex", "edge", "labels")
    if not all(np.array_equal(getattr(now, name), getattr(then, name)) for name in links):
        return None
    return original.contents._replace(properties=now.features)


def _from_ours(contents: GraphContents) -> FlatGraph:
    graph, properties, header, name, path, linked = contents
    return FlatGraph(
        name=name,
        path=path,
        ids=np.arange(len(graph)),
        scale=np.array(graph.scale),
        parent=np.array(graph.parent),
        complex=np.array(graph.complex),
        edge=np.array(list(map(EDGE_TYPES.index, graph.edge))),
        labels=np.array(graph.label, dtype=object),
        lines=np.array(graph.line),
        origin=np.array(graph.origin if header.form == "FORM-A" else graph.parent),
        features=properties,
        types=header.types,
        declared={symbol: entity.scale for symbol, entity in header.classes.items()},
        notice=next((c.strip("#\t ") for c in header.comments if "simulated" in c.lower()), ""),
        losses=tuple(header.losses),
        linked=linked,
    )


def _from_openalea(g: Graph) -> FlatGraph:
    ids = sorted(g.vertices())
    position: dict[int | None, int] = {vertex: i for i, vertex in enumerate(ids)}
    properties = g.properties()
    labels, edges, lines = (properties.get(name, {}) for name in ("label", "edge_type", "_line"))
    parent = np.array([position.get(g.parent(v), NONE) for v in ids])
    complex_ = np.array([position.get(c, NONE) for c in _complexes(g, ids)])
    scale, branching = (
        np.array([g.scale(v) for v in ids]),
        np.array([edges.get(v) == "+" for v in ids]),
    )
    # `add_child_and_complex` gives the complex no edge type: it has its first component's.
    lacking, opens = np.array([v not in edges for v in ids]), complex_[parent] != complex_
    for finer in range(scale.max(), 1, -1):
        branching[complex_[(scale == finer) & opens & branching & lacking[complex_]]] = True
    return FlatGraph(
        name=NoFile("the graph"),
        path=None,
        ids=np.array(ids),
        scale=scale,
        parent=parent,
        complex=complex_,
        edge=np.where(parent == NONE, ROOT, np.where(branching, BRANCH, SUCCESSOR)),
        labels=np.array([str(labels.get(v) or "") for v in ids], dtype=object),
        lines=np.array([line + 1 if isinstance(line := lines.get(v), int) else 0 for v in ids]),
        origin=parent,
        features={name: values for name, values in properties.items() if name not in BUILT_IN},
        types={},
        declared={},
    )


def _complexes(g: Graph, ids: list[int]) -> list[int | None]:
    """`complex` climbs the whole axis at each call, so start from the links that it climbs to."""
    if (links := getattr(g, "_complex", None)) is None:
        return [g.complex(vertex) for vertex in ids]
    known = {vertex: c for vertex, c in links.items() if c is not None}
    for start in ids:
        vertex: int | None = start
        axis = []
        while vertex is not None and vertex not in known:
            axis.append(vertex)
            vertex = g.parent(vertex)
        known.update(dict.fromkeys(axis, known.get(vertex)))
    return [known[vertex] for vertex in ids]


def edge_signs(edge: np.ndarray) -> np.ndarray:
    """< or +, and None for a root."""
    return np.array([None, *EDGE_TYPES[1:]], object)[edge]
