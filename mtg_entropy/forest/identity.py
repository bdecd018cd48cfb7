"""Which plant, plot or group a vertex is in. Effects, comparisons and saved models all ask here."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.forest.lookup import look_up, look_up_typed
from mtg_entropy.forest.source import Source
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.units import UNNAMED
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.column_roles import names_in
from mtg_entropy.formats.values.columns import as_column, as_numbers, is_numeric, plain
from mtg_entropy.formats.values.spellings import as_names, numbered, spelt
from mtg_entropy.options.declared import Definition
from mtg_entropy.runtime.parent_arrays import path_sums


def is_of_plants(definition: object) -> bool:
    """Whether it names the plants, which the next file may number anew."""
    return isinstance(definition, str) and bool(
        column_names.matching(column_names.TREE, [definition])
    )


def names_by(trees: Trees, definition: Definition) -> np.ndarray:
    """(n,) Its value as a name. `plant` needs no feature of that name."""
    sources = trees.sources
    if definition in ("plant", "plant()") and not sources:
        return as_column(trees.plant_table["plant"].to_numpy()[trees.plants])
    is_key = sources and all(x.linked and definition in x.linked.roles.tree for x in sources)
    if is_key and is_of_plants(definition) and definition != "tree":
        return numbered(np.concatenate([_plant_key(x, len(sources) > 1) for x in sources]))
    if definition == "plant" and not all(
        "plant" in (*x.added, *x.graph.properties()) for x in sources
    ):
        definition = "plant()"
    values, typed = look_up(trees, definition), look_up_typed(trees, definition)
    return (
        values
        if definition == "plant()"
        else as_names(values, values if typed is None else typed, str(definition))
    )


def classes_by(trees: Trees, definition: Definition) -> np.ndarray:
    """Likewise if it has few values. Otherwise it is a measure, in which 1.10 is 1.1."""
    values = look_up(trees, definition)
    is_few = definition in trees.features and pd.Series(values).nunique() <= limits.LEVELS
    return names_by(trees, definition) if is_few and not is_of_plants(definition) else values


def _plant_key(source: Source, with_file: bool) -> np.ndarray:
    """All the columns that tell its trees apart, but for those of the shoots within a plant."""
    assert source.linked
    table, tree = source.linked.table, source.linked.roles.tree
    rows = source.table_rows[np.unique(source.rows, return_index=True)[1]]
    columns = [x for x in tree if not column_names.matching(column_names.PART, [x])]
    parts = [spelt(names_in(table, name).to_numpy())[rows] for name in columns]
    found = (
        pd.Series(parts[0]).str.cat(list(map(pd.Series, parts[1:])), sep=" ")
        if parts[1:]
        else parts[0]
    )
    return np.array(f"{source.key} " + found if with_file else found, object)


def other_names(trees: Trees, definition: str, names: np.ndarray) -> dict[Any, tuple[str, ...]]:
    """By name, what else a saved model may call it, the likeliest first.

    For a plant the first has its file's own stem, or is empty. No other file could give that one.
    """
    distinct = pd.Series(names).dropna().drop_duplicates()
    levels, first = distinct.tolist(), distinct.index
    typed = look_up_typed(trees, definition) if trees.sources else None
    own = spelt(names if typed is None else typed)[first]
    if not (is_of_plants(definition) and trees.sources):
        return {x: (text,) for x, text in zip(levels, own) if text != str(plain(x))}
    stems = {
        x.key for x in trees.sources if x.key != UNNAMED and (not x.path or x.path.stem == x.key)
    }
    plants = trees.plant_table.to_numpy()[trees.plants[first]]
    return {
        x: (
            f"{key} {plant}" * (key in stems),
            str(plain(x)),
            f"{key} {plant}",
            f"{key} {text}",
            text,
        )
        for x, (key, plant), text in zip(levels, plants, own)
    }


def fingerprints(trees: Trees, columns: Iterable[np.ndarray], codes: np.ndarray) -> np.ndarray:
    """For each code, a number that its vertices' values and depths give, in whatever order.

    Model files hold these, so the arithmetic must never change.
    """
    mixed = path_sums(trees.parent, np.ones(len(trees), np.uint64))
    for column in columns:
        mixed = (mixed ^ _bits(column)) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    found = np.zeros(codes.max() + 2, np.uint64)
    np.add.at(found, codes, mixed)
    return found[:-1]


def _bits(column: np.ndarray) -> np.ndarray:
    """Of single precision, so that the last digit of a sum does not count."""
    if (numbers := column if is_numeric(column) else as_numbers(column)) is not None:
        with np.errstate(over="ignore"):
            single = np.where(np.isnan(numbers), np.inf, numbers + 0.0).astype("<f4")
        return single.view("<u4").astype(np.uint64)
    codes, texts = pd.factorize(column)
    return np.array([*(zlib.crc32(x.encode(errors="replace")) for x in texts), 0], np.uint64)[codes]
