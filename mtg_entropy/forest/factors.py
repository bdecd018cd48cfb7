"""What may move a variable beside its state: a year, a plant, a climate. `--effect` names them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.options.declared import ForestOptions

SLOPES = ("slope", "slope_by_state")
KINDS = (*SLOPES, "levels", "random")


class Factor(NamedTuple):
    kind: str
    values: np.ndarray  # (n,) a covariate, or the names of levels
    is_plant: bool = False
    is_year: bool = False
    other_names: Mapping[Any, tuple[str, ...]] = {}  # that a saved model may have for a level

    @property
    def has_levels(self) -> bool:
        return self.kind not in SLOPES


class Asked(NamedTuple):
    """An effect as the user writes it."""

    name: str
    expression: str
    kind: str

    def __str__(self) -> str:
        definition = "" if self.expression == self.name else f"={self.expression}"
        return f"{self.name}{definition}:{self.kind}"

    @property
    def is_plant(self) -> bool:
        return self.expression in ("plant", "plant()")


def parse_effects(texts: Iterable[str] | None) -> list[Asked]:
    found = [_parsed(text) for text in ([texts] if isinstance(texts, str) else texts or ())]
    names = [effect.name for effect in found]
    if twins := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The effect {twins[0]} is given twice.", "Give each a name of its own.")
    return found


def features_taken(options: ForestOptions) -> list[object]:
    """The features that have another job, and are no default variables."""
    return [options.known_states, *(x.expression for x in parse_effects(options.effects))]


def _parsed(text: str) -> Asked:
    parts = re.fullmatch(r"(?:([^=()<>!]+)=(?!=))?(.+):([\w -]+)", str(text), re.DOTALL)
    if not (isinstance(text, str) and parts and parts[2].strip()):
        raise InputError(
            f"Cannot read the effect {str(text)[:80]!r}.",
            'Write NAME[=EXPR]:KIND, as in "year=index():random". The kinds are '
            f"{', '.join(KINDS)}.",
        )
    if (kind := re.sub("[ -]", "_", parts[3].strip().lower())) not in KINDS:
        raise unknown("kind of effect", parts[3].strip(), KINDS)
    return Asked((parts[1] or "").strip() or parts[2].strip(), parts[2].strip(), kind)
