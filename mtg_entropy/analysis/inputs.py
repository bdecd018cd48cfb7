"""Whatever the user hands to `analyze`, as a forest."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from mtg_entropy.errors import InputError, counted, listing, warn, warnings_by_kind
from mtg_entropy.evaluation.groups.membership import with_units
from mtg_entropy.forest.defaults import LEVEL
from mtg_entropy.forest.expression_parser import parse_condition
from mtg_entropy.forest.factors import parse_effects
from mtg_entropy.forest.forest import Forest, trees_of
from mtg_entropy.forest.from_graphs import trees_from_graphs
from mtg_entropy.forest.recipe import named
from mtg_entropy.forest.with_factors import with_factors
from mtg_entropy.formats.files.encodings import PathLike
from mtg_entropy.formats.files.sheet import Sheet, read_sheet
from mtg_entropy.formats.mtg.from_table import mtg_from_table
from mtg_entropy.formats.mtg.graph import MTG, contents_of
from mtg_entropy.formats.read_any_file import graph_from_sheet
from mtg_entropy.formats.tables.column_roles import checked_roles
from mtg_entropy.formats.tables.from_memory import as_table
from mtg_entropy.formats.values.missing_codes import codes_of
from mtg_entropy.options.all_options import STORED, Options
from mtg_entropy.options.as_command import as_flags
from mtg_entropy.options.declared import ForestOptions, ReadOptions
from mtg_entropy.options.option import CONDITION, EXPRESSION, options_of
from mtg_entropy.runtime.wildcards import expanded

if TYPE_CHECKING:  # a description opens its files here too, and must not wait for Numba
    from mtg_entropy.model.models import Model
    from mtg_entropy.model.parts import ModelParts

_OF_THE_SHAPE = ("order", "rank", "branches", "successors", "edge")
# The stored options that a model gives where the user does not. The others are merged with theirs.
_CUTS = [
    name
    for name in options_of(ForestOptions)
    if name in STORED and name not in ("variables", "missing", "effects")
]


class Inputs(NamedTuple):
    """Opened once, however many forests are drawn from them."""

    graphs: list[Any]
    own_ids: bool = False
    ready_made: Forest | None = None  # in the place of graphs


def given_model(options: Options) -> Model | None:
    """To apply, or to start from."""
    from mtg_entropy.model.file_reader import load_model

    given = options.selection.given
    return load_model(given) if _is_path(given) else given


def opened(source: Any, read_options: ReadOptions, model: ModelParts | None = None) -> Inputs:
    if isinstance(source, Forest):
        _refuse({"columns": read_options.columns}, "A Forest is ready made")
        return Inputs([], ready_made=source)
    is_several = isinstance(source, list | tuple) and all(
        _is_path(x) or _is_graph(x) for x in source
    )
    items = expanded(source if is_several else [source])
    with warnings_by_kind():
        graphs = [_graph_of(item, read_options, model) for item in items]
    if len(set(map(_is_table, graphs))) > 1:
        raise InputError("MTGs and tables cannot be analysed together.", "Give files of one kind.")
    return Inputs(graphs, own_ids=not any(map(_is_graph, items)))


def forest_from(inputs: Inputs, forest_options: ForestOptions, model: ModelParts | None) -> Forest:
    graphs, own_ids, ready_made = inputs
    if ready_made is not None:
        _refuse(vars(replace(forest_options, effects=None)), "A Forest is ready made")
        effects = forest_options.effects
        return Forest(with_factors(trees_of(ready_made), effects)) if effects else ready_made
    if model is not None and graphs:
        if model.is_positional and forest_options.variables is None and not _is_table(graphs[0]):
            raise InputError(
                f"The model has {counted(len(model.emissions), 'unnamed variable')}.",
                "Choose as many with --var (variables= in a script), in the model's order.",
            )
        forest_options = _completed(forest_options, model, _recipe_for(graphs[0], model))
    return Forest(trees_from_graphs(graphs, forest_options, own_ids))


def forest_to_analyse(inputs: Inputs, options: Options, model: ModelParts | None) -> Forest:
    forest, extras = forest_from(inputs, options.forest, model), options.extras
    if extras.unit is None:
        return forest
    return Forest(with_units(trees_of(forest), extras.unit, extras.blocks))


def shape_of(path: PathLike, model: ModelParts, options: Options) -> Forest:
    """The trees of a file, cut as the model's were, whatever was measured on them."""
    g = _graph_of(path, options.read, model)
    values = _cuts(g, model)
    values["scale"] = options.forest.scale or values.get("scale")
    values["plants"] = options.forest.plants
    values["variables"] = {"none": lambda *_: 0}
    return Forest(trees_from_graphs(g, Options.from_names(values).forest, own_ids=True))


def _is_path(item: Any) -> bool:
    return isinstance(item, str | os.PathLike)


def _is_graph(item: Any) -> bool:
    return hasattr(type(item), "max_scale")


def _is_table(g: Any) -> bool:
    return isinstance(g, MTG) and contents_of(g).linked is not None


def _graph_of(item: Any, read_options: ReadOptions, model: ModelParts | None) -> Any:
    if _is_graph(item):
        _refuse({"columns": read_options.columns}, "A graph is ready made")
        return item
    content = read_sheet(item, read_options) if _is_path(item) else item
    if isinstance(content, Sheet) and content.is_mtg:
        return graph_from_sheet(content, read_options.columns)
    table, columns = as_table(content), read_options.columns
    if columns is None and model and "columns" in model.source:
        with suppress(InputError):  # a table with other headings speaks for itself
            checked_roles(table, model.source["columns"])
            columns = model.source["columns"]
    return mtg_from_table(table, columns)


def _refuse(options: Mapping[str, Any], cause: str) -> None:
    if given := [
        name for name, value in options.items() if value is not None and value is not False
    ]:
        raise InputError(f"{cause}, so {listing(given)} cannot apply.", "Leave that out.")


def _recipe_for(g: Any, model: ModelParts) -> dict[str, Any]:
    """A file that was simulated from the model holds the variables themselves, ready made."""
    recipe, features = _cuts(g, model), g.properties().keys()
    if not {"true_state", *model.emissions} <= features:
        return recipe
    levels = {"transitions_by": LEVEL} if LEVEL in features and model.kinds.has_levels else {}
    return _for_any_file(recipe, features) | levels


def _cuts(g: Any, model: ModelParts) -> dict[str, Any]:
    """For a model of an MTG, a table holds the variables ready made, as vertices.csv does."""
    source = dict[str, Any](model.source)
    if _is_table(g) and "parent_information" in g.properties():  # vertices.csv, as it was read
        source.pop("reverse", None)
        if source.pop("merge", None):
            del source["variables"]
    if not (_is_table(g) and "scale" in source):
        return source
    features = g.properties().keys()
    recipe = _for_any_file(source, features)
    lost = {x: source[x] for x in _CUTS if x in source.keys() - recipe - {"scale", "date"}}
    if lost and "viterbi_state" not in features:  # our own table has been cut already
        warn(
            f"the model was fitted with {as_flags(lost)}, which cannot apply to this table.",
            "Check that its rows are such vertices.",
            at=contents_of(g).name,
        )
    saved = source.get("variables", {})
    return recipe | {"variables": {x: how for x, how in saved.items() if x not in features}}


def _for_any_file(recipe: Mapping[str, Any], features: Collection[str]) -> dict[str, Any]:
    """What still applies where the vertices are ready made."""
    found = {x: recipe[x] for x in ("where", "axes", "missing", "transitions_by") if x in recipe}
    if "where" in found and not _can_test(found["where"], features):
        del found["where"]
    effects = parse_effects(recipe.get("effects"))
    ready = [x._replace(expression=x.name) if x.name in features else x for x in effects]
    return found | ({"effects": list(map(str, ready))} if effects else {})


def _can_test(condition: str | None, features: Collection[str]) -> bool:
    if condition is None:  # a function, which the user is asked for
        return True
    return all(
        x.text in features or (x.function in _OF_THE_SHAPE and not x.arguments)
        for x in parse_condition(condition, features).term.leaves()
    )


def _completed(
    forest_options: ForestOptions, model: ModelParts, recipe: dict[str, Any]
) -> ForestOptions:
    """What the user left out comes from the model's own record."""
    if not model.is_positional:
        saved = recipe.get("variables") or {}
        given = {} if forest_options.variables is None else named(forest_options.variables)
        if strangers := given.keys() - model.emissions.keys():
            raise InputError(
                f"The model has no variable {listing(sorted(strangers))}, but "
                f"{listing(model.emissions)}.",
                "To read one from another feature, write --var "
                f"{next(iter(model.emissions))}={min(strangers)}.",
            )
        variables = {name: given.get(name, saved.get(name, name)) for name in model.emissions}
        if lacking := [name for name, definition in variables.items() if definition is None]:
            raise InputError(
                f"The model's variable {listing(lacking)} was a Python function, which a file "
                "cannot hold.",
                f"Give it again: variables={{{lacking[0]!r}: function}}, or --var "
                f"{lacking[0]}=EXPRESSION.",
            )
        forest_options = replace(forest_options, variables=variables)
    stated = vars(forest_options)
    left_out = [name for name in _CUTS if stated[name] is None or stated[name] is False]
    for name in left_out:
        if recipe.get(name, "") is None and STORED[name].form in (EXPRESSION, CONDITION):
            raise InputError(f"The model's {name} was a Python function.", f"Give {name} again.")
    missing = codes_of([*recipe.get("missing", ()), *codes_of(forest_options.missing)])
    asked = parse_effects(recipe.get("effects")) + parse_effects(forest_options.effects)
    return replace(
        forest_options,
        effects=list({x.name: str(x) for x in asked}.values()) or None,
        missing=missing or None,
        **{name: recipe[name] for name in left_out if name in recipe},
    )
