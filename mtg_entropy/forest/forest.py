"""What a model sees of the plants: parents, edge types, and one row of values a vertex."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, counted, listing, unknown
from mtg_entropy.forest.from_mtg import Choices, forest_from_graphs
from mtg_entropy.forest.from_table import forest_from_table
from mtg_entropy.forest.order import n_children, roots_of
from mtg_entropy.forest.recipe import Definition, Recipe, Variables
from mtg_entropy.forest.source import Source, place
from mtg_entropy.forest.table import as_table
from mtg_entropy.mtg.graph import Graph
from mtg_entropy.mtg.skeleton import EDGE_TYPES


@dataclass(frozen=True, eq=False, repr=False)
class Forest:
    """Trees whose vertices carry values. Make one with `from_mtg` or `from_table`.

    Rows keep the order of the input, unless a child came before its parent there.
    """

    _values: pd.DataFrame  # floats with NaN, or text with None; indexed by vertex id
    _parent: np.ndarray  # the parent's row, which is an earlier one, or -1
    _edge: np.ndarray  # ROOT, SUCCESSOR or BRANCH
    _labels: np.ndarray
    _lines: np.ndarray
    _known: np.ndarray  # the state that the user gave, or -1
    _sources: tuple[Source, ...] = ()
    _recipe: Recipe = field(default_factory=Recipe)
    _tree_names: Sequence[Hashable] | None = None
    _has_edge_types: bool = True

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
        """
        when = None if date is None else str(date)
        choices = Choices(scale, variables, group_by, where, when, axes, known_states)
        return cls(**forest_from_graphs(g, choices))

    @classmethod
    def from_table(
        cls,
        frame_or_path: Any,
        variables: Variables | None = None,
        *,
        encoding: str | None = None,
        sheet: str | None = None,
        known_states: str | None = None,
    ) -> Forest:
        """Trees or sequences from a DataFrame, a CSV file, a workbook, a Series or an array.

        The columns `vertex` and `parent` give the trees, with `tree` and `edge_type` if wished.
        Without `parent`, the rows are a sequence, or one for each value of `tree`.
        `variables` names columns, or maps new names to columns; so does `known_states`.
        """
        table = as_table(frame_or_path, encoding, sheet)
        return cls(**forest_from_table(table, variables, known_states))

    def __len__(self) -> int:
        return len(self._parent)

    def __repr__(self) -> str:
        return f"<Forest of {self._size}, with {listing(self.variables)}>"

    @property
    def n_vertices(self) -> int:
        return len(self)

    @property
    def n_trees(self) -> int:
        return len(self._roots)

    @property
    def variables(self) -> list[str]:
        return list(self._values.columns)

    @property
    def table(self) -> pd.DataFrame:
        """`tree`, `parent`, `edge_type`, `label` and the variables, indexed by vertex id."""
        ids = self._values.index.get_level_values(-1)
        parent = pd.Series(ids[self._parent], dtype="Int64" if ids.dtype.kind == "i" else object)
        shape = {
            "tree": self._tree_index[self._tree],
            "parent": parent.where(self._parent >= 0).array,
            "edge_type": np.array([None, *EDGE_TYPES[1:]])[self._edge * self._has_edge_types],
            "label": self._labels,
        }
        values = self._values.rename(columns={name: f"{name}_value" for name in shape})
        return pd.concat([pd.DataFrame(shape, index=self._values.index), values], axis=1)

    @cached_property
    def _roots(self) -> np.ndarray:
        return np.flatnonzero(self._parent < 0)

    @cached_property
    def _tree(self) -> np.ndarray:
        return np.searchsorted(self._roots, roots_of(self._parent))

    @property
    def _tree_index(self) -> pd.Index:
        names = range(self.n_trees) if self._tree_names is None else self._tree_names
        return pd.Index(names, name="tree")

    @property
    def _size(self) -> str:
        return f"{counted(len(self), 'vertex', 'vertices')} in {counted(self.n_trees, 'tree')}"

    @property
    def _notices(self) -> list[str]:
        return list(dict.fromkeys(source.notice for source in self._sources if source.notice))

    @property
    def _is_sequences(self) -> bool:
        return bool(n_children(self._parent).max(initial=0) <= 1)

    @property
    def _name(self) -> str:
        return (
            listing((source.name for source in self._sources), 3) if self._sources else "the forest"
        )

    def _with_values(self, values: pd.DataFrame) -> Forest:
        """The same trees with other values, light enough to send to another process."""
        return replace(self, _values=values, _sources=(), _recipe=Recipe())

    def _row(self, vertex: Hashable) -> int:
        """The row of a vertex id. Any member of a group stands for it."""
        if isinstance(vertex, Hashable) and vertex in self._values.index:
            row = self._values.index.get_loc(vertex)
            if isinstance(row, int | np.integer):
                return int(row)
        for source in self._sources:
            keys = source.members.tolist()
            keys = keys if len(self._sources) == 1 else [(source.key, key) for key in keys]
            if vertex in keys:
                return int(source.rows[keys.index(vertex)])
        raise InputError(
            f"There is no vertex {vertex!r} in this forest.\n"
            f"Choose from: {listing(self._values.index.tolist(), 6)}."
        )

    def _tree_rows(self, tree: Hashable) -> np.ndarray:
        if tree not in self._tree_index:
            raise unknown("tree", tree, self._tree_index)
        return np.flatnonzero(self._tree == self._tree_index.get_loc(tree))

    def _place(self, row: int) -> str:
        """Where a row came from, for a message."""
        name = next((s.name for s in self._sources if row in s.rows), self._name)
        vertex = self._values.index.get_level_values(-1)[row]
        return place(name, self._lines[row], vertex, self._labels[row])
