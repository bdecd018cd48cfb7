"""The grammar of variables and conditions. Text is parsed here, and never run as Python."""

from __future__ import annotations

import operator
import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from mtg_entropy import limits
from mtg_entropy.errors import InputError, unknown
from mtg_entropy.forest.expression import FUNCTIONS, Condition, Expression, Term

_KEPT = 1024  # parsed texts
_NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?(?![\w.])", re.ASCII)
_OF_ANOTHER = ("lateral", "complex")  # these take an expression, to evaluate at another scale
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


def parse_expression(text: str, features: Collection[str]) -> Expression:
    """`features` lets a name hold anything, even signs."""
    return _expression(text, _named_in(text, features))


def parse_condition(text: str, features: Collection[str]) -> Condition:
    return _condition(text, _named_in(text, features))


def _named_in(text: str, features: Collection[str]) -> frozenset[str]:
    """Only those can bear on the reading, so one parse serves every file that has them."""
    return frozenset(name for name in features if str(name) in text)


@lru_cache(maxsize=_KEPT)
def _expression(text: str, features: frozenset[str]) -> Expression:
    head, *conditions = _split_conditions(text, features)
    subject, *compared = _split_comparison(head, features)
    return Expression(
        head=head,
        term=_whole_term(subject, features),
        comparison=_condition(head, features) if compared else None,
        conditions=tuple(_condition(condition, features) for condition in conditions),
    )


@lru_cache(maxsize=_KEPT)
def _condition(text: str, features: frozenset[str]) -> Condition:
    if len(_split_conditions(text, features)) > 1:
        raise InputError(f"The condition {text[:80]!r} holds an if.", "Write one comparison.")
    negation = re.match(r"\s*not\s+", text)
    rest = text[negation.end() :] if negation else text
    left, *comparison = _split_comparison(rest, features)
    is_joined = left.strip() not in features and re.search(r"\s(and|or)\s", _without_quotes(rest))
    if len(comparison) > 2 or is_joined or "" in map(str.strip, comparison):
        raise InputError(
            f"Cannot read the condition {text[:80]!r}.",
            "Write one comparison with a constant, as in order() < 3, or a not, as in not is(F). "
            "Anything richer is a Python function.",
        )
    sign, constant = comparison or ("", "")
    return Condition(
        text=text,
        term=_whole_term(left, features),
        is_negated=bool(negation),
        compare=_COMPARISONS.get(sign),
        constant=constant.strip().strip("'\""),
    )


def _split_conditions(text: str, features: Collection[str]) -> list[str]:
    """From `EXPR if CONDITION if CONDITION...` to the expression and its conditions."""
    if text.strip() in features:
        return [text]
    text = text.strip()
    bare = _without_quotes(text)
    parts = _cut(text, re.finditer(r"\s+if(?:\s+|$)", bare))
    if not all(parts) or (len(parts) > 1 and re.search(r"\selse\b", bare)):
        raise InputError(
            f"Cannot read {text[:80]!r}.",
            "Write EXPR if CONDITION, as in branches() if index() < 99. There is no else: the "
            "value is missing where the condition is false.",
        )
    return parts


def _whole_term(text: str, features: Collection[str]) -> Term:
    text = text.strip()
    if text in features or _NUMBER.fullmatch(text):
        return Term(text, "", (text,))
    if len(re.findall(r"[-+*/(]", text)) > limits.SIGNS:
        raise _unreadable(text)
    found = _term(text, features)
    is_known = any(x.function or x.arguments[0] in features for x in found.leaves())
    # Such as leaf-aera, which is more likely a slip in one name than two wrong ones.
    return found if is_known or "(" in text else Term(text, "", (text,))


def _term(text: str, features: Collection[str]) -> Term:
    text = text.strip()
    if _NUMBER.fullmatch(text):
        if text in features:
            raise InputError(
                f"In a calculation, {text} may be a number or the feature of that name.",
                f"Write {float(text)} for the number, or rename the feature.",
            )
        return Term(text, "number")
    if text in features:
        return Term(text, "", (text,))
    outer = _outermost(text, features)
    if not text or outer.count("(") != outer.count(")") or re.search("[<>=]", outer):
        raise _unreadable(text)
    for pattern in (r"(.*[^-+*/\s]\s*)[-+]", r"(.*)[*/]"):  # the last of the weakest signs
        if before := re.match(pattern, outer, re.DOTALL):
            left, right = text[: (at := before.end(1))], text[at + 1 :]
            if not (left.strip() and right.strip()):
                raise _unreadable(text)
            return Term(text, text[at], (), (_term(left, features), _term(right, features)))
    if outer[0] in "+-":
        return Term(text, text[0], (), (Term("0", "number"), _term(text[1:], features)))
    if "(" not in outer:
        return Term(text, "", (text,))
    if not (call := re.fullmatch(r"(\w*)\s*\((_*)\)", outer)):
        raise _unreadable(text)
    function, inside = text[: call.end(1)], text[call.start(2) : call.end(2)].strip()
    if function:
        return _call(text, function, inside, features)
    return _term(inside, features)._replace(is_bracketed=True)


def _outermost(text: str, features: Collection[str]) -> str:
    """With blanks over names that hold a sign, over numbers, and over all that is in brackets."""
    for name in sorted((x for x in features if str(x) in text), key=len, reverse=True):
        if re.search(r"[-+*/()<>=]", name) and re.search(r"\w", name):
            text = re.sub(rf"(?<![\w.]){re.escape(name)}(?![\w.])", "_" * len(name), text)
    depth, found = 0, []
    for sign in _NUMBER.sub(lambda number: "_" * len(number[0]), _without_quotes(text)):
        depth -= sign == ")"
        found.append("_" if depth else sign)
        depth += sign == "("
    return "".join(found)


def _call(text: str, function: str, inside: str, features: Collection[str]) -> Term:
    if function not in FUNCTIONS:
        raise unknown("function", function, FUNCTIONS)
    takes = FUNCTIONS[function].takes.format(function)
    if function in ("round", "log") and inside:
        return Term(text, function, (), (_term(inside, features),))
    if function in _OF_ANOTHER and inside and not re.search(r"(lateral|complex)\s*\(", inside):
        return Term(text, function, (inside,), inner=parse_expression(inside, features))
    if function in ("parent", "has") and inside:
        return Term(text, function, (inside,), inner=parse_expression(inside, features))
    if function == "case" and inside:
        return _case(text, inside, features)
    if inside not in features and re.search(r"[()]", inside):
        raise _unreadable(text)
    if bool(inside) != bool(takes) and not FUNCTIONS[function].may_be_bare:
        takes = takes or "nothing between its brackets"
        raise InputError(f"Cannot read the expression {text!r}: {function} takes {takes}.")
    names = inside.split(",") if function in ("count", "is", "branches") else [inside]
    return Term(text, function, tuple(name.strip() for name in names if inside))


def _case(text: str, inside: str, features: Collection[str]) -> Term:
    commas = re.finditer(",", _outermost(inside, features))
    parts = [part.strip() for part in _cut(inside, commas)]
    otherwise = [parts.pop()] if len(parts) % 2 else []
    conditions, labels = parts[::2], [*parts[1::2], *otherwise]
    if not (conditions and all(conditions) and all(map(_is_label, labels))):
        takes = FUNCTIONS["case"].takes.format("case")
        raise InputError(
            f"Cannot read the expression {text[:80]!r}: case takes {takes}.",
            "Follow each condition by its label, in quotes. A last label is for the rest.",
        )
    return Term(
        text=text,
        function="case",
        conditions=tuple(parse_condition(condition, features) for condition in conditions),
        labels=tuple(label[1:-1] for label in labels),
    )


def _is_label(text: str) -> bool:
    return bool(_QUOTED.fullmatch(text) and text[1:-1].strip())


def _without_quotes(text: str) -> str:
    """With blanks over the labels of a `case`. Elsewhere, an apostrophe may belong to a name."""
    if not re.search(r"\bcase\s*\(|,\s*[\"']", text):
        return text
    return _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)


def _cut(text: str, separators: Iterable[re.Match[str]]) -> list[str]:
    edges = [0, *(edge for separator in separators for edge in separator.span()), len(text)]
    return [text[start:stop] for start, stop in zip(edges[::2], edges[1::2])]


def _unreadable(text: str) -> InputError:
    return InputError(
        f"Cannot read the expression {text[:80]!r}.",
        "Join features, numbers and functions by + - * /, as in log(sum(Length) / count(E)). Any "
        "if goes last, outside the brackets. Anything richer is a Python function.",
    )


def _split_comparison(text: str, features: Collection[str]) -> list[str]:
    """At its signs; but not at those in brackets or in a name, as in `flower (1=yes) == 1`."""
    parts = re.split(f"({'|'.join(_COMPARISONS)})", text)
    for end in range(len(parts), 0, -2):
        if "".join(parts[:end]).strip() in features:
            return ["".join(parts[:end]), *parts[end:]]
    while len(parts) > 1 and _is_open(parts[0]):
        parts[:3] = ["".join(parts[:3])]
    return parts


def _is_open(text: str) -> bool:
    bare = _without_quotes(text)
    return bare.count("(") > bare.count(")")
