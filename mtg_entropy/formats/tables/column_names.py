"""What the name of a column says of it, in any case and spelling."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_PART = (
    r"(cyl(inder)?|node|vertex|seg(ment)?|shoot|point|sample|unit|gu|internode|branch|axis|root)"
)
_ID = r"(id|idx|index|vid|no|nr|num|number|name|code|label)"
_NODE = r"(node|noeud|metamer|phytomer)"
_PLANT = r"(tree|plant|arbre|plante|baum|pflanze|arbol|planta|individual|specimen|sequence)"


def _either(word: str) -> str:
    return rf"{word}{_ID}?|{_ID}{word}"


# Each is matched against the whole `key`.
VERTEX = rf"id|vid|{_either(_PART)}|child(id)?|{_ID}|n"
PARENT = rf"{_either(f'{_PART}?parent{_PART}?')}|cpar|parentrow"
KIN = _either("(father|mother|bearer|pere|porteur|predecessor)")  # or those of a cross
TREE = _either(_PLANT)
EXTENSION = rf"{_either(f'{_PART}?(extension|ext|successor)')}|cext"
BRANCH = _either("(branch|axis|axe)")
ORDER = r"(branch|branching|axis)?(order|ordre)"
SHOOT = _either("(seg(ment)?|shoot|annualshoot|growthunit|gu|root)")
PART = _either("(shoot|annualshoot|growthunit|gu|branch|axis|axe|stem|tiller|root|cane|pousse)")
FROM, TO = (rf"({x})(node|vertex|id)?" for x in ("from|source|src", "to|target|dst|child"))
YEAR = r"(growth|shoot)?(year|yr|annee|an|ano|jahr)"
TIME = rf"{YEAR}|time|date|day|week|month|hour|frame|{_NODE}?(rank|rang){_NODE}?"
CYCLE = _either("(growth)?(cycle|flush|unit|gu|uc)")  # within a year, along the same axis
ABOVE_PLANTS = r"species|espece|spp?|genus|cultivar|variety|genotype|site|block?|plot"
INSERTION = rf"(parent|mother|bearer|insertion)(rank|rang|{_NODE}|position)"
POSITION = rf"{TIME}|pos(ition)?|{_NODE}|bud|internode"
# How a cylinder was fitted, or where it stands: no trait of the plant.
BOOKKEEPING = (
    r".*order|positioninbranch|added|mad|surfcov|unmod.*|.*pointdistance|fit(ting)?(type|method)|children.*|point"
    r"|red|green|blue"
    rf"|{EXTENSION}|{BRANCH}|(grand)?parent.*"
)

_STARTS = r"s|0|1|p[01]|(start|begin|bottom|base|from)(point)?"
_ENDS = r"e|1|2|p[12]|(end|top|tip|to)(point)?"
_AXES = r"a|d|axis|dir|(axis)?direction"


class Cylinders(NamedTuple):
    """The names of three coordinates each, or none."""

    start: tuple[str, ...]
    end: tuple[str, ...]
    axis: tuple[str, ...]


def key(name: str) -> str:
    """`Parent ID`, `parent_id` and `parentID` are one. A unit in brackets is left out."""
    return re.sub(r"[(\[].*|[\W_]", "", unicodedata.normalize("NFKD", name[:80]).casefold())


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """Those whose key fits, the shortest first."""
    return sorted((x for x in names if re.fullmatch(pattern, key(x))), key=lambda x: len(key(x)))


def is_parent(name: str) -> bool:
    return bool(re.fullmatch(PARENT, key(name)))


def is_id(name: str) -> bool:
    is_word = re.search(r"(?i:(^|[\W_])id([\W_]|$))|[a-z]I[Dd]$|^I[Dd][A-Z]", name)
    return bool(is_word or re.fullmatch(rf"(parent)?({_PART}|{_PLANT}|parent)(id|idx)", key(name)))


def points(names: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """The x, y and z that share a stem, such as `start`; or x and y alone."""
    found: dict[str, dict[str, str]] = {}
    for name in names:
        for pattern in (r"(.*?)([xyz])(\d*)", r"()([xyz])(.+)"):
            if match := re.fullmatch(pattern, key(name)):
                found.setdefault(match[1] + match[3], {})[match[2]] = name
    return {
        stem: tuple(axes[c] for c in "xyz" if c in axes)
        for stem, axes in found.items()
        if {"x", "y"} <= axes.keys()
    }


def cylinders(names: Iterable[str]) -> Cylinders:
    found = {stem: axes for stem, axes in points(names).items() if len(axes) == 3}

    def take(pattern: str) -> tuple[str, ...]:
        stems = sorted(stem for stem in found if re.fullmatch(pattern, stem))
        return found.pop(stems[0]) if stems else ()

    return Cylinders(take(_STARTS), take(_ENDS), take(_AXES))
