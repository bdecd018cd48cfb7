"""What a check is given, and what it gives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mtg_entropy.advice.cure import Cure
from mtg_entropy.fitting.replication.result import Replication
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.evidence import Evidence
from mtg_entropy.model.parts import ModelParts
from mtg_entropy.options.all_options import Options


class Fault(NamedTuple):
    subject: str
    finding: str
    cure: Cure
    remedy: str = "{}"  # in words, with {} for the flags of the cure


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckInput:
    options: Options  # spelled out
    trees: Trees
    model: ModelParts  # with its variables under the forest's names
    evidence: Evidence
    probability: np.ndarray  # (n, J)
    replication: Replication | None

    @cached_property
    def drawn_states(self) -> np.ndarray:
        """If the model holds, these are as good as the true states, which Viterbi's are not."""
        return self.evidence.process.draw(np.random.default_rng(self.options.search.seed))

    @cached_property
    def weights(self) -> list[np.ndarray]:
        """(J, K) for each variable: how often each value is seen in each state."""
        data = self.evidence.data
        return np.split(data.weights(self.probability).T, data.bounds[1:-1], axis=1)[:-1]
