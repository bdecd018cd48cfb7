"""A graph for a forest that did not come from one, so that it can be written and drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.mtg.from_links import rebuild
from mtg_entropy.formats.mtg.graph import MTG
from mtg_entropy.formats.values.columns import is_numeric, is_whole
from mtg_entropy.runtime.parent_arrays import path_sums


def flat_graph_of(trees: Trees, values: pd.DataFrame) -> FlatGraph:
    """The root, a plant P for each tree, then a shoot U for each row, with `values` as features."""
    n, first = len(trees), trees.n_trees + 1
    parent = np.append(np.full(first, -1), np.where(trees.parent < 0, -1, trees.parent + first))
    labels = [
        "",
        *(f"P{tree}" for tree in range(1, first)),
        *(f"U{age}" for age in path_sums(trees.parent, np.ones(n, int))),
    ]
    features = {}
    for name, series in values.items():
        rows = np.flatnonzero(series.notna())
        column = series.to_numpy()[rows]
        column = column.astype(int) if is_numeric(column) and is_whole(column) else column
        features[str(name)] = dict(zip((rows + first).tolist(), column.tolist()))
    return FlatGraph(
        name=trees.name,
        path=None,
        ids=np.arange(first + n),
        scale=np.repeat([0, 1, 2], [1, first - 1, n]),
        parent=parent,
        complex=np.concatenate([[-1], np.zeros(first - 1, int), trees.tree + 1]),
        edge=np.append(np.zeros(first, int), trees.edge),
        labels=np.array(labels, dtype=object),
        lines=np.zeros(first + n, int),
        origin=parent,
        features=features,
        types={},
        declared={},
    )


def graph_of(trees: Trees, values: pd.DataFrame, *comments: str) -> MTG:
    contents = rebuild(flat_graph_of(trees, values))
    contents.header.comments.extend(comments)
    return MTG(contents)
