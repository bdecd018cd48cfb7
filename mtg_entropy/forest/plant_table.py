"""A table with a row a plant, such as its treatment: which row goes with which plant."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, counted, error_about, listing, warn
from mtg_entropy.formats.mtg.code_grammar import split_label
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.tables.from_memory import as_table
from mtg_entropy.formats.tables.table import Table
from mtg_entropy.formats.values.columns import plain
from mtg_entropy.formats.values.spellings import as_names

Features = dict[str, dict[int, Any]]
_BY_LABEL = "plants' labels"
_BY_INDEX = "plants' indexes"


class PlantFeatures(NamedTuple):
    features: dict[str, Features]  # by source
    remark: str  # how the rows were matched


class _Plant(NamedTuple):
    source: str
    position: int
    name: str  # for messages
    keys: dict[str, str]  # by way of matching


def attach_plant_table(data: Any, flats: Mapping[str, FlatGraph]) -> PlantFeatures:
    table = _table(data)
    key, *names = table.columns
    if not names:
        raise error_about(table.name, "has one column.", "Name the plants in it, and add features.")
    names_in_use = [x.linked.plant_names for x in flats.values() if x.linked]
    is_exact = any(len(set(map(_folded, x))) < len(set(x)) for x in names_in_use)
    plants = [plant for source, x in flats.items() for plant in _plants(source, x, is_exact)]
    rows = _rows(table, key, is_exact)
    way = _way(table.name, key, rows, plants)
    if spare := sorted(set(rows.values()) - {rows[plant.keys[way]] for plant in plants}):
        shown = listing(map(plain, table.text(key)[spare]), 12)
        warn(f"no plant goes with {counted(len(spare), 'row')}: {key} {shown}.", at=table.name)
    row_of = {(plant.source, plant.position): rows[plant.keys[way]] for plant in plants}
    columns = {
        name: as_names(table.measures_or_text(name), table.text(name), name) for name in names
    }
    features = {}
    for source, flat in flats.items():
        coarsest = np.flatnonzero(flat.scale == 1)
        taken = [row_of[source, plant] for plant in flat.plant[coarsest].tolist()]
        ids = flat.ids[coarsest].tolist()
        features[source] = {
            name: {v: plain(x) for v, x in zip(ids, column[taken]) if not pd.isna(x)}
            for name, column in columns.items()
        }
        _refuse_clashes(table.name, features[source], flat)
    return PlantFeatures(features, f"{key}, in {table.name}, was matched to the {way}.")


def _table(data: Any) -> Table:
    """In pandas, the names of the plants are often the index."""
    if isinstance(data, pd.Series) or (
        isinstance(data, pd.DataFrame) and (data.index.name or data.index.dtype.kind != "i")
    ):
        data = data.rename_axis(data.index.name or "plant").reset_index()
    return as_table(data)


def _folded(key: object, is_exact: bool = False) -> str:
    """07 is 7, unless both occur; and p7 is P7. But 1.10 is not 1.1."""
    text = unicodedata.normalize("NFC", str(plain(key))).strip().casefold()
    return (
        str(int(whole[1]))
        if not is_exact and (whole := re.fullmatch(r"(\d{1,18})(\.0)?", text))
        else text
    )


def _plants(source: str, flat: FlatGraph, is_exact: bool) -> list[_Plant]:
    stem, found = flat.path.stem if flat.path else source, []
    for at in np.unique(flat.plant[flat.plant >= 0]).tolist():
        label, index = flat.labels[at], split_label(flat.labels[at])[1]
        if flat.linked:
            label = index = flat.linked.plant_names[at - 1]
        keys = {
            _BY_LABEL: label,
            _BY_INDEX: index,
            "files' stems": stem,
            "files' names": flat.path.name if flat.path else source,
            "graphs' names": source,
        }
        name = f"{label} of {Path(flat.name).name if flat.path else source}"
        found.append(
            _Plant(source, at, name, {way: _folded(x, is_exact) for way, x in keys.items()})
        )
    return found


def _rows(table: Table, key: str, is_exact: bool) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, text in enumerate(table.text(key)):
        if pd.isna(text):
            raise InputError(f"{key} is empty.", "Name the plant of this row.", at=table.place(row))
        if (first := rows.setdefault(_folded(text, is_exact), row)) != row:
            raise InputError(
                f"{key} {plain(text)} appears twice; see also {table.place(first)}.",
                "Keep one row for each plant.",
                at=table.place(row),
            )
    return rows


def _way(file: str, key: str, rows: Mapping[str, int], plants: list[_Plant]) -> str:
    """The one way that gives every plant its own row, or its file's."""
    matches = {way: [rows.get(plant.keys[way]) for plant in plants] for way in plants[0].keys}
    whole = [way for way, found in matches.items() if None not in found]
    shared = {way: _sharing(way, plants) for way in whole}
    sound = [way for way in whole if not shared[way]]
    for other in sound[1:]:
        pairs = zip(plants, matches[sound[0]], matches[other])
        if differing := [plant.name for plant, a, b in pairs if a != b]:
            raise InputError(
                f"{key} is ambiguous. The {sound[0]} and the {other} both match it, with "
                f"different rows for {listing(differing, 12)}.",
                "Name the plants in a way that only one of them matches, such as the files' names.",
                at=file,
            )
    if sound:
        return sound[0]
    best = max(matches, key=lambda way: len(set(matches[way]) - {None}))
    if best in whole:
        raise InputError(
            f"{key} is ambiguous. By the {best}, {listing(shared[best], 12)} would share rows.",
            "Name each plant by its file's stem, or give the plants labels of their own.",
            at=file,
        )
    lacking = [plant.name for plant, row in zip(plants, matches[best]) if row is None]
    tried = best if len(lacking) < len(plants) else "plants' labels, indexes or files' stems"
    raise error_about(
        file,
        f"has no row for {listing(lacking, 12)}, when {key} is matched to the {tried}.",
        "Add a row for each plant, with its name in the first column.",
    )


def _sharing(way: str, plants: list[_Plant]) -> list[str]:
    """The plants of one file may share its row."""
    owners: dict[str, set[object]] = {}
    for plant in plants:
        owner = plant[:2] if way in (_BY_LABEL, _BY_INDEX) else plant.source
        owners.setdefault(plant.keys[way], set()).add(owner)
    return [plant.name for plant in plants if len(owners[plant.keys[way]]) > 1]


def _refuse_clashes(file: str, added: Features, flat: FlatGraph) -> None:
    for name, values in added.items():
        if any(x != values.get(v) for v, x in flat.features.get(name, {}).items()):
            raise InputError(
                f"{flat.name} already has a feature {name}, with other values.",
                "Rename the column.",
                at=file,
            )
