"""The links between vertices at every scale, grown one step at a time."""

from __future__ import annotations

NONE = -1
_NO_TRAIL = (NONE, "")


class Topology:
    """Lists indexed by vertex id. Vertex 0 is the root.

    `origin` and `operator` record the step that made each vertex. They say more than `parent`
    does (which internode bears a shoot that has no components), and let us write the same ids.
    """

    def __init__(self) -> None:
        self.label = [""]
        self.scale = [0]
        self.parent = [NONE]
        self.complex = [NONE]
        self.edge = [""]
        self.line = [0]
        self.origin = [NONE]
        self.operator = [""]
        self.tip: dict[int, int] = {}  # the last component on the axis of each complex
        # The nearest finer vertex on the path that led to each vertex, and the edge from there.
        self._trail = [_NO_TRAIL]

    def __len__(self) -> int:
        return len(self.label)

    def add(self, origin: int, operator: str, label: str, scale: int, line: int) -> int:
        """Make a step: `/` goes one scale down, `<` and `+` stay at a scale or go up."""
        vertex, scales, trail = len(self.label), self.scale, self._trail[origin]
        if operator == "/":
            complex_, parent, edge = origin, NONE, ""
            if trail[0] != NONE:
                parent, edge = self.ancestor(trail[0], scale), trail[1]
            self.tip[complex_] = vertex
        else:
            parent, edge = origin, operator
            while scales[parent] > scale:
                parent = self.complex[parent]
            complex_ = self.complex[parent]
            if operator == "<" and self.tip.get(complex_) == parent:
                self.tip[complex_] = vertex
        if scales[origin] > scale:
            trail = origin, edge
        elif trail[0] != NONE:
            trail = self._finer_on_path(origin, scale, "+" if operator == "+" else "<")
        self._trail.append(trail)
        self.label.append(label)
        scales.append(scale)
        self.parent.append(parent)
        self.complex.append(complex_)
        self.edge.append(edge)
        self.line.append(line)
        self.origin.append(origin)
        self.operator.append(operator)
        return vertex

    def ancestor(self, vertex: int, scale: int) -> int:
        """The complex of a vertex at a coarser scale."""
        while vertex != NONE and self.scale[vertex] > scale:
            vertex = self.complex[vertex]
        return vertex

    def finest_tip(self, vertex: int) -> int:
        while vertex in self.tip:
            vertex = self.tip[vertex]
        return vertex

    def _finer_on_path(self, vertex: int, scale: int, edge: str) -> tuple[int, str]:
        """The last vertex finer than `scale` on the way to `vertex`; `+` if we branched since."""
        while vertex != NONE and self.scale[vertex] <= scale:
            vertex, crossed = self._trail[vertex]
            if crossed == "+":
                edge = "+"
        return _NO_TRAIL if vertex == NONE else (vertex, edge)

    def reverse_axes(self) -> None:
        """FORM-B lists each axis from its tip. Raises LookupError at a second successor."""
        successor: dict[int, int] = {}
        for vertex, edge in enumerate(self.edge):
            if edge == "<" and successor.setdefault(self.parent[vertex], vertex) != vertex:
                raise LookupError(vertex)
        for vertex in [first for first in successor if self.edge[first] != "<"]:
            link = self.parent[vertex], self.edge[vertex]
            while vertex in successor:
                self.parent[vertex], self.edge[vertex] = successor[vertex], "<"
                vertex = successor[vertex]
            self.parent[vertex], self.edge[vertex] = link
