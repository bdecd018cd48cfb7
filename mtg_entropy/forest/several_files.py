"""Several files are one forest: what they record is matched by its meaning."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from mtg_entropy.errors import error_about, listing, warn, warn_about
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.values import cells
from mtg_entropy.formats.values.columns import as_column, as_numbers, is_numeric
from mtg_entropy.formats.values.spellings import spelt
from mtg_entropy.options.declared import Definition
from mtg_entropy.runtime.shell_quoting import command_line

_ENOUGH = 10  # values in a file, for its categories to be compared with another's


def joined_column(parts: Sequence[np.ndarray]) -> np.ndarray:
    """The number 1 in one file is the text 1 in another."""
    filled = [part for part in parts if pd.notna(part).any()]
    if len(filled) > 1 and any(map(is_numeric, filled)):
        numbers = [x for x in map(as_numbers, parts) if x is not None]
        if len(numbers) == len(parts):
            return np.concatenate(numbers)
    if len(filled) > 1 and not all(map(is_numeric, filled)):
        parts = list(map(spelt, parts))
    return as_column(np.concatenate(parts))


def doubt_the_categories(name: str, parts: Mapping[str, np.ndarray]) -> None:
    """`parts` are the values of one variable, by file."""
    if len(parts) < 2 or is_numeric(joined_column(list(parts.values()))):
        return
    texts = {file: pd.Series(spelt(part)).value_counts() for file, part in parts.items()}
    spellings: dict[str, tuple[str, str]] = {}
    for file, counts in texts.items():
        for text in counts.index:
            other, place = spellings.setdefault(cells.folded(text), (text, file))
            if other != text and other not in counts.index:
                warn(
                    f"{name} is spelt {text!r}, and {other!r} in {place}. They count as two "
                    "categories until one is corrected.",
                    at=file,
                    kind=f"spelling {name} {text}",
                )
    large = {file: x.index for file, x in texts.items() if x.sum() >= _ENOUGH and len(x) > 1}
    for file, own in list(large.items())[1:]:
        if not any(own.isin(x).any() for other, x in large.items() if other != file):
            first, theirs = next(iter(large.items()))
            warn(
                f"{name} is {listing(own, 4)}, but {listing(theirs, 4)} in {first}.",
                "If they mean the same, spell them alike, or the states will be the files.",
                at=file,
                kind=f"categories {name}",
            )


def scale_in(flat: FlatGraph, first: FlatGraph, scale: int | str, is_stated: bool) -> int:
    """The scale that holds what `scale` does in the first file."""
    if flat is first or flat.linked or not str(scale).isdecimal():
        return flat.scale_number(scale)
    wanted = set(first.symbols[first.scale_number(scale)])
    alike = [n for n, symbols in flat.symbols.items() if wanted & set(symbols)]
    if int(scale) in alike or wanted & set(
        flat.declared_symbols(min(int(scale), len(flat.symbols)))
    ):
        return flat.scale_number(scale)
    if alike and not is_stated:
        return alike[0]
    own, theirs = (x.scale_name(int(scale)) for x in (flat, first))
    differ = f"has scale {own}, where {first.name} has scale {theirs}."
    if alike:
        symbol = min(wanted & set(flat.symbols[alike[0]]))
        raise error_about(flat.name, differ, f"Name the scale by a class, as in --scale {symbol}.")
    remedy = "Check that they are the same unit."
    warn_about(flat.name, f"{differ} They are pooled.", remedy, kind="scales")
    return flat.scale_number(scale)


def doubt_the_units(flats: Sequence[FlatGraph], variables: Iterable[Definition]) -> None:
    """Root systems are traced in pixels, at a resolution of their own."""
    tables = [flat.linked.table for flat in flats if flat.linked and flat.linked.table.unit]
    if not (others := [x for x in tables if x.unit != tables[0].unit]):
        return
    cause = f"lengths are in {others[0].unit}, but in {tables[0].unit} in {tables[0].name}."
    parsed = [parse_expression(x, flats[0].features) for x in variables if isinstance(x, str)]
    if any("per_cm" in leaf.arguments for x in parsed for leaf in x.term.leaves()):
        outcome = "What is divided by per_cm is brought to one unit, the centimetre."
    elif all("per_cm" in x.columns for x in tables):
        flag = command_line(["--var", "length=sum(length)/first(per_cm)"])
        outcome = f"They cannot be compared as they are. Bring them to centimetres, as in {flag}."
    else:
        outcome = "They cannot be compared: give each file its unit and its resolution."
    warn(cause, outcome, at=others[0].name)


def doubt_the_plants(flats: Sequence[FlatGraph]) -> None:
    """A plant that is named in two tables may be one plant, cut in two."""
    homes: dict[Hashable, tuple[str, set[Hashable]]] = {}
    for flat in flats:
        if not (linked := flat.linked) or not linked.roles.tree or linked.table.declared:
            continue
        columns = column_names.matching(column_names.YEAR, linked.table.columns)
        years = set(pd.unique(linked.table.values(columns[0]))) if columns else set()
        for name in linked.plant_names:
            home, theirs = homes.setdefault(name, (flat.name, years))
            # Each file may number its plants anew; but hardly in a year of its own.
            if home != flat.name and (
                isinstance(name, str) or (years and theirs.isdisjoint(years))
            ):
                warn(
                    f"{name} also names a plant in {home}. They count as different plants.",
                    "If they are one, put all its rows in one file.",
                    at=flat.name,
                    kind="plants",
                )
                break
