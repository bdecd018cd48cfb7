"""From text to rows of cells: which sign parts them, and where."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from mtg_entropy.formats.values.cells import is_number

Row = tuple[int, list[str]]

MTG_SECTION = re.compile(r"\W*(CODE\W+FORM|(CLASSES|MTG)\s*:|SYMBOL\W+SCALE)", re.IGNORECASE)


def separator_of(text: str) -> str:
    head = text[: 1 << 16]
    marked = re.match(r"(?i)sep=([\t;,|])", head) or re.search(
        r'(?im)^[^\w#\n]*(?:SYMBOL|ENTITY-CODE|TOPO)[" ]*([\t;,|])', head
    )
    if marked:
        return marked[1]
    lines = [re.sub(r'"[^"]*"', '""', line) for line in head.split("\n")[:200] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")]
    is_spaced = _is_spaced(lines) and not any(map(MTG_SECTION.match, lines))
    for separator in "\t;|,":
        holding = [line for line in lines if separator in line]
        # Numbers with decimal commas have no comma in their heading.
        decimals = all(re.fullmatch(r"\s*[-+]?\d+,\d+\s*", line) for line in holding)
        decimals |= separator == "," and is_spaced and not re.search(r",(?!\d)", "".join(lines))
        if len(holding) >= len(lines) / 2 and not decimals:
            return separator
    return " " if is_spaced else "\t"


def _is_spaced(lines: list[str]) -> bool:
    """Most lines have the same few words, with numbers or quotes, and are not one number each."""
    width, count = max(
        Counter(len(x.split()) for x in lines).items(), key=lambda x: x[::-1], default=(0, 0)
    )
    rows = [line for line in lines if len(line.split()) == width and not is_number(line)]
    has_values = (
        sum(any(x == '""' or is_number(x) for x in row.split()) for row in rows) >= count / 2
    )
    is_headed = len(lines[0].split()) > 1 or '"' in lines[0] if lines else False
    return width > 1 and count >= 0.8 * len(lines) - 1 and has_values and (is_headed or width > 2)


def stretches(text: str, mark: str) -> Iterator[str]:
    """Cut at some of its marks, into parts that stay in the processor's cache."""
    start = 0
    while (end := text.find(mark, start + (1 << 16))) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _lines(text: str) -> Iterator[str]:
    return (line for part in stretches(text, "\n") for line in part.split("\n"))


def _split_at_spaces(text: str) -> Iterator[Row]:
    for line, row in enumerate(_lines(text), 1):
        if '"' in row:
            cells = re.findall(r'"((?:\\"|""|[^"])*)"|(\S+)', row)
            yield line, [bare or re.sub(r'[\\"]"', '"', quoted) for quoted, bare in cells]
        else:
            yield line, row.split() or [""]


def split(text: str, separator: str) -> Iterator[Row]:
    """Like the csv module, but a stray quote or a ditto mark never swallows the rows below."""
    if separator == " ":
        yield from _split_at_spaces(text)
        return
    mark = re.escape(separator)
    quoted = re.compile(
        rf' *"(?![{mark}\n])((?:[^"\n]|"")*+|(?:[^"\t]|""){{0,10000}}+)" *(?=[{mark}\n]|\Z)'
    )
    plain = re.compile(rf"[^{mark}\n]*")
    if '"' not in text:  # the usual case
        yield from enumerate((row.split(separator) for row in _lines(text)), 1)
        return
    line, start = 1, 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if '"' not in (row := text[start:end]):
            yield line, row.split(separator)
            line, start = line + 1, end + 1
            continue
        cells, at = list[str](), start
        while not cells or text[at - 1 : at] == separator:
            match = quoted.match(text, at) or plain.match(text, at)
            assert match  # `plain` matches the empty text
            cells.append(match[1].replace('""', '"') if match.re is quoted else match[0])
            at = match.end() + 1
        yield line, ["NA"] if row == '""' else cells  # how pandas marks a gap in a lone column
        line, start = line + text.count("\n", start, at), at
