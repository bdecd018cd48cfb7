"""The families by name, for options such as `binomial(trials=3)` and for model files."""

from __future__ import annotations

import inspect
import re
from importlib import import_module
from typing import Any

from mtg_entropy.emissions.by_state import ByState
from mtg_entropy.emissions.effects.effect import effect_from
from mtg_entropy.emissions.effects.with_effects import WithEffects
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.uniform import Uniform
from mtg_entropy.errors import InputError, listing, unknown
from mtg_entropy.family_files import family_files

FAMILIES: list[type[Emission]] = [
    getattr(import_module(f"mtg_entropy.{x.module}"), x.class_name) for x in family_files()
]


def _named(name: object, families: list[type[Emission]]) -> type[Emission]:
    if name == "normal":  # the nearest spelling would be lognormal
        raise InputError("There is no family 'normal'.", "Write gaussian.")
    for family in families:
        if family.family == name:
            return family
    raise unknown("family", name, (family.family for family in families))


def parse_family(text: str | type[Emission]) -> tuple[type[Emission], dict[str, int]]:
    """A family and its fixed settings."""
    if isinstance(text, type) and issubclass(text, Emission):
        return text, {}
    call = re.fullmatch(r"\s*([\w -]+?)\s*(?:\((.*)\))?\s*", str(text))
    family = _named(re.sub("[ -]", "_", call[1].lower()) if call else text, FAMILIES)
    settings = {}
    for setting in filter(str.strip, ((call and call[2]) or "").split(",")):
        name, _, value = map(str.strip, setting.partition("="))
        if name not in family._settings:
            raise unknown(f"{family.family} setting", name, family._settings)
        if not re.fullmatch(r"-?\d{1,15}", value, re.ASCII):
            raise InputError(f"In {text}, {name} needs a whole number, as in {name}=1.")
        settings[name] = int(value)
    return family, settings


def settings_of(law: Emission) -> dict[str, int]:
    return {name: vars(law._plain)[name] for name in law._plain._settings}


def spelled_family(law: Emission) -> str:
    """The reverse of `parse_family`."""
    settings = ",".join(f"{name}={value}" for name, value in settings_of(law).items())
    return f"{law.family}({settings})" if settings else law.family


def from_document(document: Any, others: tuple[type[Emission], ...] = (ByState,)) -> Emission:
    """The reverse of `Emission._document`."""
    if not isinstance(document, dict) or "family" not in document:
        raise InputError("expected an object with a family.")
    arguments = dict(document)
    if "effects" in arguments:
        effects, law = arguments.pop("effects"), from_document(arguments, others)
        found = [effect_from(x, law.n_states) for x in effects] if isinstance(effects, list) else []
        if not found or len({effect.name for effect in found}) < len(found):
            raise InputError("effects must be a list of effects, each with a name of its own.")
        return WithEffects(law, found)
    family = _named(arguments.pop("family"), [*FAMILIES, *others])
    signature = inspect.signature(family)
    try:
        signature.bind(**arguments)
    except TypeError:
        raise InputError(
            f"{family.family} takes {listing(signature.parameters)}, not {listing(arguments)}."
        ) from None
    if family is ByState:
        states = arguments["states"] if isinstance(arguments["states"], list) else []
        return ByState(from_document(state, (Uniform,)) for state in states)
    return family(**arguments)


def family_name(family: str) -> str:
    """In a sentence."""
    own = {
        "gaussian": "Gaussian",
        "poisson": "Poisson",
        "zero_inflated_gamma": "zero-inflated gamma",
    }
    return own.get(family, family.replace("_", " "))
