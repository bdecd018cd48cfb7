"""Options as the words of a command. Every command and cure that we print comes from here."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mtg_entropy.forest.recipe import named
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.files.wildcards import abridged
from mtg_entropy.options.all_options import DEFAULTS, FUNCTION
from mtg_entropy.runtime.shell_quoting import command_line, whole_command

# What makes the forest comes first, then the model, then the rest, and then these last two.
_FIRST = (
    *("scale", "group_by", "where", "date", "within", "axes", "missing", "transitions_by"),
    *("variables", "effects", "n_states", "criterion"),
)
_LAST = ("seed", "guided")
_ORDER = (*_FIRST, *(x for x in DEFAULTS if x not in (*_FIRST, "families", *_LAST)), *_LAST)


def as_command(files: Sequence[object], values: Mapping[str, Any]) -> str:
    opening = command_line(["analyze", *abridged(files)])
    return whole_command(f"{opening} {as_flags(values)}".rstrip())


def files_of(trees: Trees) -> list[str]:
    return [source.name if source.path else "<FILE>" for source in trees.sources] or ["<FILE>"]


def as_flags(values: Mapping[str, Any]) -> str:
    """From options by name. What a script gave and no word can, such as a model, is in <...>."""
    given = (name for name in _ORDER if values.get(name) is not None)
    return command_line(word for name in given for word in _words(name, values[name], values))


def _words(name: str, value: Any, values: Mapping[str, Any]) -> Iterator[object]:
    if name == "variables":
        families = values.get("families") or {}
        for variable, definition in named(value).items():
            text = variable if definition == variable else f"{variable}={_word(definition)}"
            yield from ("--var", f"{text}:{families[variable]}" if variable in families else text)
    elif name == "n_states":
        yield from ("--states", _sizes([value] if isinstance(value, int) else list(value)))
    elif name == "state_names":
        text = f"{';'.join(value)};" if "," in "".join(value) else ",".join(value)
        yield from ("--state-names", "<NAMES>" if ";" in "".join(value) else text)
    elif name == "columns":
        for role, column in value.items():
            mark = ":" if role == "positions" else ","
            names = mark.join(column) if isinstance(column, list | tuple) else column
            yield from ("--column", f"{role}={names or 'none'}")
    elif name in ("edge_types", "semi_markov") and value == "both":
        yield _flag(f"compare_{name}")
    elif isinstance(DEFAULTS[name], bool):
        if bool(value) != DEFAULTS[name]:
            yield _flag(name if value else f"no_{name}")
    else:
        for item in value if isinstance(value, list | tuple) else [value]:
            yield from (_flag(name), _word(item))


def _flag(name: str) -> str:
    return "--effect" if name == "effects" else "--" + name.replace("_", "-")


def _word(value: Any) -> object:
    if hasattr(value, "emissions"):
        return "<MODEL>"
    if hasattr(value, "columns") or hasattr(value, "items"):
        return "<TABLE>"
    return FUNCTION if callable(value) else value


def _sizes(sizes: list[int]) -> str:
    is_range = len(sizes) > 1 and sizes[-1] - sizes[0] == len(sizes) - 1
    return f"{sizes[0]}-{sizes[-1]}" if is_range else ",".join(map(str, sizes))
