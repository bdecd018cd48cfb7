"""The kinds of transition: which matrix leads to each vertex, and what users call it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.trees import Trees
from mtg_entropy.mtg.skeleton import ROOT


class Kind(NamedTuple):
    key: str  # in `model.transition` and in the names of parameters
    children: str  # those that it leads to
    title: str


_ANY = (Kind("", "children", "transitions"),)
_BY_EDGE = Kind("<", "successors", "to successors (<)"), Kind("+", "branches", "to branches (+)")


@dataclass(frozen=True)
class Kinds:
    """The recursions take a stack (E, J, J). Its first matrix leads to a root, and holds the
    initial law in every row. The others are those of `named`."""

    edge_types: bool = False

    @classmethod
    def unstack(cls, transition: Any) -> tuple[Kinds, list[Any]]:
        """The kinds and matrices of a `model.transition`."""
        if not isinstance(transition, Mapping):
            return cls(), [transition]
        kinds = cls(edge_types=True)
        if set(transition) != {kind.key for kind in kinds.named}:
            raise InputError(f"transition needs the keys < and +, not {listing(transition)}.")
        return kinds, [transition[kind.key] for kind in kinds.named]

    @property
    def named(self) -> tuple[Kind, ...]:
        return _BY_EDGE if self.edge_types else _ANY

    def __len__(self) -> int:
        """E"""
        return 1 + len(self.named)

    def shown(self, stack: Any) -> Any:
        """A stack as `model.transition` and the model file give it."""
        return {k.key: x for k, x in zip(self.named, stack[1:])} if self.edge_types else stack[1]

    def of_edges(self, edge: np.ndarray) -> np.ndarray:
        """The matrix for each ROOT, SUCCESSOR or BRANCH."""
        return (edge if self.edge_types else edge != ROOT).astype(np.int64)

    def of_vertices(self, trees: Trees) -> np.ndarray:
        if self.edge_types and not trees.has_edge_types:
            raise InputError(
                f"{trees.name} does not tell successors from branches, as edge types need.\n"
                "Add a column edge_type that holds < or +."
            )
        return self.of_edges(trees.edge)

    def joined(self, other: Kinds) -> Kinds:
        """The kinds that tell apart all that either does."""
        return Kinds(self.edge_types or other.edge_types)

    def within(self, coarser: Kinds) -> np.ndarray:
        """(E,) For each of our matrices, the one that stands for it among coarser kinds."""
        return coarser.of_edges(np.arange(len(self)))
