"""The units of an analysis, which are vertices of one scale or groups of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import warn
from mtg_entropy.forest.dates import observations
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.flat_graph import SUCCESSOR, FlatGraph
from mtg_entropy.formats.mtg.graph import Graph
from mtg_entropy.formats.values.columns import as_column
from mtg_entropy.formats.values.missing_codes import Code, retyped, without
from mtg_entropy.runtime.parent_arrays import roots_of, take_rows

UNNAMED = "graph"


@dataclass(frozen=True, eq=False)
class Units:
    graph: Graph
    flat: FlatGraph
    scale: int
    date: str | None
    basal: np.ndarray  # the position, in the flat graph, of each unit's first member
    owner: np.ndarray  # the unit that holds each position, or -1; a last entry maps -1 to -1
    missing: tuple[Code, ...] = ()
    within: int | None = None  # the scale at which `lateral` and `complex` look
    key: str = UNNAMED  # of its source, among the files of the forest
    needed: np.ndarray | None = None  # by unit; a calculation may fail on the others
    is_merged: bool = False  # from the pieces of a reconstruction

    @classmethod
    def of_scale(
        cls,
        graph: Graph,
        flat: FlatGraph,
        scale: int,
        date: str | None,
        missing: tuple[Code, ...],
    ) -> Units:
        basal = np.flatnonzero(flat.scale == scale)
        _, place = take_rows(flat.parent, basal)
        return cls(
            graph=graph,
            flat=flat,
            scale=scale,
            date=date,
            basal=basal,
            owner=np.append(place[flat.at_scale(scale)], -1),
            missing=missing,
        )

    @property
    def parent(self) -> np.ndarray:
        return self.owner[self.flat.parent[self.basal]]

    @property
    def edge(self) -> np.ndarray:
        return self.flat.edge[self.basal]

    @cached_property
    def members(self) -> np.ndarray:
        return np.flatnonzero((self.flat.scale == self.scale) & (self.owner[:-1] >= 0))

    @property
    def is_needed(self) -> np.ndarray:
        return np.ones(len(self.basal), bool) if self.needed is None else self.needed

    def only(self, units: np.ndarray) -> Units:
        """The same, of which only these are needed, given by numbers or by flags."""
        needed = np.zeros(len(self.basal), bool)
        needed[units] = True
        return replace(self, needed=needed & self.is_needed)

    def grouped(self, values: np.ndarray) -> Units:
        """Merge each unit into the one that it follows, where they share a value."""
        codes, _ = pd.factorize(values)
        follows = self.edge == SUCCESSOR if self.flat.has_edge_types else self.parent >= 0
        return self.joined(follows & (codes >= 0) & (codes == codes[self.parent]))

    def joined(self, joins: np.ndarray) -> Units:
        """Merge those units into their parents."""
        firsts, group = np.unique(roots_of(np.where(joins, self.parent, -1)), return_inverse=True)
        return replace(self, basal=self.basal[firsts], owner=np.append(group, -1)[self.owner])

    def feature(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        values: Any
        if isinstance(own := self.flat.features.get(name), Column) and not own.is_edited:
            positions, values = own.arrays
        else:
            positions, values = observations(self.flat, name, self.date)
        column = as_column(values)
        if self.missing:
            kept = without(column, self.missing)
            column = retyped(kept) if pd.isna(kept).sum() > pd.isna(column).sum() else kept
        present = ~pd.isna(column)
        return positions[present], column[present]

    def doubt_the_edges(self, use: str) -> None:
        linked = self.flat.linked
        if linked and linked.is_branched and not self.flat.has_edge_types:
            self.doubt(
                "edges",
                f"no column tells successors from branches, so {use} takes each first child for "
                "the successor.",
                "Add a column edge_type, of < and +.",
            )

    def doubt(self, kind: str, cause: str, remedy: str | None = None) -> None:
        warn(cause, remedy, at=self.flat.name, kind=kind)

    def spread(self, by_unit: pd.Series) -> np.ndarray:
        return as_column(by_unit.reindex(range(len(self.basal))).to_numpy())

    def at_scale(self, scale: int) -> Units:
        found = Units.of_scale(self.graph, self.flat, scale, self.date, self.missing)
        return replace(found, key=self.key)

    def plants(self) -> np.ndarray:
        """With their file's name, so that a saved model takes no new plant for one it knows."""
        plants, plant = np.unique(self.flat.plant[self.basal], return_inverse=True)
        names = self.flat.plant_names(plants)
        return as_column(names if self.key == UNNAMED else [f"{self.key} {x}" for x in names])[
            plant
        ]

    def count(self, positions: np.ndarray) -> np.ndarray:
        return np.bincount(self.owner[positions] + 1, minlength=len(self.basal) + 1)[1:].astype(
            float
        )
