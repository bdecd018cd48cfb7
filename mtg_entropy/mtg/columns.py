"""From the rows of code to vertices: where each row starts, and what its slips mean."""

from __future__ import annotations

from dataclasses import dataclass, field

from mtg_entropy.errors import Doubts, listing
from mtg_entropy.files import limits
from mtg_entropy.mtg.codes import Code, Step, parse_code, range_labels, split_label
from mtg_entropy.mtg.header import EntityClass
from mtg_entropy.mtg.topology import NONE, Topology


@dataclass
class CodeRows:
    """The code cells of a file, one entry a row."""

    lines: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    aliases: dict[int, str] = field(default_factory=dict)


@dataclass(slots=True)
class _Column:
    number: int
    vertex: int  # where its latest row ended
    opening: Step | None = None  # the first step of that row
    bearer: int = NONE  # after `^+B` on a finer vertex, that vertex: the column is still its own


class Walk:
    """Follows the rows. `ends[row]` is the vertex that takes the values of a row."""

    def __init__(self, rows: CodeRows, classes: dict[str, EntityClass], doubts: Doubts) -> None:
        self.topology = Topology()
        self.ends: list[int] = []
        self.sharing: dict[int, list[int]] = {}  # by row: the other vertices that take its values
        self._rows, self._doubts = rows, doubts
        self._scales = {symbol: entity.scale for symbol, entity in classes.items()}
        self._open = [_Column(-1, 0)]  # from left to right; left of the first lies the root
        self._named: dict[str, int] = {}
        self._made: dict[tuple[int, str, str], int] = {}  # vertices by the step that made them
        self._indexed = 1
        self._plants: set[str] = set()
        self._followed: set[int] = set()  # vertices that have a successor
        self._continued = _rows_whose_left_column_goes_on(rows)
        self._line = 0
        for row, text in enumerate(rows.texts):
            self._line = rows.lines[row]
            try:
                self.ends.append(self._observed_again() if text == "*" else self._follow(row))
            except ValueError as error:
                raise doubts.error(self._line, str(error), rows.columns[row]) from None
            if row in rows.aliases:
                self._named[rows.aliases[row]] = self.ends[-1]

    def _doubt(self, kind: str, message: str) -> None:
        self._doubts.add(kind, self._line, message)

    def _observed_again(self) -> int:
        if not self.ends:
            raise ValueError("a * row repeats the entity above, and there is none.\nRemove it.")
        return self.ends[-1]

    def _follow(self, row: int) -> int:
        code, number, open_ = parse_code(self._rows.texts[row]), self._rows.columns[row], self._open
        continues, alias, steps, remark = code
        if remark:
            self._doubt("remark", f"{remark!r} after the code is taken for a comment.")
        while open_[-1].number > number:
            open_.pop()
        above = open_.pop() if open_[-1].number == number else None
        if above and continues and above.bearer == NONE and not alias:  # as most rows do
            start = vertex = above.vertex
        else:
            start = vertex = self._start(row, code, above)
        if (start == 0 or alias) and self._may_repeat_a_path(start, code):
            vertex, steps = self._retrace(start, steps)
        for step in steps:
            operator, label, symbol = step
            if len(operator) == 1 and (scale := self._scales.get(symbol)):
                vertex = self._add(vertex, operator, label, scale)
            else:
                vertex = self._take_range(vertex, step, row)
        if len(self.topology.label) > limits.VERTICES:
            raise _too_many()
        opening, scales = steps[0] if steps else None, self.topology.scale
        is_branch = continues and opening and opening.operator == "+"
        bearer = start if is_branch and scales[start] > scales[vertex] else NONE
        open_.append(_Column(number, vertex, opening, bearer))
        return vertex

    def _start(self, row: int, code: Code, above: _Column | None) -> int:
        left = self._open[-1].vertex
        if code.alias is not None:
            if code.alias not in self._named:
                raise ValueError(
                    f"no row above has the alias {code.alias!r}.\nSet it in the Alias column."
                )
            return self._named[code.alias]
        if above is None:
            if code.continues and self.ends:
                self._doubt("^", "^ has no row above it in its column; read without the ^.")
            return left
        operator, _, symbol = code.steps[0]
        finer_by = self._scales.get(symbol, 0) - self.topology.scale[above.vertex]
        if code.continues:
            if operator == "/":
                return above.vertex
            if above.vertex in self.topology.tip:  # its components were indented
                return above.bearer if finer_by > 0 or operator[0] == "+" else above.vertex
            if finer_by > 0:
                self._doubt("bearer", f"{symbol} is read on the axis that bears the branch above.")
                return above.bearer
            return above.vertex
        # Rows such as /E2+U7 and /E5+U7 are siblings: they list the bearing components.
        is_sibling = above.opening and above.opening[::2] == (operator, symbol)
        if operator == "/" and finer_by == 1 and above.vertex != 0 and not is_sibling:
            self._doubt("/", "this component lacks its ^; read as part of the row above.")
            return above.vertex
        if operator[0] == "<":
            taken = self.topology.ancestor(left, self._scales.get(symbol, 0)) in self._followed
            if left == 0 or taken or row in self._continued:
                self._doubt("<", "< lacks its ^; read as following the row above in its column.")
                return above.vertex
            self._doubt("left <", "< without ^ is read as following the column to its left.")
        return left

    def _may_repeat_a_path(self, start: int, code: Code) -> bool:
        if code.alias is not None:
            return not code.alias.startswith("_")  # the aliases that we write never do
        plant = code.steps[0].label
        is_known = plant in self._plants and bool(split_label(plant)[1])
        self._plants.add(plant)
        return is_known

    def _retrace(self, start: int, steps: tuple[Step, ...]) -> tuple[int, tuple[Step, ...]]:
        """Skip the steps that repeat an earlier path, which returns to the vertex at its end."""
        graph, vertex, done = self.topology, start, 0
        for v in range(self._indexed, len(graph)):
            link = graph.parent[v] if graph.operator[v] == "<" else graph.origin[v]
            self._made[link, graph.operator[v], graph.label[v]] = v
        self._indexed = len(graph)
        for step in steps:
            reached, operator = vertex, step.operator[0]
            if operator == "<":
                reached = graph.ancestor(vertex, self._scales.get(step.symbol, 0))
            is_range = len(step.operator) > 1
            for label in range_labels(graph.label[vertex], step) if is_range else [step.label]:
                reached = self._made.get((reached, operator, label), NONE)
            if reached == NONE:
                break
            vertex, done = reached, done + 1
        if done == len(steps) and start == 0 and all(step.operator == "/" for step in steps):
            return start, steps  # another plant with the same label
        if done and start == 0:
            self._doubt("path", f"{steps[0].label} is met again; read as a return to that plant.")
        return vertex, steps[done:]

    def _take_range(self, vertex: int, step: Step, row: int) -> int:
        """Also where a step of an unknown class ends up."""
        operator, label, symbol = step
        scale = self._scales.get(symbol)
        if not scale:
            if vertex == 0 and operator == "/" and (scale == 0 or symbol.lower() == "scene"):
                return 0  # some programs name the root
            raise ValueError(
                f"class {symbol} is not declared in CLASSES.\n"
                f"Declare it, or use one of: {listing(s for s, at in self._scales.items() if at)}."
            )
        previous = self.topology.label[vertex]
        if self.topology.scale[vertex] != scale:
            raise ValueError(
                f"the range from {previous or 'the root'} to {label} changes scale.\n"
                f"Write its first {symbol} before it."
            )
        labels = range_labels(previous, step)
        if len(self.topology) + len(labels) > limits.VERTICES:
            raise _too_many()
        if not labels:
            self._doubt("range", f"the range {previous}{operator}{label} adds no vertex.")
        chain = [vertex]
        for name in labels:
            chain.append(self._add(chain[-1], operator[0], name, scale))
        if "." in operator:
            self.sharing.setdefault(row, []).extend(chain)
        return chain[-1]

    def _add(self, vertex: int, operator: str, label: str, scale: int) -> int:
        graph = self.topology
        finer_by = scale - graph.scale[vertex]
        if (finer_by != 1) if operator == "/" else (finer_by > 0):
            vertex, operator = self._mend(vertex, operator, label, scale)
        if operator == "<" and vertex in graph.tip:
            vertex = graph.finest_tip(vertex)  # its components may have been indented
        made = graph.add(vertex, operator, label, scale, self._line)
        if operator == "<":
            if graph.parent[made] in self._followed:
                bearer = graph.label[graph.parent[made]]
                self._doubt("fork", f"{label} is a second successor (<) of {bearer}.")
            self._followed.add(graph.parent[made])
        return made

    def _mend(self, vertex: int, operator: str, label: str, scale: int) -> tuple[int, str]:
        """The origin and operator that a step means when its own do not fit the scales."""
        graph = self.topology
        finer_by = scale - graph.scale[vertex]
        here = graph.label[vertex] or "the root"
        if operator == "<" and vertex and graph.scale[graph.finest_tip(vertex)] >= scale:
            self._doubt("tip", f"<{label} is read as following the last component of {here}.")
            return vertex, "<"
        if finer_by > 1:
            raise ValueError(
                f"{label} (scale {scale}) comes directly under {here} (scale {scale - finer_by}).\n"
                "Add the entity between them, or correct the scales in CLASSES."
            )
        if finer_by == 1:
            self._doubt("finer", f"{operator}{label} is finer than {here}; read as /{label}.")
            return vertex, "/"
        if scale == 1:
            self._doubt("plant", f"/{label} is read as a new plant, apart from {here}.")
            return 0, "/"
        row = len(self.ends)
        is_indented = self._rows.texts[row].startswith("/") and graph.line[vertex] != self._line
        meant = "+" if is_indented or graph.ancestor(vertex, scale) in self._followed else "<"
        self._doubt("not finer", f"/{label} cannot be part of {here}; read as {meant}{label}.")
        return vertex, meant


def _too_many() -> ValueError:
    return ValueError(
        f"the file is over the limit of {limits.VERTICES:,} vertices.\nSplit it by plant."
    )


def _rows_whose_left_column_goes_on(rows: CodeRows) -> set[int]:
    """Rows of `<` without `^` that the column rule would make the first of two successors."""
    found: set[int] = set()
    if "\n<" not in "\n".join(rows.texts):
        return found
    below: list[tuple[int, str]] = []  # the next row in each column, as far as they are open
    for row in reversed(range(len(rows.texts))):
        column, text = rows.columns[row], rows.texts[row]
        if text == "*":
            continue
        while below and below[-1][0] >= column:
            below.pop()
        if text[0] == "<" and below and below[-1][0] == column - 1 and below[-1][1][:2] == "^<":
            found.add(row)
        below.append((column, text))
    return found
