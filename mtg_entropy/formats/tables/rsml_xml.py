"""The XML of an RSML file, as elements that know their line."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mtg_entropy import limits
from mtg_entropy.formats.files.doubts import Doubts
from mtg_entropy.formats.values import cells

LINE = " line"  # no attribute can have this name


def parsed(text: str, doubts: Doubts) -> Element:
    parser, builder, count = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > limits.VERTICES:
            cause = f"the file is over the limit of {limits.VERTICES:,} elements."
            raise doubts.error(parser.CurrentLineNumber, cause, "Split it.")
        own = {"id" if key == "ID" else key: value for key, value in attributes.items()}
        builder.start(tag.rpartition(":")[2], own | {LINE: str(parser.CurrentLineNumber)})

    def refuse_entity(*_: object) -> None:
        cause = "the file declares an entity, which we never expand."
        raise doubts.error(parser.CurrentLineNumber, cause, "Remove its DOCTYPE.")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:  # the text is decoded already, whatever it declares
        parser.Parse(re.sub(r"\A(\s*)<\?xml.*?\?>", r"\1", text), True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML ({expat.ErrorString(error.code)})."
        raise doubts.error(error.lineno, cause, "Check that it was saved whole.") from None
    return builder.close()


def line_of(element: Element) -> int:
    return int(element.attrib[LINE])


def value_of(element: Element) -> str:
    return (element.get("value") or element.findtext("value") or element.text or "").strip()


def number_in(text: str) -> float:
    """NaN if it spells none."""
    found = cells.number(text, "," if "," in text else ".") if cells.is_number(text) else None
    return float("nan") if found is None else found
