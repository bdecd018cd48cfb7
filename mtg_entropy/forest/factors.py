"""What may move a variable beside its state: a year, a plant, a climate. `--effect` names them."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

import numpy as np

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_numbers, as_years, is_numeric

SLOPES = ("slope", "slope_by_state")
KINDS = (*SLOPES, "levels", "random")


class Factor(NamedTuple):
    kind: str
    values: np.ndarray  # (n,) a covariate, or the names of levels


class Asked(NamedTuple):
    """An effect as the user writes it."""

    name: str
    expression: str
    kind: str

    def __str__(self) -> str:
        definition = "" if self.expression == self.name else f"={self.expression}"
        return f"{self.name}{definition}:{self.kind}"

    def within(self, features: Container[str]) -> Asked:
        """`plant:random` needs no feature of that name."""
        is_bare = self.expression == "plant" and "plant" not in features
        return self._replace(expression="plant()") if is_bare else self


def parse_effects(texts: Iterable[str] | None) -> list[Asked]:
    found = [_parsed(text) for text in ([texts] if isinstance(texts, str) else texts or ())]
    names = [effect.name for effect in found]
    if twins := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The effect {twins[0]} is given twice. Give each a name of its own.")
    return found


def _parsed(text: str) -> Asked:
    parts = re.fullmatch(r"(?:([^=()<>!]+)=(?!=))?(.+):([\w -]+)", str(text), re.DOTALL)
    if not (isinstance(text, str) and parts and parts[2].strip()):
        raise InputError(
            f"Cannot read the effect {str(text)[:80]!r}.\nWrite NAME[=EXPR]:KIND, as in "
            f'"year=index():random". The kinds are {", ".join(KINDS)}.'
        )
    if (kind := re.sub("[ -]", "_", parts[3].strip().lower())) not in KINDS:
        raise unknown("kind of effect", parts[3].strip(), KINDS)
    return Asked((parts[1] or "").strip() or parts[2].strip(), parts[2].strip(), kind)


def checked_factor(effect: Asked, column: np.ndarray, place: Callable[[int], str]) -> Factor:
    """A slope needs numbers, and takes a date for its year."""
    numbers = as_years(column) if effect.kind in SLOPES else as_numbers(column)
    if numbers is None and effect.kind in SLOPES:
        row = next(i for i, x in enumerate(column) if x is not None and not cells.is_number(x))
        raise InputError(
            f"{place(row)}: {effect.name} is {column[row]!r}, but a slope needs numbers.\n"
            "Correct the value, or ask for the kind levels or random."
        )
    values = column if numbers is None else numbers
    if is_numeric(values) and len(wild := np.flatnonzero(np.abs(values) > 1e100)):
        raise InputError(f"{place(wild[0])}: {effect.name} is {values[wild[0]]}. Correct it.")
    return Factor(effect.kind, values)
