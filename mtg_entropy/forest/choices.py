"""The scale and the variables of a forest, where the user left them open."""

from __future__ import annotations

import numpy as np

from mtg_entropy.errors import InputError
from mtg_entropy.forest import defaults
from mtg_entropy.forest.expression_parser import parse_expression
from mtg_entropy.forest.factors import features_taken
from mtg_entropy.forest.recipe import named
from mtg_entropy.forest.reconstructions import merged_variables
from mtg_entropy.forest.table_variables import ROWS, default_variables
from mtg_entropy.forest.within import holders
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.options.declared import Definition, ForestOptions


def stated_scale(flat: FlatGraph, options: ForestOptions) -> int | None:
    """By `scale`; or by `within`, whose components are one scale finer."""
    if options.scale is not None:
        return flat.scale_number(options.scale)
    if options.within is not None:
        return min(holders(flat, options.within)[0] + 1, int(flat.scale.max()))
    return None


def scale_and_variables(
    flats: list[FlatGraph], options: ForestOptions
) -> tuple[int | str, dict[str, Definition]]:
    """The scale and variables, with what the user left out chosen from the first graph."""
    flat = flats[0]
    given = stated_scale(flat, options)
    if options.merge:
        is_open = options.variables is None
        variables = (
            merged_variables(flats, options.merge) if is_open else named(options.variables or ())
        )
        return given or int(flat.scale.max()), _whole_names(variables, flat)
    if flat.linked:
        is_given = options.variables is not None
        chosen = options.variables if is_given else default_variables(flat.linked, options)
        return given or ROWS, _whole_names(named(chosen or ()), flat)
    if options.variables is None:
        scale, names = defaults.choose(flat, given)
        variables = named([name for name in names if name not in features_taken(options)] or names)
    else:
        variables = _whole_names(named(options.variables), flat)
        scale = given or _scale_of(flat, variables)
    is_symbol = isinstance(options.scale, str) and not options.scale.isdecimal()
    return str(options.scale) if is_symbol else scale, variables


def _whole_names(variables: dict[str, Definition], flat: FlatGraph) -> dict[str, Definition]:
    """`--var "sex=1"` is one name, if the file has it."""
    whole = {name: f"{name}={how}" for name, how in variables.items()}
    return dict(
        (whole[name],) * 2 if whole[name] in flat.features else (name, how)
        for name, how in variables.items()
    )


def _scale_of(flat: FlatGraph, variables: dict[str, Definition]) -> int:
    """The scale that carries the plain features among the variables."""
    parsed = [parse_expression(d, flat.features) for d in variables.values() if isinstance(d, str)]
    carriers = [flat.feature(x.text)[0] for e in parsed for x in e.term.leaves() if not x.function]
    scales = flat.scale[np.concatenate([[0], *carriers]).astype(int)]
    if scales.any():
        return int(np.bincount(scales[scales > 0]).argmax())
    linked = defaults.linked_scales(flat)
    if len(linked) > 1:
        raise InputError(
            "these variables do not tell which scale to analyse.",
            f"Choose with --scale (scale= in a script): {', '.join(map(flat.scale_name, linked))}.",
            at=flat.name,
        )
    return linked[0]
