"""Options as the words of a command. Every command and cure that we print comes from here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from mtg_entropy.options.all_options import OPTIONS
from mtg_entropy.options.option import Option
from mtg_entropy.options.small_languages import spell_variables
from mtg_entropy.runtime.shell_quoting import command_line, whole_command
from mtg_entropy.runtime.wildcards import abridged

# What makes the forest comes first, then the model, then the rest, and then these last two.
_FIRST = (
    *("scale", "group_by", "where", "date", "within", "axes", "missing", "transitions_by"),
    *("variables", "effects", "n_states", "criterion"),
)
_LAST = ("seed", "guided")
_ORDER = (*_FIRST, *(name for name in OPTIONS if name not in (*_FIRST, *_LAST)), *_LAST)


def as_command(
    files: Sequence[object],
    values: Mapping[str, Any],
    name: str = "analyze",
    by: Sequence[str] = (),
) -> str:
    ending = [word for key in by for word in ("--by", key)]
    return whole_command([name, *abridged(files), *_flag_words(values), *ending])


def as_flags(values: Mapping[str, Any]) -> str:
    """From options by name, with the variables as a dictionary."""
    return command_line(_flag_words(values))


def _flag_words(values: Mapping[str, Any]) -> list[str]:
    given = (OPTIONS[name] for name in _ORDER if values.get(name) is not None)
    return [word for option in given for word in _words(option, values)]


def flag_to_compare(option: Option) -> str:
    return f"--compare-{option.flag.removeprefix('--')}"


def flag_to_turn_off(option: Option) -> str:
    return f"--no-{option.flag.removeprefix('--')}"


def _words(option: Option, values: Mapping[str, Any]) -> list[str]:
    value = values[option.name]
    if option.form is None:
        return []
    if option.form.kind == "comparable" and value == "both":
        return [flag_to_compare(option)]
    if option.form.kind in ("switch", "comparable"):
        if bool(value) == option.default:
            return []
        return [option.flag if value else flag_to_turn_off(option)]
    if option.name == "variables":
        texts = spell_variables(value, values.get("families") or {})
    else:
        texts = option.form.spell(value)
    return [word for text in texts for word in (option.flag, text)]
