"""Writing an MTG file that reads back with the same ids, links and values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from mtg_entropy.errors import InputError, warn
from mtg_entropy.files.cells import MISSING_TEXT
from mtg_entropy.files.output import refuse_to_overwrite, write_text
from mtg_entropy.files.text import PathLike
from mtg_entropy.mtg.contents import Contents
from mtg_entropy.mtg.features import date_feature
from mtg_entropy.mtg.graph import MTG, Graph, contents_of
from mtg_entropy.mtg.header import header_rows
from mtg_entropy.mtg.layout import OWN_ALIASES, alias, lay_out
from mtg_entropy.mtg.rebuild import rebuild
from mtg_entropy.mtg.skeleton import as_read, skeleton_of

_BLOCK = 20_000  # rows formatted at a time
_FLOATS = (float, np.floating)


def write_mtg(g: Graph, path: PathLike) -> None:
    """Write our graph or openalea.mtg's, with all its properties, as UTF-8 text.

    The file that the graph was read from is never overwritten.
    """
    write_annotated(g, {}, path)


def write_annotated(g: Graph, added: dict[str, Any], path: PathLike) -> None:
    """Write a graph with more properties, which may be any mappings, and leave it unchanged."""
    if (ours := contents_of(g) if isinstance(g, MTG) else as_read(g)) is not None:
        refuse_to_overwrite([ours.path], [path])
        graph = ours._replace(properties=ours.properties | added)
    else:
        skeleton = skeleton_of(g)
        graph = rebuild(replace(skeleton, features=skeleton.features | added))
    write_text(path, _text(graph))


def _text(g: Contents) -> Iterator[str]:
    layout = lay_out(g.topology)
    features = dict(g.properties)
    if layout.aliased:
        features[OWN_ALIASES] = {vertex: alias(vertex) for vertex in layout.aliased}
    types = {
        name: _type(name, values, g.header.types.get(name)) for name, values in features.items()
    }
    listed = [values for values in features.values() if list in set(map(type, values.values()))]
    series = {v for values in listed for v, x in values.items() if _is_series(x)}
    dating = date_feature(types) or "Date"
    if series and not features.get(dating):
        features[dating], types[dating] = {}, g.header.types.get(dating, "DD/MM/YY")
    width = max(layout.columns) + 1
    # openalea.mtg looks for the first feature's name anywhere in the heading.
    heading = "TOPO" if next(iter(types), "TOPO") in "ENTITY-CODE" else "ENTITY-CODE"
    for row in [*header_rows(g.header, types), [heading, *[""] * (width - 1), *types]]:
        yield "\t".join(map(_quoted, row)).rstrip("\t") + "\n"

    def line(column: int, code: str, cells: Any) -> str:
        return ("\t" * column + code + "\t" * (width - column) + "\t".join(cells)).rstrip(
            "\t"
        ) + "\n"

    if any(0 in values for values in features.values()):  # values on the root need a row
        root = next((s for s, c in g.header.classes.items() if c.scale == 0 and s != "$"), "Scene")
        yield line(0, f"/{root}0", [_cell(values.get(0)) for values in features.values()])
    for start in range(1, len(g.topology), _BLOCK):
        block = range(start, min(start + _BLOCK, len(g.topology)))
        columns = [map(_cell, map(values.get, block)) for values in features.values()]
        for vertex, *cells in zip(block, *columns):
            column, code = layout.columns[vertex], layout.codes[vertex]
            if vertex not in series:
                yield line(column, code, cells)
                continue
            for dated in _dated_rows(
                {n: values.get(vertex) for n, values in features.items()}, dating
            ):
                yield line(column, code, [_cell(dated.get(name)) for name in features])
                code = "*"


def _is_series(value: Any) -> bool:
    return type(value) is list and all(isinstance(x, tuple | list) and len(x) == 2 for x in value)


def _dated_rows(values: dict[str, Any], dating: str) -> list[dict[str, Any]]:
    """The entity's own row, then its `*` rows."""
    rows = [{name: value for name, value in values.items() if not _is_series(value)}]
    for name, series in values.items():
        if _is_series(series) and name != dating:
            at = 0 if len(series) > 1 else 1  # a lone value on the own row would lose its date
            for date, value in series:
                at = next(
                    (i for i in range(at, len(rows)) if rows[i].get(dating) == date), len(rows)
                )
                if at == len(rows):
                    rows.append({dating: date})
                rows[at][name] = value
                at += 1
    return rows


def _type(name: str, values: dict[int, Any], declared: str | None) -> str:
    """The declared type if it still fits the values, else the narrowest that does."""
    if not isinstance(name, str) or name != name.strip() or re.search(r"^$|[#\t\r\n]", name):
        raise InputError(f"An MTG file cannot hold a feature named {name!r}. Rename it.")
    kinds = set(map(type, values.values()))
    if list in kinds:
        flat = [[v for _, v in x] if _is_series(x) else [x] for x in values.values()]
        kinds = {type(value) for series in flat for value in series}
    kinds.discard(type(None))
    if not kinds:
        return declared or "REAL"
    if all(issubclass(kind, bool | np.bool_) for kind in kinds):
        return "BOOLEAN"
    if all(issubclass(kind, Integral) for kind in kinds) and declared != "REAL":
        return "INT"
    if all(issubclass(kind, Real) for kind in kinds):
        return "REAL"
    if not all(issubclass(kind, str) for kind in kinds):
        warn(f"{name} holds values that are not all numbers or all text; they are written as text.")
    elif lost := MISSING_TEXT.intersection(x for x in values.values() if isinstance(x, str)) - {""}:
        warn(f"{name} holds the text {min(lost)!r}, which will read back as a missing value.")
    return declared if declared and declared not in ("INT", "REAL", "BOOLEAN") else "STRING"


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if type(value) is int:
        return str(value)
    if isinstance(value, _FLOATS):  # openalea.mtg takes a + for a branch
        return repr(float(value)).replace("+", "") if value == value else ""
    if isinstance(value, int | np.bool_):
        return str(int(value))
    return _quoted(" ".join(map(str, value)) if isinstance(value, tuple) else str(value))


def _quoted(text: str) -> str:
    if text.startswith('"') or "\t" in text or "\n" in text or "\r" in text:
        return '"' + text.strip().replace('"', '""') + '"'
    return text
