"""A variable whose family, shift or bounds differ from state to state, as legacy models allow."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, Self

import numpy as np

from mtg_entropy.emissions.emission import Emission, EstimateKey
from mtg_entropy.emissions.sample import Sample
from mtg_entropy.errors import InputError


class ByState(Emission):
    """`states` holds a law of one state for each state."""

    family = "by_state"  # only read from the files of the authors' program
    states: tuple[Emission, ...]

    def __init__(self, states: Iterable[Emission]) -> None:
        self._set(states=tuple(law._checked() for law in states))
        if not self.states or any(law.n_states != 1 for law in self.states):
            raise InputError("states must be a list of laws that have one state each.")

    @property
    def n_states(self) -> int:
        return len(self.states)

    @property
    def _is_discrete(self) -> bool:  # type: ignore[override]
        return all(law._is_discrete for law in self.states)

    def means(self) -> np.ndarray:
        return np.concatenate([law.means() for law in self.states])

    @classmethod
    def _blank(cls, sample: Sample, **settings: int) -> Self:
        raise InputError("by_state needs a start model, which gives each state its family.")

    def _supports(self, sample: Sample) -> np.ndarray:
        return np.logical_or.reduce([law._supports(sample) for law in self.states])

    def _support(self) -> str:
        return ", or ".join(dict.fromkeys(law._support() for law in self.states))

    def _log_density(self, sample: Sample) -> np.ndarray:
        found = np.full((self.n_states, len(sample)), -np.inf)
        for row, law in zip(found, self.states):
            kept = law._supports(sample)
            row[kept] = law._log_density(sample.subset(kept))[0]
        return found

    def _reestimate(self, sample: Sample, weights: np.ndarray) -> Self:
        states = []
        for row, law in zip(weights, self.states):
            kept = law._supports(sample)
            states.append(
                law._reestimate(sample.subset(kept), row[None, kept]) if kept.any() else law
            )
        return self._with(states=tuple(states))

    def _cumulative(self, values: np.ndarray) -> np.ndarray:
        return np.concatenate([law._cumulative(values) for law in self.states])

    def _draw(self, states: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        found = np.empty(len(states))
        for state, law in enumerate(self.states):
            found[states == state] = law._draw(np.zeros((states == state).sum(), int), rng)
        return found

    def _n_parameters(self) -> int:
        return sum(law._n_parameters() for law in self.states)

    def _estimates(self) -> np.ndarray:
        return np.array([x for law in self.states if law._arrays() for x in law._estimates()])

    def _estimate_keys(self) -> list[EstimateKey]:
        laws = enumerate(self.states)
        return [key._replace(state=j) for j, law in laws for key in law._estimate_keys()]

    def _packed(self) -> np.ndarray:
        columns = [law._packed()[:, 0] if law._arrays() else () for law in self.states]
        return np.array(list(zip_longest(*columns, fillvalue=0.0))).reshape(-1, self.n_states)

    def _unpacked(self, packed: np.ndarray) -> Self:
        columns = packed.T[:, :, None]
        return self._with(states=tuple(law._unpacked(x) for law, x in zip(self.states, columns)))

    def _take(self, states: Sequence[int] | np.ndarray) -> Self:
        return self._with(states=tuple(self.states[state] for state in states))

    def _document(self) -> dict[str, Any]:
        return {"family": self.family, "states": [law._document() for law in self.states]}
