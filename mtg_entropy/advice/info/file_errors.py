"""Every error and doubt of a file, in one pass: the content of `mtg-entropy check`."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from mtg_entropy.errors import InputError, InputWarning
from mtg_entropy.forest.table_variables import value_columns
from mtg_entropy.formats.files.doubts import Doubts, Finding
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.files.sheet import ReadOptions, read_sheet
from mtg_entropy.formats.mtg.graph import contents_of
from mtg_entropy.formats.read_any_file import graph_from_sheet


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The list is filled when the block ends."""
    told: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        yield told
    told += dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, InputWarning))


def findings(path: PathLike, read_options: ReadOptions) -> list[Finding]:
    doubts, found = Doubts(str(path), "list"), []
    with collected_warnings() as told:
        try:
            g = graph_from_sheet(read_sheet(path, read_options, doubts), read_options.columns)
            if linked := contents_of(g).linked:
                for name in value_columns(linked):
                    linked.table.measures_or_text(name)
        except InputError as error:
            found.append(_finding(doubts.name, str(error))._replace(severity="error"))
    found += [_finding(doubts.name, message) for message in told]
    return sorted([*doubts.findings(), *found], key=lambda finding: finding.line or 0)


def _finding(file: str, message: str) -> Finding:
    place = re.match(rf"{re.escape(file)}(?:, line (\d+)[^:]*)?: ", message)
    line = int(place[1]) if place and place[1] else None
    return Finding(file, line, "doubt", message[place.end() :] if place else message)
