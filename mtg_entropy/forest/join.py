"""One forest from the forests of several tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError
from mtg_entropy.forest.forest import Forest
from mtg_entropy.forest.source import source_keys
from mtg_entropy.forest.values import as_column, plain


def joined_tables(forests: Sequence[Forest]) -> Forest:
    """They have the same variables. Rows are indexed by (source, vertex)."""
    for forest in forests:
        if forest._values.index.nlevels > 1:
            raise InputError(
                f"{forest._name}: to join tables, give each vertex of a file its own id."
            )
    keys = source_keys([forest._sources[0].path for forest in forests])
    offsets = np.cumsum([0, *map(len, forests)])
    values = pd.concat([forest._values for forest in forests], keys=keys, names=["source"])
    for name, column in values.items():
        joined = as_column([plain(value) for value in column])
        values[name] = pd.Series(joined, values.index, joined.dtype)
    parents = [np.where(f._parent < 0, -1, f._parent + at) for f, at in zip(forests, offsets)]
    sources = [f._sources[0] for f in forests]
    return replace(
        forests[0],
        _values=values,
        _parent=np.concatenate(parents),
        _edge=np.concatenate([forest._edge for forest in forests]),
        _labels=np.concatenate([forest._labels for forest in forests]),
        _lines=np.concatenate([forest._lines for forest in forests]),
        _known=np.concatenate([forest._known for forest in forests]),
        _sources=tuple(
            s._replace(key=key, rows=s.rows + at) for s, key, at in zip(sources, keys, offsets)
        ),
        _tree_names=None,
        _has_edge_types=all(forest._has_edge_types for forest in forests),
    )
