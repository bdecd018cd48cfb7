"""Where the files of one experiment differ in what they declare or hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import median
from typing import Any

from mtg_entropy.errors import listing

_OTHER_UNIT, _ENOUGH_VALUES = 8, 10


def disagreements(files: list[dict[str, Any]]) -> Iterator[str]:
    """From what `described` says of each file."""
    names = [Path(file["file"]).name for file in files]
    by_name = dict(
        zip(names if len(set(names)) == len(names) else (x["file"] for x in files), files)
    )
    yield from _odd("The number of scales is", {n: len(x["scales"]) for n, x in by_name.items()})
    yield from _odd("Lengths are in", {n: x["unit"] for n, x in by_name.items() if "unit" in x})
    scales: dict[str, dict[str, int]] = {}
    features: dict[str, dict[str, dict[str, Any]]] = {}
    for name, file in by_name.items():
        for scale in file["scales"]:
            for symbol in scale["classes"]:
                scales.setdefault(symbol, {})[name] = scale["scale"]
        for row in sorted(file["features"], key=lambda row: row["n_values"]):
            if row["n_values"]:  # its main scale comes last
                features.setdefault(row["name"], {})[name] = row
    for symbol, found in scales.items():
        yield from _odd(f"Class {symbol} is at scale", found)
    for feature, rows in features.items():
        if lacking := [name for name in by_name if name not in rows]:
            is_rare = len(rows) < len(lacking)
            have = "values only" if is_rare else "no values"
            yield f"{feature} has {have} in {listing(rows if is_rare else lacking, 8)}."
        yield from _odd(f"{feature} is declared", {n: row["type"] for n, row in rows.items()})
        yield from _odd(f"{feature} is mostly at scale", {n: x["scale"] for n, x in rows.items()})
        yield from _units(feature, rows)
        yield from _spellings(feature, rows)


def _odd(subject: str, values: Mapping[str, object]) -> Iterator[str]:
    files: dict[object, list[str]] = {}
    for name, value in values.items():
        files.setdefault(value, []).append(name)
    if len(files) > 1:
        (usual, most), *others = sorted(files.items(), key=lambda pair: -len(pair[1]))
        but = "; ".join(f"{value} in {listing(names, 8)}" for value, names in others)
        yield f"{subject} {usual} in {f'{len(most)} files' if most[1:] else most[0]}, but {but}."


def _units(feature: str, rows: Mapping[str, dict[str, Any]]) -> Iterator[str]:
    means = {
        name: row["mean"]
        for name, row in rows.items()
        if row.get("min", -1) >= 0 and row["mean"] > 0 and row["n_distinct"] >= _ENOUGH_VALUES
    }
    usual = median(sorted(means.values())[: (len(means) - 1) | 1]) if means else 1
    if far := [
        f"{x:.3g} in {n}" for n, x in means.items() if max(x / usual, usual / x) >= _OTHER_UNIT
    ]:
        yield f"{feature} averages {usual:.3g} elsewhere, but {listing(far, 8)}: another unit?"


def _spellings(feature: str, rows: Mapping[str, dict[str, Any]]) -> Iterator[str]:
    spelt: dict[str, dict[str, list[str]]] = {}
    for name, row in rows.items():
        for text in row.get("categories", ()):
            spelt.setdefault(text.casefold(), {}).setdefault(text, []).append(name)
    for files in spelt.values():
        usual, *others = sorted(files, key=lambda text: -len(files[text]))
        for text in others:
            yield f"{feature} is spelt {usual!r}, but {text!r} in {listing(files[text], 8)}."
