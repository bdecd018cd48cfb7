"""What to read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.forest.recipe import Definition, Variables
from mtg_entropy.formats.values.missing_codes import Missing


class ForestOptions(NamedTuple):
    """How to draw a forest from it. `Forest.from_mtg` explains each."""

    scale: int | str | None = None
    variables: Variables | None = None
    group_by: Definition | None = None
    where: Definition | None = None
    date: str | int | None = None
    axes: bool = False
    known_states: Definition | None = None
    missing: Missing = None
    plants: Any = None
    transitions_by: Definition | None = None
    within: int | str | None = None
    effects: Sequence[str] | None = None

    @property
    def taken(self) -> list[object]:
        """The features that have another job, and are no default variables."""
        return [self.known_states, *(x.expression for x in parse_effects(self.effects))]
