"""The `.hmt` files of the authors' program, `tree_statistic`."""

from __future__ import annotations

import re
from math import isfinite
from typing import Any

import numpy as np

from mtg_entropy.emissions.by_state import ByState
from mtg_entropy.emissions.categorical import Categorical
from mtg_entropy.emissions.checks import laws
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.emissions.registry import from_document
from mtg_entropy.emissions.uniform import Uniform
from mtg_entropy.errors import InputError
from mtg_entropy.files import limits
from mtg_entropy.model.hidden_markov_tree import HiddenMarkovTree, model_from
from mtg_entropy.model.kinds import Kinds
from mtg_entropy.model.parts import Parts, checked_parts
from mtg_entropy.model.stationary import is_irreducible, stationary_law

_HEADER = r"(EQUILIBRIUM_)?HIDDEN_MARKOV_(?:INDEPENDENT_)?(?:OUT_)?TREE"
_FIELDS = {
    "POISSON": ("INF_BOUND", "PARAMETER"),
    "BINOMIAL": ("INF_BOUND", "SUP_BOUND", "PROBABILITY"),
    "NEGATIVE_BINOMIAL": ("INF_BOUND", "PARAMETER", "PROBABILITY"),
    "UNIFORM": ("INF_BOUND", "SUP_BOUND"),
}


class _Lines:
    """The lines that are not comments, in upper case, with one space between words."""

    def __init__(self, text: str) -> None:
        words = (
            line.partition("#")[0].upper().replace(":", " : ").split() for line in text.split("\n")
        )
        self._left = [(n, " ".join(line)) for n, line in enumerate(words, 1) if line][::-1]
        self.number = 1

    def __bool__(self) -> bool:
        return bool(self._left)

    def accept(self, pattern: str) -> re.Match[str] | None:
        match = re.fullmatch(pattern, self._left[-1][1], re.ASCII) if self._left else None
        if match:
            self.number = self._left.pop()[0]
        return match

    def expect(self, pattern: str, wanted: str) -> re.Match[str]:
        if match := self.accept(pattern):
            return match
        self.number, found = self._left[-1] if self._left else (self.number, "")
        found = repr(found[:60]) if found else "the end of the file"
        raise InputError(f"expected {wanted}, but found {found}.")

    def probabilities(self, name: str, size: int) -> np.ndarray:
        line = self.expect(rf"[\d.]\S*( \S+){{{size - 1}}}", f"{size} probabilities")
        return laws(name, [_number(word) for word in line[0].split()], 1)


def is_legacy(text: str) -> bool:
    return bool(_Lines(text[:100_000]).accept(r"\w*MARKOV.*"))


def read_legacy(text: str, name: str) -> HiddenMarkovTree:
    lines = _Lines(text)
    try:
        model = _model(lines)
    except InputError as error:
        raise InputError(
            f"{name}, line {lines.number}: {error}\nCorrect it, or save the model again from "
            "tree_statistic, as text and not as a spreadsheet."
        ) from None
    return model_from(model._replace(is_positional=True))


def _model(lines: _Lines) -> Parts:
    is_stationary = lines.expect(_HEADER, "HIDDEN_MARKOV_INDEPENDENT_OUT_TREE")[1]
    n_states = int(lines.expect(r"([1-9]\d{0,8}) STATES?", "the number of STATES")[1])
    if n_states > limits.STATES:
        raise InputError(f"a model has at most {limits.STATES} states.")
    lines.accept("ORDER 1")
    if not is_stationary:
        lines.expect("INITIAL_PROBABILITIES", "INITIAL_PROBABILITIES")
        initial = lines.probabilities("the initial law", n_states)
    lines.expect("TRANSITION_PROBABILITIES", "TRANSITION_PROBABILITIES")
    transition = np.array([lines.probabilities("this row", n_states) for _ in range(n_states)])
    if is_stationary:
        if not is_irreducible(transition):
            raise InputError("an EQUILIBRIUM model needs every state to lead to every other.")
        initial = stationary_law(transition)
    count = lines.expect(r"([1-9]\d{0,3}) OUTPUT_PROCESS(ES)?", "the number of OUTPUT_PROCESSES")
    emissions = {f"v{v}": _process(lines, v + 1, n_states) for v in range(int(count[1]))}
    if lines:
        lines.expect("", "the end of the file")
    return checked_parts(initial, Kinds(), [transition], emissions)


def _process(lines: _Lines, number: int, n_states: int) -> Emission:
    kind = lines.expect(
        rf"OUTPUT_PROCESS {number} : (?:(CATEGORICAL|NONPARAMETRIC)|(?:DISCRETE_)?PARAMETRIC)",
        f"OUTPUT_PROCESS {number} : CATEGORICAL or DISCRETE_PARAMETRIC",
    )
    states: list[Any] = []
    for state in range(n_states):
        lines.expect(f"STATE {state}( OBSERVATION_DISTRIBUTION)?", f"STATE {state}")
        states.append(_outputs(lines) if kind[1] else _parametric(lines))
    if not kind[1]:
        return _joined(states)
    categories = sorted(set().union(*states))
    return Categorical(categories, [[state.get(k, 0.0) for k in categories] for state in states])


def _outputs(lines: _Lines) -> dict[int, float]:
    found: dict[int, float] = {}
    pattern = r"OUTPUT (\d{1,6}) : (\S+)"
    line: re.Match[str] | None = lines.expect(pattern, "OUTPUT <value> : <probability>")
    while line:
        if int(line[1]) in found:
            raise InputError(f"OUTPUT {line[1]} appears twice in this state.")
        found[int(line[1])] = _number(line[2])
        line = lines.accept(pattern)
    laws("this state's law", list(found.values()), 1)
    return found


def _parametric(lines: _Lines) -> Emission:
    family = lines.expect(rf"({'|'.join(_FIELDS)}) (.*)", f"one of {', '.join(_FIELDS)}")
    fields = re.fullmatch(" ".join(rf"{key} : (\S+)" for key in _FIELDS[family[1]]), family[2])
    if not fields:
        raise InputError(f"{family[1]} takes {', '.join(_FIELDS[family[1]])}, in that order.")
    low, second, p = [*map(_number, fields.groups()), 1.0][:3]
    if family[1] == "NEGATIVE_BINOMIAL" and not 0 < p <= 1:
        raise InputError("PROBABILITY must be above 0 and at most 1.")
    arguments: dict[str, dict[str, Any]] = {
        "POISSON": {"shift": low, "rate": [second]},
        "BINOMIAL": {"shift": low, "trials": second - low, "probability": [p]},
        "NEGATIVE_BINOMIAL": {
            "shift": low,
            "size": [second],
            "mean": [second * (1 - p) / (p or 1)],
        },
        "UNIFORM": {"low": low, "high": second},
    }
    return from_document({"family": family[1].lower(), **arguments[family[1]]}, (Uniform,))


def _joined(states: list[Emission]) -> Emission:
    """One ordinary law, where the states agree on family, shift and bounds."""
    first = states[0]
    kinds = {(law.family, *(vars(law)[name] for name in law._settings)) for law in states}
    if len(kinds) > 1 or isinstance(first, Uniform):
        return ByState(states)
    return first._with(**{n: np.concatenate([vars(s)[n] for s in states]) for n in first._arrays()})


def _number(word: str) -> float:
    try:
        if isfinite(value := float(word)):
            return value
    except ValueError:
        pass
    raise InputError(f"{word[:30]!r} is not a number.")
