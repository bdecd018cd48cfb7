"""Whatever the user hands to `analyze`, as a forest."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mtg_entropy.errors import InputError, counted, listing, warnings_by_kind
from mtg_entropy.files.patterns import expanded
from mtg_entropy.files.sheet import Opening, Sheet, read_sheet
from mtg_entropy.files.text import PathLike
from mtg_entropy.forest.choices import Choices
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.from_mtg import trees_from_graphs
from mtg_entropy.forest.from_table import trees_from_table
from mtg_entropy.forest.join import joined_tables
from mtg_entropy.forest.recipe import named
from mtg_entropy.forest.table import as_table
from mtg_entropy.forest.trees import Trees
from mtg_entropy.model.parts import Parts
from mtg_entropy.model.simulation import LEVEL
from mtg_entropy.mtg.reader import mtg_from_sheet


def trees_from(source: Any, opening: Opening, choices: Choices, model: Parts | None) -> Trees:
    if isinstance(source, Forest):
        _refuse(choices._asdict(), "A Forest is ready made")
        return trees_of(source)
    is_several = isinstance(source, list | tuple) and all(
        _is_path(x) or _is_graph(x) for x in source
    )
    with warnings_by_kind():
        items = [_opened(item, opening) for item in expanded(source if is_several else [source])]
    if all(map(_is_graph, items)):
        if model is not None and model.is_positional and choices.variables is None:
            raise InputError(
                f"The model has {counted(len(model.emissions), 'unnamed variable')}.\n"
                "Choose as many with --var (variables= in a script), in the model's order."
            )
        if model is not None:
            choices = _completed(choices, model, _recipe_for(items[0], model))
        return trees_from_graphs(items, choices)
    if any(map(_is_graph, items)):
        raise InputError("MTGs and tables cannot be analysed together. Give files of one kind.")
    for_graphs = choices._replace(
        variables=None, known_states=None, missing=None, transitions_by=None
    )._asdict()
    _refuse(
        for_graphs,
        f"{items[0].doubts.name if isinstance(items[0], Sheet) else 'This'} is a table, not an MTG",
    )
    if model is not None:
        from_table = "scale" not in model.source
        usable = ("variables", "missing", "transitions_by") if from_table else ("missing",)
        choices = _completed(choices, model, {k: x for k, x in model.source.items() if k in usable})
    if callable(choices.known_states):
        raise InputError("In a table, known_states is the name of a column.")
    tables = [as_table(item) for item in items]
    first = trees_from_table(
        tables[0], choices.variables, choices.known_states, choices.missing, choices.transitions_by
    )
    same: Any = first.recipe["variables"]
    others = [
        trees_from_table(table, same, choices.known_states, choices.missing, choices.transitions_by)
        for table in tables[1:]
    ]
    return joined_tables([first, *others]) if others else first


def shape_of(
    path: PathLike,
    scale: str | None,
    model: Parts,
    opening: Opening,
    plants: PathLike | None,
) -> Forest:
    """The trees of a file, cut as the model's were, whatever was measured on them."""
    content = _opened(path, opening)
    if isinstance(content, Sheet):
        table = as_table(content)
        blank = {"blank": np.full(len(table.lines), "0", object)}
        return Forest.from_table(
            replace(table, columns=table.columns | blank),
            "blank",
            transitions_by=model.source.get("transitions_by"),
        )
    recipe: dict[str, Any] = {**model.source, "variables": ["order()"], "plants": plants}
    recipe["scale"] = scale or recipe.get("scale")
    return Forest.from_mtg(content, **{n: recipe[n] for n in Choices._fields if n in recipe})


def _is_path(item: Any) -> bool:
    return isinstance(item, str | os.PathLike)


def _is_graph(item: Any) -> bool:
    return hasattr(type(item), "max_scale")


def _opened(item: Any, opening: Opening) -> Any:
    if not _is_path(item):
        return item
    content = read_sheet(item, opening)
    return mtg_from_sheet(content) if content.is_mtg else content


def _refuse(options: Mapping[str, Any], cause: str) -> None:
    if given := [
        name for name, value in options.items() if value is not None and value is not False
    ]:
        raise InputError(f"{cause}, so {listing(given)} cannot apply. Leave that out.")


def _recipe_for(g: Any, model: Parts) -> dict[str, Any]:
    """A file that was simulated from the model holds the variables themselves, ready made."""
    is_simulated = {"true_state", *model.emissions} <= g.properties().keys()
    if not is_simulated:
        return dict(model.source)
    return {"transitions_by": LEVEL} if model.kinds.has_levels else {}


def _completed(choices: Choices, model: Parts, recipe: dict[str, Any]) -> Choices:
    """What the user left out comes from the model's own record."""
    if not model.is_positional:
        saved = recipe.get("variables") or {}
        given = {} if choices.variables is None else named(choices.variables)
        if strangers := given.keys() - model.emissions.keys():
            raise InputError(
                f"The model has no variable {listing(sorted(strangers))}, but "
                f"{listing(model.emissions)}.\n"
                "To read one from another feature, write --var "
                f"{next(iter(model.emissions))}={min(strangers)}."
            )
        variables = {name: given.get(name, saved.get(name, name)) for name in model.emissions}
        if lacking := [name for name, definition in variables.items() if definition is None]:
            raise InputError(
                f"The model's variable {listing(lacking)} was a Python function, which a file "
                f"cannot hold.\nGive it again: variables={{{lacking[0]!r}: function}}, or --var "
                f"{lacking[0]}=EXPRESSION."
            )
        choices = choices._replace(variables=variables)
    for name in ("group_by", "where", "transitions_by"):
        if getattr(choices, name) is None and recipe.get(name, "") is None:
            raise InputError(f"The model's {name} was a Python function. Give {name} again.")
    left_out = [
        n
        for n in ("scale", "group_by", "where", "date", "axes", "missing", "transitions_by")
        if getattr(choices, n) is None or getattr(choices, n) is False
    ]
    return choices._replace(**{name: recipe[name] for name in left_out if name in recipe})
