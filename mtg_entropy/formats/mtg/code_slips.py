"""Codes that break the grammar: their one sensible reading, or else a likely correction."""

from __future__ import annotations

import re
from collections.abc import Mapping

from mtg_entropy.formats.mtg.code_grammar import parse_code

_LOOSE_STEP = re.compile(r"\s*(<\.<|\+\.\+|[/<+]*)\s*([^\W\d]*)([\w.\-']*)")
_RANGES = ("<<", "++", "<.<", "+.+")


def mended(text: str, scale: int, scales: Mapping[str, int]) -> str | None:
    """The code with a lost sign or class supplied, or a spare sign removed, if only one will do.

    `scale` is that of the vertex where the row starts.
    """
    rest = text.lstrip("^")
    code = "^" if rest != text else ""
    while rest:
        step = _LOOSE_STEP.match(rest)
        assert step  # all of it is optional
        signs, symbol, index = step.groups()
        if not signs and code == "^" and symbol and index:
            signs = "</"
        if not symbol and index[:1].isdecimal():
            symbol = _only_class(signs, scale, scales, is_last=step.end() == len(rest))
        if not signs or symbol not in scales:
            return None
        if len(signs) > 1 and signs not in _RANGES:
            finer_by = scales[symbol] - scale
            signs = "".join({x for x in signs if (finer_by == 1 if x == "/" else finer_by <= 0)})
            if len(signs) != 1:
                return None
        code, rest, scale = code + signs + symbol + index, rest[step.end() :], scales[symbol]
    return code if len(code) > 1 else None


def _only_class(signs: str, scale: int, scales: Mapping[str, int], is_last: bool) -> str:
    """A branch may be of any coarser scale, and so may a successor that is decomposed further."""
    if signs == "/":
        possible = range(scale + 1, scale + 2)
    else:
        possible = range(scale if is_last and "+" not in signs else min(scale, 2), scale + 1)
    fitting = [symbol for symbol, at in scales.items() if at in possible and at]
    return fitting[0] if len(fitting) == 1 else ""


def likely_code(text: str, has_row_above: bool) -> str | None:
    """What is left without a stray character, or without all that precedes the first sign."""
    if len(text) > 200:
        return None
    strays = [x.start() for x in re.finditer(r"[^\w^/<+.\s]", text)]
    guesses = [text[x.start() :] for x in re.finditer(r"[\^/<+]", text)][:1]
    guesses += [text[:at] + text[at + 1 :] for at in strays]
    guesses += [text[:at] + sign + text[at + 1 :] for at in strays for sign in "</"]
    for guess in [*guesses, f"+{text}"]:
        try:
            parse_code(guess)
        except ValueError:
            continue
        return "^" + guess if has_row_above and guess[0] in "/<" else guess
    return None
