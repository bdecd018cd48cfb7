"""A parsed expression, which can be asked what it uses."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

SIGNS = ("+", "-", "*", "/")


class Function(NamedTuple):
    takes: str  # in words, with {} for its name; empty if it takes nothing
    since: int = 1  # the first version of the model file that can hold it
    may_be_bare: bool = False


_OF_A_FEATURE = Function("a feature, as in {}(Length)")
_OF_CLASSES = Function("class symbols, as in {}(E)")
_OF_A_TERM = "an expression, as in {}(sum(Length))"
FUNCTIONS = {
    **dict.fromkeys(("sum", "mean", "min", "max", "first", "last", "any"), _OF_A_FEATURE),
    "complex": _OF_A_FEATURE,
    "count": _OF_CLASSES,
    "is": _OF_CLASSES,
    "successors": Function("", since=2),
    "class": Function(""),
    "index": Function(""),
    "order": Function(""),
    "rank": Function("", since=3),
    "edge": Function("", since=4),
    "plant": Function("", since=3),
    "length": Function("", since=4),
    "parent": Function("an expression, as in {}(order())", since=4),
    "has": Function("an expression, as in {}(Length)", since=4),
    "case": Function('conditions and labels, as in {}(Length > 10, "long", "short")', since=4),
    "branches": Function("nothing, or class symbols", may_be_bare=True),
    "lateral": Function("nothing, or an expression", since=2, may_be_bare=True),
    "round": Function(_OF_A_TERM),
    "log": Function(_OF_A_TERM, since=3),
}


class Term(NamedTuple):
    """A feature, a number, a call or a calculation."""

    text: str
    function: str  # "" for a plain feature; else "number", a sign, or the name of a function
    arguments: tuple[str, ...] = ()  # features, class symbols, or the text of `inner`
    operands: tuple[Term, ...] = ()  # of a sign, `log` or `round`
    inner: Expression | None = None  # what is evaluated on another vertex, as by `parent`
    is_bracketed: bool = False
    conditions: tuple[Condition, ...] = ()  # of a `case`
    labels: tuple[str, ...] = ()  # one for each of those, and perhaps one for the rest

    def leaves(self) -> Iterator[Term]:
        """What is read from the plant, before any calculation."""
        parts = [*self.operands, *(condition.term for condition in self.conditions)]
        if not parts and self.function != "number":
            yield self
        for part in parts:
            yield from part.leaves()

    @property
    def version(self) -> int:
        """The first of the model file that can hold it."""
        versions = [1, *(operand.version for operand in self.operands)]
        if self.function in FUNCTIONS:
            versions.append(FUNCTIONS[self.function].since)
        if self.inner and self.inner.term.function:
            versions += [2, self.inner.version]
        counts_one_class = self.function == "branches" and self.arguments
        if self.function in (*SIGNS, "number") or self.is_bracketed or counts_one_class:
            versions.append(3)
        return max(versions)


class Condition(NamedTuple):
    text: str
    term: Term
    is_negated: bool
    compare: Callable[[Any, Any], Any] | None  # None asks whether the value is true
    constant: str

    @property
    def version(self) -> int:
        return self.term.version


class Expression(NamedTuple):
    """`TERM [SIGN CONSTANT] [if CONDITION]...`"""

    head: str  # the text before any `if`
    term: Term
    comparison: Condition | None  # of the term: the value is then 1 where it holds, and else 0
    conditions: tuple[Condition, ...]  # the value is missing where one is false

    @property
    def opening(self) -> str:
        """The name before its first bracket, also in a column that is headed `log(length)`."""
        call = re.match(r"\s*(\w+)\s*\(", self.head)
        return call[1] if call else ""

    def is_call_of(self, function: str) -> bool:
        """With nothing around it."""
        return self.term.function == function and not (self.comparison or self.conditions)

    @property
    def version(self) -> int:
        versions = [self.term.version, 3 if self.comparison else 1]
        versions += [max(condition.version, 2) for condition in self.conditions]
        return max(versions)
