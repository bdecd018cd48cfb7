"""What to fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from mtg_entropy.emissions.emission import Emission

Families = Mapping[str, "str | type[Emission]"]


class StructureOptions(NamedTuple):
    """`fit` explains each."""

    families: Families | None = None
    stationary: bool = False
    edge_types: bool | Literal["both"] = False
    left_right: bool = False
    fixed: Iterable[str] = ()
    semi_markov: bool | Literal["both"] = False
