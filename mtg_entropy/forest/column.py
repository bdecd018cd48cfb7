"""A column of results as a property of a graph, without the 100 bytes a vertex of a dictionary."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


class Property(Mapping[int, Any]):
    def __init__(self, vertices: np.ndarray, values: np.ndarray) -> None:
        places = np.full(vertices.max() + 1, -1, np.int32)
        places[vertices] = np.arange(len(vertices))
        # Unlike an array, a memoryview gives plain Python numbers.
        self._vertices, self._places, self._values = (x.data for x in (vertices, places, values))

    def get(self, vertex: int, default: Any = None) -> Any:
        place = self._places[vertex] if 0 <= vertex < len(self._places) else -1
        return default if place < 0 else self._values[place]

    def __getitem__(self, vertex: int) -> Any:
        if (value := self.get(vertex)) is None:
            raise KeyError(vertex)
        return value

    def __iter__(self) -> Iterator[int]:
        return iter(self._vertices)

    def __len__(self) -> int:
        return len(self._vertices)

    def values(self) -> Any:
        return self._values

    def items(self) -> Any:
        return zip(self._vertices, self._values)
