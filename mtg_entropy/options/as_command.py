"""The command that an analysis amounts to, with every choice spelled out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from mtg_entropy.emissions.registry import spelled_family
from mtg_entropy.fitting.selection import Selection
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.files.wildcards import abridged
from mtg_entropy.model.models import Model
from mtg_entropy.model.parts import Parts
from mtg_entropy.options.all_options import DEFAULTS, Options
from mtg_entropy.runtime.shell_quoting import command_line
from mtg_entropy.runtime.workers.pool import Where

_FUNCTION = "<a Python function>"
_SPELLED_APART = (
    "variables",
    "families",
    "n_states",
    "criterion",
    "missing",
    "seed",
    *Where._fields,
)


def command_for(trees: Trees, model: Parts, selection: Selection | None, options: Options) -> str:
    """What came from a script and has no words, such as a graph built in code, is in <brackets>."""
    files = [source.name if source.path else "<FILE>" for source in trees.sources] or ["<FILE>"]
    return command_line(
        ["mtg-entropy", "analyze", *abridged(files), *_words(trees, model, selection, options)]
    )


def _words(
    trees: Trees, model: Parts, selection: Selection | None, options: Options
) -> Iterator[object]:
    recipe: dict[str, Any] = dict(trees.recipe)  # it has what was chosen for the user, too
    expressions, is_searched = recipe.pop("variables", {}), options.goal.given is None
    for name, value in recipe.items():
        yield from _option(name, _FUNCTION if value is None else value)
    for name, law in model.laws_for(trees).items():
        expression = expressions.get(name, name) or _FUNCTION
        yield from variable_option(name, expression, spelled_family(law) if is_searched else None)
    if selection and is_searched:
        sizes = list(selection.fits)
        is_range = len(sizes) > 1 and sizes[-1] - sizes[0] == len(sizes) - 1
        states = f"{sizes[0]}-{sizes[-1]}" if is_range else ",".join(map(str, sizes))
        yield from ("--states", states, "--criterion", selection.criterion)
    for name, value in options.by_name().items():
        if name not in (*_SPELLED_APART, *recipe) and not _is_default(name, value):
            yield from _option(name, value)
    yield from ("--seed", options.effort.seed)


def _is_default(name: str, value: Any) -> bool:
    return value is None if DEFAULTS[name] is None else value == DEFAULTS[name]


def _option(name: str, value: Any) -> list[object]:
    if name in ("edge_types", "semi_markov") and value == "both":
        return [_flag(f"compare_{name}")]
    if name == "columns":
        return list(column_options(value))
    if isinstance(DEFAULTS[name], bool):
        return [] if bool(value) == DEFAULTS[name] else [_flag(name if value else f"no_{name}")]
    if isinstance(value, list | tuple):
        return [word for item in value for word in _option(name, item)]
    if isinstance(value, Model):
        return [_flag(name), "<MODEL>"]
    if isinstance(value, Mapping) or hasattr(value, "shape"):
        return [_flag(name), "<TABLE>"]
    return [_flag(name), _FUNCTION if callable(value) else value]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def column_options(columns: Mapping[str, str | None]) -> list[str]:
    return [x for role, name in columns.items() for x in ("--column", f"{role}={name or 'none'}")]


def variable_option(name: str, definition: str | None, family: str | None) -> list[str]:
    text = name if definition in (name, None) else f"{name}={definition}"
    return ["--var", f"{text}:{family}" if family else text]
