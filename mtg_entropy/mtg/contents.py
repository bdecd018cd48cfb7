"""What one of our graphs holds."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from mtg_entropy.mtg.header import Header
from mtg_entropy.mtg.topology import Topology


class Contents(NamedTuple):
    topology: Topology
    properties: dict[str, dict[int, Any]]
    header: Header
    name: str = "the graph"  # for messages: the path as it was typed
    path: Path | None = None
