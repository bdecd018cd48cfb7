"""What a file holds, as plain data: the content of `mtg-entropy info`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputWarning, warn
from mtg_entropy.files.sheet import Sheet, read_sheet
from mtg_entropy.files.shell import command_line
from mtg_entropy.files.text import PathLike
from mtg_entropy.forest.from_table import trees_from_table, value_columns
from mtg_entropy.forest.suggestion import options_for_graph, options_for_table
from mtg_entropy.forest.table import as_table
from mtg_entropy.forest.values import as_column, is_numeric, is_whole
from mtg_entropy.mtg.reader import mtg_from_sheet
from mtg_entropy.mtg.skeleton import Skeleton, skeleton_of


def survey(path: PathLike, encoding: str | None, sheet: str | None) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        content = read_sheet(path, encoding, sheet)
        found, options = _mtg(content) if content.is_mtg else _table(content)
    for flag, value in (("--encoding", encoding), ("--sheet", sheet)):
        if value:
            options += [flag, value]
    doubts = [str(w.message) for w in caught if issubclass(w.category, InputWarning)]
    command = command_line(["mtg-entropy", "analyze", path, *options])
    return {"file": str(path), **found, "doubts": list(dict.fromkeys(doubts)), "command": command}


def _mtg(content: Sheet) -> tuple[dict[str, Any], list[Any]]:
    g = mtg_from_sheet(content)
    skeleton = skeleton_of(g)
    is_root = skeleton.parent < 0
    scales = [
        {
            "scale": scale,
            "n_vertices": int((here := skeleton.scale == scale).sum()),
            "n_trees": int((here & is_root).sum()),
            "classes": dict(Counter(skeleton.classes[here])),
        }
        for scale in skeleton.symbols
    ]
    found = {
        "kind": "mtg",
        "n_vertices": len(g) - 1,
        "plants": skeleton.labels[(skeleton.scale == 1) & is_root].tolist(),
        "scales": scales,
        "features": [row for name in skeleton.features for row in _feature(skeleton, name)],
    }
    return found, options_for_graph(g)


def _table(content: Sheet) -> tuple[dict[str, Any], list[Any]]:
    table = as_table(content, None, None)
    trees = trees_from_table(table, None, None)
    if len(trees) > 1 and trees.n_trees == 1 and trees.is_sequences and len(table.columns) > 2:
        warn(f"{table.name} is one sequence. If it holds several plants, name their column tree.")
    features = []
    for name in value_columns(table):
        column = table.values(name)
        kind = "STRING" if not is_numeric(column) else "INT" if is_whole(column) else "REAL"
        present = column[~pd.isna(column)]
        features.append(_row(name, kind, None, len(present), len(trees)) | _spread(present))
    found = {
        "kind": "table",
        "n_vertices": len(trees),
        "plants": list(map(str, trees.tree_index)),
        "scales": [],
        "features": features,
    }
    return found, options_for_table(table, trees)


def _feature(skeleton: Skeleton, name: str) -> Iterator[dict[str, Any]]:
    """A row for each scale that carries it."""
    positions, values = skeleton.feature(name)
    kind, scales = skeleton.types[name], skeleton.scale[positions]
    if not values:
        yield _row(name, kind, None, 0, 1)
    for scale in np.unique(scales).tolist():
        here = [value for value, at in zip(values, scales) if at == scale]
        dated = [pair for value in here if isinstance(value, list) for pair in value]
        flat = [value for value in here if not isinstance(value, list)] + [
            value for _, value in dated
        ]
        row = _row(name, kind, scale, len(here), int((skeleton.scale == scale).sum()))
        dates = {"dates": list(dict.fromkeys(str(date) for date, _ in dated))} if dated else {}
        yield row | _spread(as_column(flat)) | dates


def _row(name: str, kind: str, scale: int | None, count: int, size: int) -> dict[str, Any]:
    return {"name": name, "type": kind, "scale": scale, "n_values": count, "coverage": count / size}


def _spread(column: np.ndarray) -> dict[str, Any]:
    counts = pd.Series(column).value_counts()
    if is_numeric(column) and len(finite := column[np.isfinite(column)]):
        return {"n_distinct": len(counts), "min": float(finite.min()), "max": float(finite.max())}
    return {"n_distinct": len(counts), "categories": list(map(str, counts.index[:20]))}
