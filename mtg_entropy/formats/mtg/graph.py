"""Our graph, which answers as `openalea.mtg.MTG` does."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from mtg_entropy.formats.mtg.code_grammar import split_label
from mtg_entropy.formats.mtg.contents import GraphContents
from mtg_entropy.formats.mtg.openalea import to_openalea
from mtg_entropy.formats.mtg.topology import NONE
from mtg_entropy.formats.values.names import names_of, with_names

if TYPE_CHECKING:
    import pandas as pd

BUILT_IN = ("label", "edge_type", "index", "_line")


class Graph(Protocol):
    """What we ask of a graph. Our `MTG` and `openalea.mtg.MTG` both offer it."""

    def vertices(self, scale: int = -1) -> Iterable[int]: ...
    def scale(self, vertex: int, /) -> int | None: ...
    def parent(self, vertex: int, /) -> int | None: ...
    def complex(self, vertex: int, /) -> int | None: ...
    def properties(self) -> dict[str, dict[int, Any]]: ...


class MTG:
    """A multiscale tree graph, as `read_mtg` returns it.

    Its topology is fixed. Its properties are live `{vertex: value}` dictionaries.
    An unknown vertex gives None, "" or [], as in openalea.mtg.
    """

    def __init__(self, contents: GraphContents) -> None:
        self._contents = contents
        self._topology, self._properties = contents.topology, contents.properties

    def __repr__(self) -> str:
        counts = "/".join(f"{self.nb_vertices(s):,}" for s in range(1, self.max_scale() + 1))
        return f"<MTG of {self._contents.name}: {counts} vertices by scale>"

    def __len__(self) -> int:
        return len(self._topology)

    def __contains__(self, vertex: Any) -> bool:
        return hasattr(vertex, "__index__") and 0 <= vertex < len(self)

    def vertices(self, scale: int = -1) -> list[int]:
        """The vertices of a scale, or of all scales."""
        return [v for v, at in enumerate(self._topology.scale) if scale < 0 or at == scale]

    def nb_vertices(self, scale: int = -1) -> int:
        return len(self) if scale < 0 else self._topology.scale.count(scale)

    def roots(self, scale: int = 0) -> list[int]:
        return [v for v in self.vertices(scale) if self._topology.parent[v] == NONE]

    def max_scale(self) -> int:
        return max(self._topology.scale)

    def scale(self, vertex: int) -> int | None:
        return self._topology.scale[vertex] if vertex in self else None

    def label(self, vertex: int) -> str:
        return self._topology.label[vertex] if vertex in self else ""

    def class_name(self, vertex: int) -> str:
        return split_label(self.label(vertex))[0]

    def index(self, vertex: int) -> str:
        return split_label(self.label(vertex))[1]

    def edge_type(self, vertex: int) -> str:
        return self._topology.edge[vertex] if vertex in self else ""

    def parent(self, vertex: int) -> int | None:
        return self._link(self._topology.parent, vertex)

    def complex(self, vertex: int) -> int | None:
        return self._link(self._topology.complex, vertex)

    def complex_at_scale(self, vertex: int, scale: int) -> int | None:
        return self._topology.ancestor(vertex, scale) if vertex in self else None

    def children(self, vertex: int) -> list[int]:
        return list(self._children.get(vertex, ()))

    def components(self, vertex: int) -> list[int]:
        return list(self._components.get(vertex, ()))

    def properties(self) -> dict[str, dict[int, Any]]:
        """The features, live. Write one with `g.properties()[name] = {vertex: value}`."""
        return self._properties

    def property_names(self) -> list[str]:
        return list(dict.fromkeys([*BUILT_IN, *self._properties]))

    def property(self, name: str) -> dict[int, Any]:
        """The live values of a feature. As in openalea.mtg, a new name makes an empty one."""
        if name in BUILT_IN and name not in self._properties:
            line = self._topology.line.__getitem__
            get: Any = dict(zip(BUILT_IN, (self.label, self.edge_type, self.index, line)))[name]
            return {v: value for v in range(len(self)) if (value := get(v))}
        return self._properties.setdefault(name, {})

    def copy(self) -> MTG:
        """The same vertices, with properties of their own."""
        return MTG(self._contents._replace(properties=_copied(self._properties)))

    def to_dataframe(self, scale: int | None = None) -> pd.DataFrame:
        """A row a vertex, of one scale or of all: its links, label and line, then its features."""
        import pandas as pd

        ids = self.vertices(-1 if scale is None else scale)
        ids = ids[1:] if scale is None else ids
        table = {
            "scale": [self.scale(v) for v in ids],
            "label": [self.label(v) for v in ids],
            "parent": pd.array([self.parent(v) for v in ids], dtype="Int64"),
            "complex": pd.array([self.complex(v) for v in ids], dtype="Int64"),
            "edge_type": [self.edge_type(v) or None for v in ids],
            "line": [self._topology.line[v] for v in ids],
        }
        for name, values in self._properties.items():
            if scale is None or not values.keys().isdisjoint(ids):
                table[name + "_" if name in table else name] = [values.get(v) for v in ids]
        return pd.DataFrame(table, index=pd.Index(ids, name="vertex"))

    def to_openalea(self) -> Any:
        """An `openalea.mtg.MTG` with the same ids, links and properties."""
        graph, lines = self._topology, enumerate(self._topology.line)
        indexes = {v: re.search(r"[0-9]+", label) for v, label in enumerate(graph.label)}
        built_in: dict[str, dict[int, Any]] = {
            "label": {v: label for v, label in enumerate(graph.label) if label},
            "edge_type": {v: edge for v, edge in enumerate(graph.edge) if edge},
            "index": {v: int(digits[0]) for v, digits in indexes.items() if digits},
            "_line": {v: line - 1 for v, line in lines if line},  # it counts from 0
        }
        own = {f"{n}_" if n in BUILT_IN else n: x for n, x in _copied(self._properties).items()}
        return to_openalea(self._contents._replace(properties={}), built_in | own)

    def _link(self, links: list[int], vertex: int) -> int | None:
        return links[vertex] if vertex in self and links[vertex] != NONE else None

    @cached_property
    def _children(self) -> dict[int, list[int]]:
        return _inverse(self._topology.parent)

    @cached_property
    def _components(self) -> dict[int, list[int]]:
        return _inverse(self._topology.complex)


def contents_of(g: MTG) -> GraphContents:
    return g._contents  # noqa: SLF001


def _copied(properties: dict[str, dict[int, Any]]) -> dict[str, dict[int, Any]]:
    return {
        name: with_names(
            {v: list(x) if isinstance(x, list) else x for v, x in values.items()}, names_of(values)
        )
        for name, values in properties.items()
    }


def _inverse(links: list[int]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for vertex, target in enumerate(links):
        if target != NONE:
            found.setdefault(target, []).append(vertex)
    return found
