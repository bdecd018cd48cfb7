"""What a check is, and what it finds."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from mtg_entropy.advice.cure import Cure
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.errors import in_prose


class Fault(NamedTuple):
    """A reason not to report the model."""

    code: str  # what was found, for code to ask
    subject: str
    finding: str
    cure: Cure = Cure()
    advice: str = ""  # what stands before the flags of the cure, or in their place
    proviso: str = ""  # and after them
    danger: str = ""  # what it may do to the states: it is a caveat if a trial shows it does not


class Mark(NamedTuple):
    """A value to show on the plant."""

    row: int
    variable: str


class Caveat(NamedTuple):
    """What must be said beside the model. The finding is a sentence that can go into a paper."""

    code: str
    subject: str
    finding: str
    advice: str = ""
    forgone: str = ""  # what a guided analysis does without, for this reason
    cure: Cure = Cure()  # to offer, if a trial shows that it works
    marks: tuple[Mark, ...] = ()
    together: str = ""  # one sentence for it and its like, where there are several


Finding: TypeAlias = Fault | Caveat


class Stage(Enum):
    """When a guided analysis first runs a check. A quick fit is enough for the first three."""

    VALUES = auto()
    EFFECTS = auto()  # once the values are cured
    STRUCTURE = auto()  # once the families are chosen
    FITTED = auto()  # on the model that a full search gives
    REPLICATED = auto()  # it judges the number of states


class Check(NamedTuple):
    """Of two cures that disagree, that of the lower `rank` wins: one fault causes others.

    One that `applies` to a kind of run has a row in the table. It is run, and named in the methods
    by what it `looks_for`, only if these data `can_show` that.
    """

    name: str
    find: Callable[[CheckInput], Iterable[Finding]]
    all_is_well: str
    looks_for: str
    rank: int
    stage: Stage = Stage.FITTED
    applies: Callable[[CheckInput], bool] = lambda case: True
    can_show: Callable[[CheckInput], bool] = lambda case: True


def named_states(states: Collection[int]) -> str:
    return f"state{'s' if len(states) > 1 else ''} {in_prose(states)}"
