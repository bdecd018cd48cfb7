"""The command that an analysis amounts to, with every choice spelled out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from mtg_entropy.emissions.emission import Emission
from mtg_entropy.files.shell import command_line
from mtg_entropy.fitting.fit import MAX_ITERATIONS, RESTARTS
from mtg_entropy.fitting.selection import Selection
from mtg_entropy.forest.forest import Forest
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree

_FUNCTION = "<a Python function>"
_DEFAULTS = {
    "encoding": None,
    "sheet": None,
    "known_states": None,
    "unseen": "error",
    "bootstrap": 0,
    "alternatives": 0,
    "restarts": RESTARTS,
    "max_iterations": MAX_ITERATIONS,
    "tolerance": None,
}


def command_for(
    forest: Forest, model: HiddenMarkovTree, selection: Selection | None, options: Mapping[str, Any]
) -> str:
    """What came from a script and has no words, such as a graph built in code, is in <brackets>."""
    files = [source.name if source.path else "<FILE>" for source in forest._sources] or ["<FILE>"]
    return command_line(
        ["mtg-entropy", "analyze", *files, *_words(forest, model, selection, options)]
    )


def _words(
    forest: Forest, model: HiddenMarkovTree, selection: Selection | None, options: Mapping[str, Any]
) -> Iterator[object]:
    recipe: Mapping[str, Any] = forest._recipe
    is_searched = options["model"] is None and options["start"] is None
    for name in ("scale", "group_by", "where", "date"):
        if name in recipe:
            yield from (_flag(name), _FUNCTION if recipe[name] is None else recipe[name])
    for name, law in model._laws_for(forest).items():
        expression = recipe.get("variables", {}).get(name, name) or _FUNCTION
        definition = name if expression == name else f"{name}={expression}"
        yield from ("--var", f"{definition}:{_family(law)}" if is_searched else definition)
    if selection and is_searched:
        sizes = list(selection.fits)
        is_range = len(sizes) > 1 and sizes[-1] - sizes[0] == len(sizes) - 1
        yield from (
            "--states",
            f"{sizes[0]}-{sizes[-1]}" if is_range else ",".join(map(str, sizes)),
        )
        yield from ("--criterion", selection.criterion)
    for name in ("model", "start"):
        if (given := options[name]) is not None:
            yield from (_flag(name), "<MODEL>" if isinstance(given, HiddenMarkovTree) else given)
    for name in ("fixed", "crosstab"):
        yield from (word for value in options[name] for word in (_flag(name), value))
    switches = {**options, "axes": recipe.get("axes")}
    yield from (
        _flag(name)
        for name in ("axes", "stationary", "left_right", "relevance", "diagnose")
        if switches[name]
    )
    if options["edge_types"]:
        yield "--compare-edge-types" if options["edge_types"] == "both" else "--edge-types"
    for name, default in _DEFAULTS.items():
        if options[name] != default:
            yield from (_flag(name), _FUNCTION if callable(options[name]) else options[name])
    yield from ("--seed", options["seed"])


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _family(law: Emission) -> str:
    settings = ",".join(f"{name}={vars(law)[name]}" for name in law._settings)
    return f"{law.family}({settings})" if settings else law.family
