"""Remembering fits by what went into them.

openalea.core counts a graph as changed at every evaluation, so without this, a new colormap at the
end of a dataflow would run the fit again.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import mtg_entropy as me
from mtg_entropy.files.text import read_bytes
from mtg_entropy.fitting.result import origin_of
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.model.document import document_of
from mtg_entropy.model.hidden_markov_tree import parts_of
from mtg_entropy.mtg.skeleton import skeleton_of

_KEPT = 8
_results: dict[bytes, Any] = {}


def remembered(function: Callable[..., Any], subject: Any, **options: Any) -> Any:
    """`function(subject, **options)`, computed again only if the content of one has changed."""
    digest = hashlib.sha256(function.__name__.encode())
    for piece in _content([subject, *options.items()]):
        digest.update(hashlib.sha256(repr(piece).encode()).digest())
    key = digest.digest()
    _results[key] = _results.pop(key) if key in _results else function(subject, **options)
    if len(_results) > _KEPT:
        del _results[next(iter(_results))]
    return _results[key]


def _content(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        yield len(value)
        for item in value:
            yield from _content(item)
    elif isinstance(value, me.Forest):
        yield from (value.table.to_csv(), trees_of(value).known.tobytes(), trees_of(value).recipe)
    elif isinstance(value, me.Fit):
        yield from _content([value.forest, value.model, origin_of(value).problem.constraints])
    elif isinstance(value, me.HiddenMarkovTree):
        yield document_of(parts_of(value))
    elif hasattr(value, "max_scale"):
        skeleton = skeleton_of(value)
        yield from (
            x.tolist()
            for x in (
                skeleton.ids,
                skeleton.parent,
                skeleton.complex,
                skeleton.edge,
                skeleton.labels,
            )
        )
        yield from (skeleton.name, skeleton.features)
    elif isinstance(value, str | Path) and os.path.isfile(value):
        yield from (value, read_bytes(value))
    elif hasattr(value, "shape"):  # a table or an array, whose repr leaves most out
        yield value.to_csv() if hasattr(value, "to_csv") else value.tolist()
    else:
        yield value
