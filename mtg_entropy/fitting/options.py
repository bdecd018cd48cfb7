"""What to fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import unknown
from mtg_entropy.fitting.em.problem import Constraints
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.transition_kinds import TransitionKinds

Families = Mapping[str, str | type[Emission]]


class StructureOptions(NamedTuple):
    """`fit` explains each."""

    families: Families | None = None
    stationary: bool = False
    edge_types: bool | Literal["both"] = False
    left_right: bool = False
    fixed: Iterable[str] = ()
    semi_markov: bool | Literal["both"] = False

    def variants(self, trees: Trees) -> list[Constraints]:
        """One for each kind of model to compare."""
        fixed = frozenset([self.fixed] if isinstance(self.fixed, str) else self.fixed)
        shared = bool(self.stationary), bool(self.left_right), fixed
        return [
            Constraints(TransitionKinds.of_forest(trees, by_edge), *shared, is_semi)
            for is_semi in _choices("semi_markov", self.semi_markov)
            for by_edge in _choices("edge_types", self.edge_types)
        ]


def _choices(name: str, value: object) -> list[bool]:
    if value not in (False, True, "both"):
        raise unknown(f"choice for {name}", value, (False, True, "both"))
    return [True, False] if value == "both" else [bool(value)]
