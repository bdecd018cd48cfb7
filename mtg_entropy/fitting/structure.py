"""What to fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from mtg_entropy.em.problem import Constraints
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.errors import unknown
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.kinds import Kinds

Families = Mapping[str, str | type[Emission]]


class Structure(NamedTuple):
    """`fit` explains each."""

    families: Families | None = None
    stationary: bool = False
    edge_types: bool | Literal["both"] = False
    left_right: bool = False
    fixed: Iterable[str] = ()

    def variants(self, trees: Trees) -> list[Constraints]:
        """One for each kind of model to compare."""
        if self.edge_types not in (False, True, "both"):
            raise unknown("choice for edge_types", self.edge_types, (False, True, "both"))
        fixed = frozenset([self.fixed] if isinstance(self.fixed, str) else self.fixed)
        return [
            Constraints(
                Kinds.of_forest(trees, by_edge), bool(self.stationary), bool(self.left_right), fixed
            )
            for by_edge in ((True, False) if self.edge_types == "both" else [bool(self.edge_types)])
        ]
