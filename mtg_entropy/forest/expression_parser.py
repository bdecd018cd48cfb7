"""The grammar of variables and conditions. Text is parsed here, and never run as Python."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from mtg_entropy.errors import InputError, unknown

SUMMARIES = ("sum", "mean", "min", "max", "first", "last", "any")
_TAKES = {
    **dict.fromkeys((*SUMMARIES, "complex"), "a feature, as in {}(Length)"),
    **dict.fromkeys(("count", "is"), "class symbols, as in {}(E)"),
    **dict.fromkeys(("branches", "successors", "class", "index", "order", "plant"), ""),
    "lateral": "nothing, or an expression",
    "round": "an expression, as in {}(sum(Length))",
}
_OF_ANOTHER = ("lateral", "complex")  # these take an expression, to evaluate on another vertex
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


class Expression(NamedTuple):
    function: str  # "" for a plain feature
    arguments: tuple[str, ...]
    rounded: bool = False


class Condition(NamedTuple):
    expression: Expression
    negated: bool
    compare: Callable[[Any, Any], Any] | None  # None asks whether the value is true
    constant: str


def split_conditions(text: str, features: Container[str]) -> list[str]:
    """From `EXPR if CONDITION if CONDITION...` to the expression and its conditions."""
    if text.strip() in features:
        return [text]
    parts = re.split(r"\s+if(?:\s+|$)", text.strip())
    if not all(parts) or (len(parts) > 1 and re.search(r"\selse\b", text)):
        raise InputError(
            f"Cannot read {text[:80]!r}.\nWrite EXPR if CONDITION, as in "
            "branches() if index() < 99. "
            "There is no else: the value is missing where the condition is false."
        )
    return parts


def parse_expression(text: str, features: Container[str]) -> Expression:
    """`features` lets a name hold anything, even brackets. Any conditions are left aside."""
    text = split_conditions(text, features)[0].strip()
    if text not in features and len(parts := split_comparison(text, features)) > 1:
        return parse_expression(parts[0], features)  # what a comparison is about
    if text in features or not re.search(r"[()]", text):
        return Expression("", (text,))
    call = re.fullmatch(r"(\w+)\s*\((.*)\)", text)
    if call and call[1] not in _TAKES:
        raise unknown("function", call[1], _TAKES)
    function, inside = (call[1], call[2].strip()) if call else ("", text)
    if function == "round" and inside and not inside.startswith("round("):
        return parse_expression(inside, features)._replace(rounded=True)
    if function in _OF_ANOTHER and inside and not re.search(r"(lateral|complex)\s*\(", inside):
        parse_expression(inside, features)
        return Expression(function, (inside,))
    if function == "lateral" and not inside:
        return Expression(function, ())
    if inside not in features and re.search(r"[()]", inside):
        raise InputError(
            f"Cannot read the expression {text[:80]!r}.\n"
            "Write a feature, or one function such as sum(Length), count(E) or branches(). "
            "Anything richer is a Python function."
        )
    if bool(inside) != bool(_TAKES[function]):
        takes = _TAKES[function].format(function) or "nothing between its brackets"
        raise InputError(f"Cannot read the expression {text!r}: {function} takes {takes}.")
    names = inside.split(",") if function in ("count", "is") else [inside]
    return Expression(function, tuple(name.strip() for name in names if inside))


def split_comparison(text: str, features: Container[str]) -> list[str]:
    """At its signs; but not at those in brackets or in a name, as in `flower (1=yes) == 1`."""
    parts = re.split(f"({'|'.join(_COMPARISONS)})", text)
    for end in range(len(parts), 0, -2):
        if "".join(parts[:end]).strip() in features:
            return ["".join(parts[:end]), *parts[end:]]
    while len(parts) > 1 and parts[0].count("(") > parts[0].count(")"):
        parts[:3] = ["".join(parts[:3])]
    return parts


def parse_condition(text: str, features: Container[str]) -> Condition:
    if len(split_conditions(text, features)) > 1:
        raise InputError(f"The condition {text[:80]!r} holds an if. Write one comparison.")
    negation = re.match(r"\s*not\s+", text)
    rest = text[negation.end() :] if negation else text
    left, *comparison = split_comparison(rest, features)
    is_joined = left.strip() not in features and re.search(r"\s(and|or)\s", rest)
    if len(comparison) > 2 or is_joined or "" in map(str.strip, comparison):
        raise InputError(
            f"Cannot read the condition {text[:80]!r}.\nWrite one comparison with a constant, as "
            "in order() < 3, or a not, as in not is(F). Anything richer is a Python function."
        )
    sign, constant = comparison or ("", "")
    return Condition(
        parse_expression(left, features),
        bool(negation),
        _COMPARISONS.get(sign),
        constant.strip().strip("'\""),
    )
