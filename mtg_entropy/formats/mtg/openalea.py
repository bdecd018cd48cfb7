"""The door to OpenAlea, which pip cannot install and which we therefore never require."""

from __future__ import annotations

import importlib
from typing import Any, NamedTuple

from mtg_entropy.formats.mtg.contents import GraphContents
from mtg_entropy.formats.mtg.topology import NONE

ORIGINAL = "_mtg_entropy_keepsake"


class OriginalGraph(NamedTuple):
    """Our graph, left on its conversion. It never changes, so copies of that share it."""

    contents: GraphContents

    def __deepcopy__(self, memo: object) -> OriginalGraph:
        return self


def require(module: str) -> Any:
    """Import a module of OpenAlea, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = ".".join(module.split(".")[:2])
        raise ImportError(
            f"This needs {package}, which is on conda and not on PyPI ({error}).\n"
            f"Install it with: conda install -c openalea3 -c conda-forge {package}"
        ) from None


def to_openalea(bare: GraphContents, properties: dict[str, dict[int, Any]]) -> Any:
    g, topology = require("openalea.mtg").MTG(), bare.topology
    setattr(g, ORIGINAL, OriginalGraph(bare))
    for vertex in range(1, len(topology)):
        g.add_component(topology.complex[vertex], vertex)
    for vertex, parent in enumerate(topology.parent):
        if parent != NONE:
            g.add_child(parent, vertex)
    # Or the next vertex that the user adds would take an id in use.
    g._id = len(topology) - 1  # noqa: SLF001
    g.properties().update(properties)
    return g
