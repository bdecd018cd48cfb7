"""What a model holds."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy import limits
from mtg_entropy.emissions.checks import laws
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.proportions import free_entries
from mtg_entropy.errors import InputError, counted, listing
from mtg_entropy.forest.recipe import Recipe
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.values.glossary import Glossary
from mtg_entropy.inference.process import Process
from mtg_entropy.model.effects.known_levels import on_these_plants
from mtg_entropy.model.hidden_process import Markov
from mtg_entropy.model.state_counts import SEEN, StateCounts, tidied
from mtg_entropy.model.transition_kinds import TransitionKinds


class ModelParts(NamedTuple):
    matrices: np.ndarray  # (E, J, J), read-only
    kinds: TransitionKinds
    emissions: dict[str, Emission]
    source: Recipe
    is_positional: bool = False  # a legacy model has no names for its variables
    hidden: Markov = Markov()
    names: tuple[str, ...] = ()  # of the states, if the user gave some
    source_version: int = 1  # the first of the model file that can hold `source`
    counts: StateCounts | None = None  # on the plants of its fit or analysis; never saved
    glossary: Glossary = Glossary()  # likewise, the words that their files have for the values

    @property
    def n_states(self) -> int:
        return self.matrices.shape[1]

    @property
    def supported(self) -> np.ndarray:
        """The matrices, with NaN in each row that no edge is known to leave."""
        if self.counts is None:
            return self.matrices
        return np.where(self.counts.leaving[:, :, None] >= SEEN, tidied(self.matrices), np.nan)

    @property
    def is_left_right(self) -> bool:
        return self.n_states > 1 and not np.tril(self.matrices[1:], -1).any()

    @property
    def is_stationary(self) -> bool:
        initial, matrix = self.matrices[0, 0], self.matrices[1]
        is_plain = len(self.kinds) == 2 and not self.hidden.length_laws and initial.min() > 1e-9
        return bool(is_plain and np.allclose(initial @ matrix, initial, rtol=0, atol=1e-9))

    def n_parameters(self, fixed: Collection[str] = (), stationary: bool = False) -> int:
        """Free values. Those held fixed, exact zeros and settings such as shifts do not count."""
        of_the_states = {
            "initial": 0 if stationary else free_entries(self.matrices[0, 0]),
            "transition": free_entries(self.matrices[1:]),
            "occupancy": self.hidden.n_parameters,
        }
        of_the_laws = {name: law._n_parameters() for name, law in self.emissions.items()}
        counts = [*of_the_states.items(), *of_the_laws.items()]
        return sum(count for name, count in counts if name not in fixed)

    def infer(self, parent: np.ndarray, edge: np.ndarray, log_density: np.ndarray) -> Process:
        """The law of the states, given (n, J) log densities. `edge` is as from `kinds_on`."""
        return self.hidden.infer(parent, edge, self.matrices, log_density)

    def take(self, states: np.ndarray) -> ModelParts:
        """With its states in another order."""
        return self._replace(
            matrices=np.ascontiguousarray(self.matrices[:, states][:, :, states]),
            emissions={name: law._take(states) for name, law in self.emissions.items()},
            hidden=self.hidden.take(states),
            names=self.names and tuple(self.names[j] for j in states),
            counts=self.counts and self.counts.take(states),
        )

    def kinds_on(self, trees: Trees) -> np.ndarray:
        """The matrix that leads to each vertex, of a forest that the model can have."""
        self.hidden.check(trees)
        return self.kinds.of_vertices(trees)

    def laws_for(self, trees: Trees) -> dict[str, Emission]:
        """The emissions under the names that the forest uses, for their levels too."""
        if not self.is_positional:
            return on_these_plants(self.emissions, trees)
        if len(trees.variables) != len(self.emissions):
            raise InputError(
                f"The model has {counted(len(self.emissions), 'unnamed variable')}, but "
                f"{trees.name} gives {len(trees.variables)}: {listing(trees.variables)}.",
                "Choose as many with --var (variables= in a script), in the model's order.",
            )
        return dict(zip(trees.variables, self.emissions.values()))


def checked_parts(
    initial: Any,
    kinds: TransitionKinds,
    given: Iterable[Any],
    emissions: Mapping[str, Emission],
    hidden: Markov,
) -> ModelParts:
    first = laws("initial", initial, 1)
    n_states = len(first)
    if n_states > limits.STATES:
        raise InputError(f"A model has at most {limits.STATES} states, not {n_states}.")
    matrices = [laws("transition", matrix, 2) for matrix in given]
    if any(matrix.shape != (n_states, n_states) for matrix in matrices):
        raise InputError(f"transition must be {n_states} by {n_states}, to go with initial.")
    stack = np.stack([np.tile(first, (n_states, 1)), *matrices])
    stack.flags.writeable = False
    hidden = hidden.checked(stack)
    return ModelParts(
        matrices=stack,
        kinds=kinds,
        emissions=checked_emissions(emissions, n_states),
        source={},
        is_positional=False,
        hidden=hidden,
    )


def checked_emissions(emissions: Mapping[str, Emission], n_states: int) -> dict[str, Emission]:
    if not isinstance(emissions, Mapping) or not emissions:
        raise InputError('emissions must name each variable, as in {"count": Poisson([2, 9])}.')
    for name, law in emissions.items():
        if not isinstance(name, str) or not isinstance(law, Emission) or law.n_states != n_states:
            raise InputError(f"The emission {name!r} must be a law with {n_states} states.")
    return {name: law._checked() for name, law in emissions.items()}
