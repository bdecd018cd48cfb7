"""What is to be fitted, as plain arrays: all that EM needs, and all that goes to a worker."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.proportions import free_entries
from mtg_entropy.inference.subtrees import Subtrees, distinct_subtrees
from mtg_entropy.model.observations import Observations


class Parameters(NamedTuple):
    transition: np.ndarray  # (E, J, J), of which the first holds the initial law in every row
    emissions: tuple[Emission, ...]

    @property
    def n_states(self) -> int:
        return self.transition.shape[1]

    def take(self, states: np.ndarray) -> Parameters:
        """States reordered, repeated or left out. Only reordering keeps the rows' sums."""
        transition = np.ascontiguousarray(self.transition[:, states][:, :, states])
        return Parameters(transition, tuple(law._take(states) for law in self.emissions))


class Constraints(NamedTuple):
    edge_types: bool = False
    stationary: bool = False
    left_right: bool = False
    fixed: frozenset[str] = frozenset()  # "initial", "transition", and names of variables

    def allowed(self, n_states: int) -> np.ndarray:
        """(E, J, J) 1 where a probability may be above 0."""
        allowed = np.ones((2 + self.edge_types, n_states, n_states))
        if self.left_right:
            allowed[1:] = np.triu(allowed[1:])
        return allowed


_shared: WeakKeyDictionary[Observations, dict[bool, Subtrees]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Problem:
    data: Observations
    parent: np.ndarray
    edge: np.ndarray
    subtrees: Subtrees
    blanks: tuple[Emission, ...]  # each variable's law of one state, which has its settings
    constraints: Constraints

    @classmethod
    def of(
        cls,
        data: Observations,
        parent: np.ndarray,
        edge: np.ndarray,
        blanks: tuple[Emission, ...],
        constraints: Constraints,
    ) -> Problem:
        cache = _shared.setdefault(data, {})
        if constraints.edge_types not in cache:
            cache[constraints.edge_types] = distinct_subtrees(parent, edge, data.row)
        return cls(data, parent, edge, cache[constraints.edge_types], blanks, constraints)

    @cached_property
    def bounds(self) -> list[int]:
        """All distinct values stand side by side: where each variable starts, then the end."""
        return np.cumsum([0, *map(len, self.data.samples), len(self.data.known)]).tolist()

    @cached_property
    def codes(self) -> np.ndarray:
        """(R, V) The place of each value among them all; one past the end where missing."""
        codes = np.where(self.data.codes < 0, self.bounds[-1], self.data.codes + self.bounds[:-1])
        return np.ascontiguousarray(codes if self.has_known_states else codes[:, :-1], np.uint32)

    @cached_property
    def counts(self) -> np.ndarray:
        return np.concatenate([sample.counts for sample in (*self.data.samples, self.data.known)])

    @property
    def has_known_states(self) -> bool:
        return len(self.data.known) > 0

    @property
    def fewest_states(self) -> int:
        return int(self.data.known.values.max(initial=0)) + 1

    def n_parameters(self, parameters: Parameters) -> int:
        """Free values. Those held fixed, exact zeros and settings such as shifts do not count."""
        fixed = self.constraints.fixed
        count = 0 if "transition" in fixed else free_entries(parameters.transition[1:])
        if not ("initial" in fixed or self.constraints.stationary):
            count += free_entries(parameters.transition[0, 0])
        laws = zip(self.data.names, parameters.emissions)
        return count + sum(law._n_parameters() for name, law in laws if name not in fixed)
