"""Names and values in a form that openalea.mtg reads, with comments from which we restore them.

It joins a row into `U1(name=value,...)`, and then cuts the whole file at every sign of the code.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple
from urllib.parse import quote, unquote

_SIGNS = r",=(\[\]+<\t-\r\x1c-\x1e\x85\u2028\u2029"
_RESERVED = {
    "label",
    "edge_type",
    "index",
    "_line",
    "parent",
    "child",
    "complex_id",
    "component_id",
    "self",
}
_COMMENT = re.compile(
    r"#\s*(true name|on the root|percent-encoded|state names(?=:)):? *([^\t]*)\t?"
)


class Escaping(NamedTuple):
    """Of one feature."""

    name: str = ""  # the true one, if another is written
    is_encoded: bool = False  # whether its text is
    root: str = ""  # its cell on the root, which can have no row
    state_names: tuple[str, ...] = ()  # of the numbers that it holds

    def comments(self) -> list[str]:
        names = "; ".join(quote(name, " ,") for name in self.state_names)
        return [
            *[f"# true name: {self.name}"] * bool(self.name),
            *["# percent-encoded"] * self.is_encoded,
            *[f"# on the root: {quote(self.root)}"] * bool(self.root),
            *[f"# state names: {names}"] * bool(names),
        ]


def escaping_in(comment: str) -> tuple[Escaping, str]:
    """From the comment of a feature; and the rest of it."""
    found = {}
    while match := _COMMENT.match(comment):
        found[match[1]], comment = match[2], comment[match.end() :]
    root = unquote(found.get("on the root", ""))
    names = tuple(unquote(x.strip()) for x in found.get("state names", "").split(";") if x)
    return Escaping(found.get("true name", ""), "percent-encoded" in found, root, names), comment


def safe_names(names: Collection[str], unsafe: re.Pattern[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        safe = name
        if unsafe.search(name) or len(name.split()) > 1:
            safe = "_".join(re.findall(r"[^\s)]+", unsafe.sub(" ", name))) or "feature"
        # It looks for the first name anywhere in the heading, which is one of these two words.
        is_hidden = not found and safe in "ENTITY-CODE" and safe in "TOPO"
        while (
            is_hidden or safe in _RESERVED or (safe != name and safe in (*names, *found.values()))
        ):
            safe, is_hidden = f"{safe}_", False
        found[name] = safe
    return found


def unsafe_signs(symbols: Iterable[str]) -> re.Pattern[str]:
    """A slash is a sign only before the symbol of a class."""
    return re.compile(rf'[{_SIGNS}]|^"|/(?={"|".join(map(re.escape, symbols))})')


def encoded(text: str, unsafe: re.Pattern[str]) -> str:
    return unsafe.sub(lambda sign: quote(sign[0], ""), text.replace("%", "%25"))
