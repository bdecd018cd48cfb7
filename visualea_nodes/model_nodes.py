"""Nodes that go from a graph to a model and its profiles."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

import mtg_entropy as me
from mtg_entropy.analysis.inputs import forest_from, opened
from mtg_entropy.cli.flags import parse_columns, parse_states, parse_variables
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.model.profiles import data_of
from mtg_entropy.options.all_options import Options
from visualea_nodes.memory import remembered
from visualea_nodes.wrapping import items, node, number


@node
def forest(
    source: Any,
    scale: str = "",
    variables: str = "",
    group_by: str = "",
    where: str = "",
    date: str = "",
    known_states: str = "",
    axes: bool = False,
    missing: str = "",
    plants: Any = "",
    transitions_by: str = "",
    skip_unreadable: bool = False,
    columns: str = "",
    within: str = "",
    effects: str = "",
) -> tuple[me.Forest, dict[str, str]]:
    """For example, type V in scale, and in variables NbInternode:poisson on one line and
    ASNbComponents on the next."""
    given = _arguments(locals(), "source")
    options, families = Options.from_names(given), given.get("families", {})
    trees = trees_of(forest_from(opened(source, options.read), options.forest, None))
    return me.Forest(replace(trees, families=families)), families


@node
def fit_model(
    forest: me.Forest,
    n_states: int = 4,
    families: dict[str, str] | None = None,
    edge_types: bool = False,
    stationary: bool = False,
    left_right: bool = False,
    start: Any = None,
    fixed: str = "",
    restarts: int = 20,
    seed: int = 0,
    max_iterations: int = 5000,
    tolerance: str = "",
    semi_markov: bool = False,
) -> tuple[Any, me.Fit]:
    """For example, wire forest to it, set n_states to 4, and tick edge_types."""
    fit = remembered(me.fit, forest, **_arguments(locals(), "forest", start and "n_states"))
    return fit.model, fit


@node
def select_model(
    forest: me.Forest,
    states: str = "",
    families: dict[str, str] | None = None,
    criterion: str = "bic",
    edge_types: str = "no",
    stationary: bool = False,
    left_right: bool = False,
    restarts: int = 20,
    seed: int = 0,
    max_iterations: int = 5000,
    tolerance: str = "",
    semi_markov: str = "no",
) -> tuple[Any, me.Fit, me.Selection, Any]:
    """For example, type 2-6 in states, or use the node guided analysis."""
    selection = remembered(me.select, forest, **_arguments(locals(), "forest"))
    return selection.best.model, selection.best, selection, selection.table


@node
def entropy_profiles(model: Any, forest: me.Forest, unseen: str = "error") -> tuple[Any, ...]:
    """For example, wire fit model and the same forest to it; or a saved model and a new plant."""
    profiles = model.profiles(forest, unseen=unseen)
    segments = profiles.segments if trees_of(forest).is_sequences else None
    return profiles, profiles.table, profiles.trees, segments


@node
def annotate_mtg(g: Any, profiles: me.Profiles, prefix: str = "") -> tuple[Any]:
    """For example, wire read mtg and entropy profiles to it, and wire it to plot plant."""
    profiles.write_to(copy := g.copy(), prefix)
    return (copy,)


@node
def analyze(
    source: Any,
    scale: str = "",
    variables: str = "",
    states: str = "",
    criterion: str = "bic",
    group_by: str = "",
    where: str = "",
    date: str = "",
    known_states: str = "",
    edge_types: str = "no",
    stationary: bool = False,
    model: Any = None,
    seed: int = 0,
    missing: str = "",
    replicate: bool = True,
    plants: Any = "",
    compare: str = "",
    transitions_by: str = "",
    skip_unreadable: bool = False,
    columns: str = "",
    axes: bool = False,
    left_right: bool = False,
    start: Any = None,
    fixed: str = "",
    unseen: str = "error",
    restarts: int = 20,
    bootstrap: int = 0,
    relevance: bool = False,
    crosstab: str = "",
    alternatives: int = 0,
    diagnose: bool = False,
    within: str = "",
    semi_markov: str = "no",
    guided: bool = False,
    effects: str = "",
    unit: str = "",
    blocks: str = "",
    state_names: str = "",
    check_predictions: bool = False,
) -> tuple[Any, ...]:
    """For example, wire read mtg to it and leave the boxes as they are; then wire g to plot plant,
    and analysis to verdict."""
    analysis = remembered(me.analyze, source, **_arguments(locals(), "source"))
    return (
        _annotated(source, analysis),
        analysis,
        analysis.model,
        analysis.profiles,
        analysis.selection,
        analysis.comparison,
    )


@node
def guided_analysis(
    source: Any,
    scale: str = "",
    variables: str = "",
    plants: Any = "",
    compare: str = "",
    skip_unreadable: bool = False,
    seed: int = 0,
    unit: str = "",
    blocks: str = "",
    state_names: str = "",
) -> tuple[Any, ...]:
    """For example, wire read mtg to it, run it, and open the node to read its steps and its
    verdict. For more choices, tick guided in the node analyze."""
    analysis = remembered(me.analyze, source, guided=True, **_arguments(locals(), "source"))
    return _annotated(source, analysis), analysis, str(analysis), analysis.steps, analysis.command


def _annotated(source: Any, analysis: me.Analysis) -> Any:
    """A copy of each graph, with the results on it."""
    given, annotated = source if isinstance(source, list) else [source], []
    for at, own in enumerate((found := data_of(analysis.profiles)).trees.sources):
        # What is remembered may have come from an equal graph of another class.
        g = given[at] if at < len(given) and hasattr(given[at], "max_scale") else own.graph
        annotated.append(copy := cast(Any, g).copy())
        found.write(own, copy, "", found.written)
    return annotated[0] if len(annotated) == 1 else annotated or None


@node
def simulate(
    model: Any,
    forest: me.Forest | None = None,
    n_trees: int = 1,
    depth: int = 6,
    branching: str = "",
    seed: int = 0,
    filename: str = "",
) -> tuple[me.Forest, Any]:
    """For example, load pines_model.json, set n_trees to 7, and type branches in branching."""
    new = {"n_trees": n_trees, "depth": depth, "branching": branching or None}
    drawn = model.simulate(forest, seed=seed, **(new if forest is None else {}))
    if filename:
        drawn.save(filename)
    return drawn.forest, drawn.states


def _arguments(boxes: dict[str, Any], *left_out: str | None) -> dict[str, Any]:
    """The library's, from a node's boxes. Those that are empty are left to it."""
    found = {name: value for name, value in boxes.items() if name not in left_out}
    if not isinstance(found.get("variables", {}), dict):
        found["variables"], found["families"] = parse_variables(items(found["variables"]))
    if "states" in found:
        found["n_states"] = parse_states(str(found.pop("states")) or None)
    readers: dict[str, Any] = {
        **dict.fromkeys(("missing", "fixed", "crosstab", "effects"), items),
        "state_names": lambda text: text if len(names := items(text)) == 1 else names,
        "columns": lambda text: parse_columns(items(text)),
        "tolerance": lambda text: number("tolerance", text),
        **dict.fromkeys(
            ("edge_types", "semi_markov"), lambda x: {"no": False, "yes": True}.get(x, x)
        ),
    }
    found |= {name: read(found[name]) for name, read in readers.items() if name in found}
    return {
        name: value
        for name, value in found.items()
        if value is not None and (not isinstance(value, str | list | dict) or len(value))
    }
