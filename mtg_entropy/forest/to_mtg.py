"""A graph for a forest that did not come from one, so that it can be written and drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.forest.forest import Forest
from mtg_entropy.forest.order import path_sums
from mtg_entropy.forest.values import is_numeric, is_whole
from mtg_entropy.mtg.graph import MTG
from mtg_entropy.mtg.rebuild import rebuild
from mtg_entropy.mtg.skeleton import Skeleton


def skeleton_of_forest(forest: Forest, values: pd.DataFrame) -> Skeleton:
    """The root, a plant P for each tree, then a shoot U for each row, with `values` as features."""
    n, first = len(forest), forest.n_trees + 1
    parent = np.append(np.full(first, -1), np.where(forest._parent < 0, -1, forest._parent + first))
    labels = [
        "",
        *(f"P{tree}" for tree in range(1, first)),
        *(f"U{age}" for age in path_sums(forest._parent, np.ones(n, int))),
    ]
    features = {}
    for name, series in values.items():
        rows = np.flatnonzero(series.notna())
        column = series.to_numpy()[rows]
        column = column.astype(int) if is_numeric(column) and is_whole(column) else column
        features[str(name)] = dict(zip((rows + first).tolist(), column.tolist()))
    return Skeleton(
        name=forest._name,
        path=None,
        ids=np.arange(first + n),
        scale=np.repeat([0, 1, 2], [1, first - 1, n]),
        parent=parent,
        complex=np.concatenate([[-1], np.zeros(first - 1, int), forest._tree + 1]),
        edge=np.append(np.zeros(first, int), forest._edge),
        labels=np.array(labels, dtype=object),
        lines=np.zeros(first + n, int),
        origin=parent,
        features=features,
        types={},
        declared={},
    )


def graph_of(forest: Forest, values: pd.DataFrame, *comments: str) -> MTG:
    graph = rebuild(skeleton_of_forest(forest, values))
    graph._header.comments.extend(comments)
    return graph
