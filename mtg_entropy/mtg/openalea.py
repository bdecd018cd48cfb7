"""The door to OpenAlea, which pip cannot install and which we therefore never require."""

from __future__ import annotations

import importlib
from typing import Any

from mtg_entropy.mtg.topology import NONE, Topology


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


def to_openalea(topology: Topology, properties: dict[str, dict[int, Any]]) -> Any:
    g = require("openalea.mtg").MTG()
    for vertex in range(1, len(topology)):
        g.add_component(topology.complex[vertex], vertex)
    for vertex, parent in enumerate(topology.parent):
        if parent != NONE:
            g.add_child(parent, vertex)
    g._id = len(topology) - 1  # or the next vertex that the user adds would take an id in use
    g.properties().update(properties)
    return g
