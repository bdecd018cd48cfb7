"""What a check is given, and what it gives."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mtg_entropy.emissions.registry import spelled_family
from mtg_entropy.fitting.replicate import Replication
from mtg_entropy.forest.defaults import default_family
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.evidence import Evidence
from mtg_entropy.model.parts import Parts
from mtg_entropy.options.as_command import variable_option
from mtg_entropy.runtime.shell_quoting import command_line


class Fault(NamedTuple):
    subject: str
    finding: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Case:
    trees: Trees
    model: Parts  # with its variables under the forest's names
    evidence: Evidence
    probability: np.ndarray  # (n, J)
    replication: Replication | None
    seed: int

    @cached_property
    def drawn_states(self) -> np.ndarray:
        """If the model holds, these are as good as the true states, which Viterbi's are not."""
        return self.evidence.process.draw(np.random.default_rng(self.seed))

    @cached_property
    def weights(self) -> list[np.ndarray]:
        """(J, K) for each variable: how often each value is seen in each state."""
        data = self.evidence.data
        return np.split(data.weights(self.probability).T, data.bounds[1:-1], axis=1)[:-1]

    def option(self, name: str, definition: str | None = None, family: str | None = None) -> str:
        """The --var of a variable, with some of it changed."""
        definition = definition or self.trees.recipe.get("variables", {}).get(name)
        own = self.model.emissions[name]
        usual = default_family(self.trees.values[name].to_numpy(), definition)
        if family is None and own.family not in (usual, "by_state"):
            family = spelled_family(own)
        return command_line(variable_option(name, definition, family))

    def options(self, names: Iterable[str]) -> str:
        return " ".join(map(self.option, names))
