"""What a file holds, as plain data: the content of `mtg-entropy info`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.advice.info.file_disagreements import disagreements
from mtg_entropy.advice.info.suggested_command import suggestions
from mtg_entropy.errors import (
    counted,
    error_about,
    warn_about,
    warnings_by_kind,
    withheld_warnings,
)
from mtg_entropy.forest.table_variables import value_columns
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.files.sheet import read_sheet
from mtg_entropy.formats.mtg.flat_graph import FlatGraph, flatten
from mtg_entropy.formats.mtg.graph import MTG, contents_of
from mtg_entropy.formats.read_any_file import graph_from_sheet
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.values.columns import as_column, is_numeric, is_whole
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.as_command import as_command
from mtg_entropy.options.declared import ReadOptions
from mtg_entropy.runtime.wildcards import expanded


class Contents(NamedTuple):
    facts: dict[str, Any]  # as `--json` prints them
    first: Options  # of the command that they suggest


def describe_files(
    given: Sequence[PathLike], read_options: ReadOptions, plants: PathLike | None
) -> Contents:
    """Several files are described as one, with each under `files`, and their `disagreements`."""
    paths = expanded(given)
    with withheld_warnings() as warnings, warnings_by_kind():
        graphs = [
            graph_from_sheet(read_sheet(path, read_options), read_options.columns) for path in paths
        ]
        tables = [linked for g in graphs if (linked := contents_of(g).linked)]
        if 0 < len(tables) < len(graphs):
            raise error_about(
                tables[0].table.name,
                "is a table, and the others are MTGs.",
                "Give files of one kind; a table of plants goes after --plants.",
            )
        files = list(map(_table, tables) if tables else map(_mtg, graphs))
        files = [{"file": str(path)} | file for path, file in zip(paths, files)]
        first, others, remarks, what_else = suggestions(graphs, plants)
    found = files[0]
    if len(files) > 1:
        found = _pooled(files) | {"disagreements": list(disagreements(files)), "files": files}
    command, *more = (
        as_command(given, options._replace(read=read_options).departures())
        for options in (first, *others.values())
    )
    advice = {"command": command, "other_commands": dict(zip(others, more))}
    reading = Options.from_names({})._replace(read=read_options).departures()
    advice |= {"describe_command": as_command(given, reading, "describe"), "what_else": what_else}
    doubts = list(dict.fromkeys(map(str, warnings)))
    return Contents(found | {"remarks": list(remarks), "doubts": doubts} | advice, first)


def _pooled(files: list[dict[str, Any]]) -> dict[str, Any]:
    scales: dict[int, Counter[str]] = {}
    sizes: Counter[tuple[int | None, str]] = Counter()
    features: dict[tuple[str, int | None], list[dict[str, Any]]] = {}
    for file in files:
        sizes[None, "n_vertices"] += file["n_vertices"]
        for x in file["scales"]:
            scales.setdefault(x["scale"], Counter()).update(x["classes"])
            sizes.update({(x["scale"], key): x[key] for key in ("n_vertices", "n_trees")})
        for row in file["features"]:
            features.setdefault((row["name"], row["scale"]), []).append(row)
    used = list(dict.fromkeys(name for (name, _), rows in features.items() if rows[0]["n_values"]))
    kept = [key for key, rows in features.items() if rows[0]["n_values"] or key[0] not in used]
    kept.sort(key=lambda key: ([*used, key[0]].index(key[0]), key[1] or 0))
    return {
        "file": counted(len(files), "file"),
        "kind": files[0]["kind"],
        "n_vertices": sizes[None, "n_vertices"],
        **_trees_of_tables(files),
        "plants": [plant for file in files for plant in file["plants"]],
        "scales": [
            {"scale": scale, **{key: sizes[scale, key] for key in ("n_vertices", "n_trees")}}
            | {"classes": dict(classes)}
            for scale, classes in sorted(scales.items())
        ],
        "features": [_pooled_row(features[key], sizes[key[1], "n_vertices"]) for key in kept],
    }


def _trees_of_tables(files: list[dict[str, Any]]) -> dict[str, Any]:
    if files[0]["kind"] != "table":
        return {}
    n_trees = sum(file["n_trees"] for file in files)
    return {"n_trees": n_trees, "is_branched": any(file["is_branched"] for file in files)}


def _pooled_row(rows: list[dict[str, Any]], size: int) -> dict[str, Any]:
    name, kind, scale = (rows[0][key] for key in ("name", "type", "scale"))
    row = _row(name, kind, scale, sum(x["n_values"] for x in rows), size)
    if all("min" in x for x in rows):
        return row | {"min": min(x["min"] for x in rows), "max": max(x["max"] for x in rows)}
    counts = Counter(text for x in rows for text in x.get("categories", ()))
    return row | {"n_distinct": len(counts), "categories": [x for x, _ in counts.most_common(20)]}


def _mtg(g: MTG) -> dict[str, Any]:
    flat = flatten(g)
    is_root = flat.parent < 0
    scales = [
        {
            "scale": scale,
            "n_vertices": int((here := flat.scale == scale).sum()),
            "n_trees": int((here & is_root).sum()),
            "classes": dict(Counter(flat.classes[here])),
        }
        for scale in flat.symbols
    ]
    return {
        "kind": "mtg",
        "n_vertices": len(g) - 1,
        "plants": flat.labels[(flat.scale == 1) & is_root].tolist(),
        "scales": scales,
        "features": [row for name in flat.features for row in _feature(flat, name)],
    }


def _table(linked: LinkedTable) -> dict[str, Any]:
    table, size = linked.table, len(linked.rows)
    if (
        size > 1
        and not (linked.roles.has_parents or linked.roles.tree or linked.roles.time)
        and len(table.columns) > 2
    ):
        warn_about(
            table.name,
            "is one sequence.",
            "If it holds several plants, name their column tree.",
        )
    features = []
    for name in value_columns(linked):
        column = table.measures_or_text(name)[linked.rows]
        kind = "STRING" if not is_numeric(column) else "INT" if is_whole(column) else "REAL"
        present = column[~pd.isna(column)]
        features.append(_row(name, kind, None, len(present), size) | _spread(present))
    return {
        "kind": "table",
        **({"unit": linked.table.unit} if linked.table.unit else {}),
        "n_vertices": size,
        "n_trees": int((linked.parent < 0).sum()),
        "is_branched": linked.is_branched,
        "plants": list(map(str, linked.plant_names)),
        "scales": [],
        "features": features,
    }


def _feature(flat: FlatGraph, name: str) -> Iterator[dict[str, Any]]:
    """A row for each scale that carries it."""
    positions, values = flat.feature(name)
    kind, scales = flat.types[name], flat.scale[positions]
    if not values:
        yield _row(name, kind, None, 0, 1)
    for scale in np.unique(scales).tolist():
        here = [value for value, at in zip(values, scales) if at == scale]
        dated = [pair for value in here if isinstance(value, list) for pair in value]
        every = [value for value in here if not isinstance(value, list)] + [
            value for _, value in dated
        ]
        row = _row(name, kind, scale, len(here), int((flat.scale == scale).sum()))
        dates = {"dates": list(dict.fromkeys(str(date) for date, _ in dated))} if dated else {}
        yield row | _spread(as_column(every)) | dates


def _row(name: str, kind: str, scale: int | None, count: int, size: int) -> dict[str, Any]:
    return {"name": name, "type": kind, "scale": scale, "n_values": count, "coverage": count / size}


def _spread(column: np.ndarray) -> dict[str, Any]:
    counts = pd.Series(column).value_counts()
    if is_numeric(column) and len(finite := column[np.isfinite(column)]):
        ends = {"min": float(finite.min()), "max": float(finite.max())}
        return {"n_distinct": len(counts), **ends, "mean": float((finite / len(finite)).sum())}
    return {"n_distinct": len(counts), "categories": list(map(str, counts.index[:20]))}
