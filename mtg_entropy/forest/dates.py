"""Choosing one observation from a feature that has several dates."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

from mtg_entropy.errors import InputError, listing
from mtg_entropy.formats.mtg.array_property import Column
from mtg_entropy.formats.mtg.feature_columns import date_feature
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.values import cells


def has_dates(flat: FlatGraph, names: Iterable[str]) -> bool:
    features = (flat.features.get(name, {}) for name in names)
    return any(not isinstance(x, Column) and list in set(map(type, x.values())) for x in features)


def observations(flat: FlatGraph, name: str, date: str | None) -> tuple[Any, list[Any]]:
    """The positions that carry a feature, and their values at `date`.

    A feature that was never observed twice holds at every date. Of one that was, a plain value
    dates from its own row. A year chooses the last observation of that year.
    """
    positions, values = flat.feature(name)
    if list not in set(map(type, values)):
        return positions, values
    dating = date_feature(dict.fromkeys(flat.features, "") | flat.types)
    own = flat.features.get(dating or "", {})
    series = [
        value if isinstance(value, list) else [(own.get(vertex), value)]
        for vertex, value in zip(flat.ids[positions].tolist(), values)
    ]
    every = list(chain.from_iterable(series))
    is_paired = all(issubclass(kind, tuple | list) for kind in set(map(type, every)))
    if not is_paired or set(map(len, every)) - {2}:
        raise InputError(f"{name} holds lists.", "Use a function (g, vertex).", at=flat.name)
    written = {day for day, _ in every} - {None}
    days = {str(day): cells.date(day) for day in written}
    if date in ("first", "last"):
        if all(days.values()):
            order = {day: str(days[str(day)]) for day in written} | {None: ""}
            series = [sorted(x, key=lambda pair: order[pair[0]]) if x[1:] else x for x in series]
        return positions, [pairs[-(date == "last")][1] if pairs else None for pairs in series]
    wanted = {
        text
        for text, day in days.items()
        if text == date or (day and (day == cells.date(date) or str(day.year) == date))
    }
    if not wanted:
        cause = "was observed at several dates" if date is None else f"has no value dated {date}"
        known = listing(sorted(days, key=lambda text: str(days[text])), 12)
        raise InputError(
            f"{name} {cause}.",
            f"Choose one with --date (date= in a script): first, last, a year, or {known}.",
            at=flat.name,
        )
    return positions, [
        next((value for day, value in reversed(pairs) if str(day) in wanted), None)
        for pairs in series
    ]
