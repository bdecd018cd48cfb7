"""What a model sees of the plants: parents, edge types, and one row of values a vertex."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mtg_entropy.errors import expect, listing
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.from_table import mtg_from_table
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.formats.tables.from_memory import as_table
from mtg_entropy.formats.values.missing_codes import Missing
from mtg_entropy.options.declared import Definition, ForestOptions, ReadOptions, Variables
from mtg_entropy.runtime.notebook_html import as_html


class Forest:
    """Trees whose vertices carry values. Make one with `from_mtg` or `from_table`.

    Rows keep the order of the input, unless a child came before its parent there.
    """

    def __init__(self, trees: Trees) -> None:
        self._trees = trees

    @classmethod
    def from_mtg(
        cls,
        g: Graph | Sequence[Graph] | Mapping[str, Graph],
        scale: int | str | None = None,
        variables: Variables | None = None,
        *,
        group_by: Definition | None = None,
        where: Definition | None = None,
        date: str | int | None = None,
        axes: bool = False,
        known_states: Definition | None = None,
        missing: Missing = None,
        plants: Any = None,
        transitions_by: Definition | None = None,
        within: int | str | None = None,
        effects: Sequence[str] | None = None,
        relay: Definition | None = None,
        reverse: bool = False,
        merge: str | None = None,
    ) -> Forest:
        """The vertices of one scale of a graph, or of several graphs.

        Args:
            g: Our graph or openalea.mtg's; or several, in a list or by name.
            scale: A number, or a class symbol. By default, the best measured scale.
            variables: Names, or a dict from a name to an expression or a function `(g, vertex)`.
                By default, the measured features of the scale.
            group_by: Merges vertices that follow one another by `<` and share this value.
            where: Drops the vertices where it is false, with their descendants.
            date: For features with dates: a date, a year, "first" or "last".
            axes: Cuts the `+` edges, which makes each axis a sequence.
            known_states: Gives the number of the state, on the vertices where it is known.
            missing: Codes, such as [-9], that stand for no value in any feature.
            plants: A table, or its path, whose columns become features of the plants. The first
                is matched to their labels, their indexes or the files' stems.
            transitions_by: A factor, such as the year. `fit` gives a matrix to each of its levels,
                which leads to the vertices of that level.
            within: A coarser class, several such as "U,W", or a scale. Each of its vertices gives
                one sequence, of its components in order.
            effects: What moves the counts and measures beside their state, each as
                `NAME[=EXPR]:KIND`, such as "year=index():random". The kinds are `slope`,
                `slope_by_state`, `levels` and `random`. `fit` estimates them.
            relay: Where this holds and a vertex has no successor, the branch that carries most
                counts as one. That is how a sympodial axis goes on.
            reverse: Reads each sequence from its last position.
            merge: Joins the cylinders of a reconstruction into whole "axes", or into "segments"
                from fork to fork. At a fork, the child that carries most length goes on.
        """
        options = ForestOptions(
            scale=scale,
            variables=variables,
            group_by=group_by,
            where=where,
            date=date,
            axes=axes,
            known_states=known_states,
            missing=missing,
            plants=plants,
            transitions_by=transitions_by,
            within=within,
            effects=effects,
            relay=relay,
            reverse=reverse,
            merge=merge,
        )
        return cls(trees_from_graphs(g, options))

    @classmethod
    def from_table(
        cls,
        frame_or_path: Any,
        variables: Variables | None = None,
        *,
        encoding: str | None = None,
        sheet: str | None = None,
        known_states: Definition | None = None,
        missing: Missing = None,
        transitions_by: Definition | None = None,
        columns: Mapping[str, str | Sequence[str] | None] | None = None,
        group_by: Definition | None = None,
        where: Definition | None = None,
        axes: bool = False,
        plants: Any = None,
        effects: Sequence[str] | None = None,
        relay: Definition | None = None,
        reverse: bool = False,
        merge: str | None = None,
    ) -> Forest:
        """Trees or sequences from a DataFrame, a file, a Series or an array, by their own ids.

        Columns of ids and of parents give the trees. Without parents, the rows are a sequence, or
        one for each plant. They are known by what they hold, and `columns` settles the rest, as
        in `{"vertex": "cyl", "parent": "up"}`. Its roles are vertex, parent, tree (one column or
        several), edge_type, label, time and positions; None says that no column has one.
        A `.seq` file gives a sequence a line, with the
        variables v1, v2... The other arguments are those of `from_mtg`.
        """
        g = mtg_from_table(
            as_table(frame_or_path, ReadOptions(encoding=encoding, sheet=sheet)), columns
        )
        options = ForestOptions(
            scale=None,
            variables=variables,
            group_by=group_by,
            where=where,
            date=None,
            axes=axes,
            known_states=known_states,
            missing=missing,
            plants=plants,
            transitions_by=transitions_by,
            effects=effects,
            relay=relay,
            reverse=reverse,
            merge=merge,
        )
        return cls(trees_from_graphs(g, options, own_ids=True))

    def __len__(self) -> int:
        return len(self._trees)

    def _repr_html_(self) -> str:
        return as_html(self._title(), *self._trees.remarks, self.table)

    def __repr__(self) -> str:
        sentences = [f"{self._title()}.", *self._trees.remarks]
        return f"<{' '.join(sentences) if self._trees.remarks else self._title()}>"

    def _title(self) -> str:
        return f"Forest of {self._trees.size}, with {listing(self.variables)}"

    @property
    def n_vertices(self) -> int:
        return len(self)

    @property
    def n_trees(self) -> int:
        return self._trees.n_trees

    @property
    def variables(self) -> list[str]:
        return self._trees.variables

    @property
    def table(self) -> pd.DataFrame:
        """`tree`, `parent`, `edge_type`, `label` and the variables, indexed by vertex id."""
        return self._trees.table()


def trees_of(forest: Forest) -> Trees:
    expect(forest, Forest, "Make one with Forest.from_mtg(g) or Forest.from_table(data).")
    return forest._trees  # noqa: SLF001
