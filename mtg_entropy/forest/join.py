"""One forest from the forests of several tables."""

from __future__ import annotations

from collections.abc import Sequence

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
    return Forest(
        values,
        np.concatenate(
            [np.where(f._parent < 0, -1, f._parent + at) for f, at in zip(forests, offsets)]
        ),
        *(
            np.concatenate([getattr(f, name) for f in forests])
            for name in ("_edge", "_labels", "_lines", "_known")
        ),
        _sources=tuple(
            f._sources[0]._replace(key=key, rows=f._sources[0].rows + at)
            for f, key, at in zip(forests, keys, offsets)
        ),
        _recipe=forests[0]._recipe,
        _has_edge_types=all(forest._has_edge_types for forest in forests),
    )
