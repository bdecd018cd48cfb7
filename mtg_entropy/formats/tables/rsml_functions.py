"""The functions of a root, such as its diameter, at each of its points.

The three domains are those of the specification, at rootsystemml.github.io/format/scene.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from mtg_entropy.formats.files.doubts import Doubts
from mtg_entropy.formats.tables.rsml_xml import line_of, number_in, value_of

_ROUNDING = 1e-3  # of a root's length: a sample this near to a point lies on it


def functions_of(
    root: Element, along: np.ndarray, doubts: Doubts
) -> Iterator[tuple[str, list[Any]]]:
    """`along` is the length from the base to each listed point. A point may get no value."""
    for function in [*root.iterfind("functions/function"), *root.iterfind("functions/functions")]:
        name, domain = function.get("name", "value"), function.get("domain", "polyline")
        samples = list(map(value_of, function))
        if domain == "polyline":
            values, doubt = _at_points(samples, len(along))
        elif domain in ("uniform", "length"):
            values, doubt = _between_samples(function, samples, along)
        else:
            values, doubt = [""] * len(along), f"has the unknown domain {domain!r}, and is missing"
        if doubt:
            doubts.add(f"function {name} {doubt}", line_of(function), f"{name} {doubt}.")
        yield name, values


def _at_points(samples: list[str], n_points: int) -> tuple[list[Any], str]:
    values = (samples + [""] * n_points)[:n_points]
    if len(samples) < n_points:
        return values, "has fewer samples than this root has points, and is missing on the last"
    is_spare = len(samples) > n_points
    return values, "has more samples than this root has points; the last are unused" * is_spare


def _between_samples(
    function: Element, samples: list[str], along: np.ndarray
) -> tuple[list[Any], str]:
    """Numbers are interpolated, and a text is the nearest sample's. Nothing is extrapolated."""
    if function.get("domain") == "uniform":
        places = np.linspace(0, along[-1], len(samples))
    else:
        places = np.array(
            [number_in(x.get("position") or x.findtext("position", "")) for x in function]
        )
    if not samples or np.isnan(places).any():
        return [""] * len(along), "lacks samples or their positions, and is missing on this root"
    if function.get("origin", "base").lower() == "tip":
        places = along[-1] - places
    order = np.argsort(places, kind="stable")
    places, texts = places[order], np.array(samples, object)[order]
    numbers = np.array(list(map(number_in, texts)))
    if np.isnan(numbers).any():
        values = texts[np.searchsorted((places[1:] + places[:-1]) / 2, along)]
    else:
        values = np.interp(along, places, numbers).astype(object)
    margin = _ROUNDING * along[-1]
    is_within = (along >= places[0] - margin) & (along <= places[-1] + margin)
    doubt = "" if is_within[along > 0].all() else "is missing beyond its first and last samples"
    return np.where(is_within, values, "").tolist(), doubt
