"""Which code, in which column, makes each vertex again: the reverse of `code_columns.Walk`."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from mtg_entropy.formats.mtg.topology import Topology

# The column of the aliases that we set ourselves. Reading does not make a feature of it.
OWN_ALIASES = "_alias"
_MOST_COLUMNS = 60


class Layout(NamedTuple):
    """One row a vertex, in the order of ids."""

    columns: list[int]
    codes: list[str]
    aliased: set[int]  # vertices that a later row returns to by name


def alias(vertex: int) -> str:
    return f"_{vertex}"


def lay_out(graph: Topology) -> Layout:
    """An axis keeps its column, and a branch goes one to the right.

    A row that no column can reach, in a file that was not written depth first, uses an alias.
    """
    layout = Layout([0], [""], set())
    rows_to_come = Counter(graph.origin)
    successors = Counter(o for o, step in zip(graph.origin, graph.operator) if step == "<")
    followed: set[int] = set()
    ends = [0]  # ends[c + 1] is where the latest row of column c ended; ends[0] is the root
    for vertex in range(1, len(graph)):
        origin, operator = graph.origin[vertex], graph.operator[vertex]
        rows_to_come[origin] -= 1
        depth = len(ends) - 1
        while depth >= 0 and ends[depth] != origin:
            depth -= 1
        is_free = origin != 0 and rows_to_come[origin] == 0
        if depth >= _MOST_COLUMNS:  # a sympodial chain, or a staircase: stop drifting right
            # A `^+B` whose components are then indented would leave the column to its bearer.
            continues = operator != "+" or rows_to_come[vertex] < 2
            continues = continues or graph.scale[vertex] == graph.scale[origin]
        else:
            continues = depth > 0 and is_free and operator != "+"
        above = ends[depth + 1] if 0 <= depth < len(ends) - 1 else None
        parent = graph.ancestor(origin, graph.scale[vertex])
        would_seem_a_slip = above is not None and (
            (operator == "/" and graph.scale[above] == graph.scale[origin])
            or (operator == "<" and (successors[origin] > 1 or parent in followed))
        )
        if operator == "<":
            followed.add(parent)
        if continues:
            column, opening = depth - 1, "^"
        elif 0 <= depth < _MOST_COLUMNS and not would_seem_a_slip:
            column, opening = depth, ""
        else:
            column, opening = min(len(ends), _MOST_COLUMNS) - 1, f"({alias(origin)})"
            layout.aliased.add(origin)
        ends[column + 1 :] = [vertex]
        layout.columns.append(column)
        layout.codes.append(opening + operator + graph.label[vertex])
    return layout
