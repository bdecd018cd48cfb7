"""One forest from the forests of several tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError
from mtg_entropy.forest.source import source_keys
from mtg_entropy.forest.trees import Trees
from mtg_entropy.forest.values import as_column, plain


def joined_tables(forests: Sequence[Trees]) -> Trees:
    """They have the same variables. Rows are indexed by (source, vertex)."""
    for forest in forests:
        if forest.values.index.nlevels > 1:
            raise InputError(
                f"{forest.name}: to join tables, give each vertex of a file its own id."
            )
    keys = source_keys([forest.sources[0].path for forest in forests])
    offsets = np.cumsum([0, *map(len, forests)])
    values = pd.concat([forest.values for forest in forests], keys=keys, names=["source"])
    for name, column in values.items():
        joined = as_column([plain(value) for value in column])
        values[name] = pd.Series(joined, values.index, joined.dtype)
    parents = [np.where(f.parent < 0, -1, f.parent + at) for f, at in zip(forests, offsets)]
    sources = [f.sources[0] for f in forests]
    return replace(
        forests[0],
        values=values,
        parent=np.concatenate(parents),
        edge=np.concatenate([forest.edge for forest in forests]),
        labels=np.concatenate([forest.labels for forest in forests]),
        lines=np.concatenate([forest.lines for forest in forests]),
        known=np.concatenate([forest.known for forest in forests]),
        sources=tuple(
            s._replace(key=key, rows=s.rows + at) for s, key, at in zip(sources, keys, offsets)
        ),
        tree_names=None,
        level=None
        if forests[0].level is None
        else as_column(np.concatenate([f.level for f in forests])),
        has_edge_types=all(forest.has_edge_types for forest in forests),
    )
