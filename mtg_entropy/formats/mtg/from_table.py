"""The graph of a table: a plant P for each tree, and a vertex U for each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import withheld_warnings
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.code_grammar import LABEL, split_label
from mtg_entropy.formats.mtg.contents import GraphContents
from mtg_entropy.formats.mtg.graph import MTG, contents_of
from mtg_entropy.formats.mtg.header import EntityClass, Header
from mtg_entropy.formats.mtg.topology import NONE, Topology
from mtg_entropy.formats.tables.links import LinkedTable, linked
from mtg_entropy.formats.tables.positions import may_be_wide
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.missing_codes import Code
from mtg_entropy.runtime.garbage import without_collection


@without_collection()
def mtg_from_table(table: Table, columns: Mapping[str, str | Sequence[str] | None] | None) -> MTG:
    found, graph = linked(table, columns), Topology()
    table = found.table  # which may have gained rows
    for number in _indexes(found.plant_names, np.arange(len(found.plant_names))):
        graph.add(0, "/", f"P{number}", 1, 0)
    first, (labels, symbols) = len(graph), _labels(found)
    is_root, edge = found.parent < 0, np.where(found.follows, 0, 1)
    graph.label += labels
    graph.scale += [2] * len(labels)
    graph.parent += np.where(is_root, NONE, found.parent + first).tolist()
    graph.complex += (found.plant + 1).tolist()
    graph.edge += np.array(["<", "+", ""], object)[np.where(is_root, 2, edge)].tolist()
    graph.line += table.lines[found.rows].tolist()
    graph.origin += np.where(is_root, found.plant + 1, found.parent + first).tolist()
    graph.operator += [sign or "/" for sign in graph.edge[first:]]
    properties: dict[str, Any] = {
        name: Column(first, found.rows, partial(table.values, name)) for name in table.columns
    }
    classes = {"P": EntityClass(1)} | dict.fromkeys(symbols, EntityClass(2))
    header = Header(classes=classes, losses=table.doubts.losses)
    return MTG(
        GraphContents(
            topology=graph,
            properties=properties,
            header=header,
            name=table.name,
            path=table.path,
            linked=found,
        )
    )


def without_padding(g: MTG, codes: tuple[Code, ...]) -> MTG:
    """A table with a row a sequence is read again, now that its codes for no value are known."""
    found = contents_of(g).linked
    if not (codes and found and not found.roles.has_parents and may_be_wide(found.as_read)):
        return g
    with withheld_warnings():  # they were given the first time
        return mtg_from_table(replace(found.as_read, void=codes), found.stated)


def _labels(found: LinkedTable) -> tuple[list[str], list[str]]:
    """The table's own, if an MTG can hold them; or else U and the id. And their classes."""
    if found.roles.label:
        own = found.table.text(found.roles.label)[found.rows].tolist()
        if all(isinstance(x, str) and LABEL.fullmatch(x) and x[-1].isdecimal() for x in set(own)):
            symbols = sorted({split_label(label)[0] for label in set(own)})
            if "P" not in symbols:
                return own, symbols
    ids = found.index.get_level_values(-1)
    return [f"U{index}" for index in _indexes(ids, found.rows)], ["U"]


def _indexes(names: pd.Index, numbers: np.ndarray) -> list[int]:
    """The names if they can be indexes of labels, or else the numbers, from 1."""
    return (names if names.dtype.kind == "i" and not (names < 0).any() else numbers + 1).tolist()
