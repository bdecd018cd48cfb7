"""What to analyse when the user does not say: the scale, the variables and their families."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from mtg_entropy.errors import InputError, listing
from mtg_entropy.forest.dates import observations
from mtg_entropy.forest.expression import Expression
from mtg_entropy.formats.mtg.flat_graph import FlatGraph
from mtg_entropy.formats.mtg.header import is_date_type
from mtg_entropy.formats.values.columns import FEW_VALUES, as_column, is_numeric, is_whole
from mtg_entropy.runtime.shell_quoting import command_line

_COORDINATE = r"xx|yy|zz|[xyz]\d*|.*position|.*coord.*"
_ANGLE = (
    r"aa|bb|cc|psi|th?eta|phi|alpha|inc|azm|(el|az)\d*|ang[a-z]*|.*(angle|euler|azimut|zenith).*"
)
_IDENTIFIER = (
    r"(.*_)?(id|vid|code|name|label|alias|line|index|date|year|time)(_.*)?|lin|indexline|bidon"
    r"|n?li\d*|num_.*|unnamed: \d+|column\d+|(rem|remark|remarque|comment|commentaire|note)s?"
)
_OUTPUT = (
    r".*((conditional|marginal|children|path|subtree|given_parent|outside|model)_entropy(_error)?"
    r"|(parent|children)_information|viterbi_state|viterbi_log_profile_\d+|probability_\d+)"
    r"|true_state|rival_state|state_name_*|misfit_in_*|transition_level|.+_without_effects"
)
_NOT_MEASURED = re.compile("|".join((_COORDINATE, _ANGLE, _IDENTIFIER, _OUTPUT)), re.I)
_OWN_OUTPUT = re.compile(_OUTPUT)
_LEAST_COVERAGE = 0.1
_GOOD_COVERAGE = 0.5  # for us to choose a scale, one of its features must reach this
MOST_VARIABLES = 10
LEVEL = "transition_level"  # in a simulated file, the feature that chose each matrix


def is_own_output(name: str) -> bool:
    return bool(_OWN_OUTPUT.fullmatch(name))


def is_measure(name: str) -> bool:
    return not _NOT_MEASURED.fullmatch(name)


def is_identifier(name: str) -> bool:
    return bool(re.fullmatch(_IDENTIFIER, name, re.I))


def describes_vertices(column: np.ndarray) -> bool:
    """False for a constant, a running number, and text that is different nearly everywhere."""
    present = column[~pd.isna(column)]
    if not is_numeric(column):
        return 1 < len(pd.unique(present)) <= max(FEW_VALUES, min(50, len(present) // 5))
    steps = np.diff(present)
    is_running = len(present) > 2 * FEW_VALUES or (len(present) > 4 and (steps == 1).all())
    return bool(steps.any()) and not (is_running and is_whole(present) and (steps > 0).all())


def describes_plants(column: np.ndarray, plant: np.ndarray) -> bool:
    """Such as a cultivar copied onto every shoot. The states would merely be the plants."""
    if pd.Series(column[plant == plant[0]]).nunique() > 1:  # as nearly always
        return False
    by_plant = pd.Series(column).groupby(plant)
    return bool(by_plant.nunique().max() <= 1 and by_plant.count().mean() >= 2)


def measured_features(flat: FlatGraph) -> dict[int, dict[str, float]]:
    """For each scale, the features worth analysing, with the share of vertices that have them."""
    found: dict[int, dict[str, float]] = {scale: {} for scale in flat.symbols}
    sizes, plant = np.bincount(flat.scale), flat.plant
    for name in flat.features:
        kinds = set(map(type, flat.features[name].values()))
        is_composite = not kinds.isdisjoint((tuple, dict, np.ndarray))
        if _NOT_MEASURED.fullmatch(name) or is_date_type(flat.types.get(name, "")) or is_composite:
            continue
        positions, last = observations(flat, name, "last")
        column = as_column(last)
        for scale in found:
            here = column[is_here := flat.scale[positions] == scale]
            if len(here) < _LEAST_COVERAGE * sizes[scale] or not describes_vertices(here):
                continue
            if not describes_plants(here, plant[positions[is_here]]):
                found[scale][name] = len(here) / sizes[scale]
    return found


def choose(flat: FlatGraph, scale: int | None) -> tuple[int, list[str]]:
    chosen, names = candidates(flat, scale)
    if len(names) > MOST_VARIABLES:
        raise InputError(
            f"scale {flat.scale_name(chosen)} has {len(names)} features, too many to be "
            "independent measures.",
            f"Choose a few with --var: {listing(names)}.",
            at=flat.name,
        )
    return chosen, list(names)


def candidates(flat: FlatGraph, scale: int | None) -> tuple[int, dict[str, float]]:
    """The scale with links that is measured most fully, unless given, and its features."""
    measured = measured_features(flat)
    chosen = scale or max(linked_scales(flat), key=lambda s: sum(measured[s].values()))
    names = list(measured[chosen])
    if not names or (not scale and max(measured[chosen].values()) < _GOOD_COVERAGE):
        at, variables = structural_variables(flat, scale)
        where = f"scale {flat.scale_name(chosen)}" if scale else "any scale that has branches"
        flags = [word for variable in variables.items() for word in ("--var", "=".join(variable))]
        raise InputError(
            f"found no well measured feature to analyse at {where}.",
            f"Choose with --scale and --var, as in: {command_line(['--scale', at, *flags])}",
            at=flat.name,
        )
    return chosen, measured[chosen]


def linked_scales(flat: FlatGraph) -> list[int]:
    return np.unique(flat.scale[flat.parent >= 0]).tolist() or [int(flat.scale.max())]


def structural_variables(flat: FlatGraph, scale: int | None = None) -> tuple[int, dict[str, str]]:
    """A scale and variables that use the architecture alone, which every file has."""
    scales = linked_scales(flat)
    scale = scale or scales[max(len(scales) - 2, 0)]
    finer = ",".join(flat.symbols.get(scale + 1, ()))
    return scale, ({"components": f"count({finer})"} if finer else {}) | {"branches": "branches()"}


def is_yes_or_no(expression: Expression | None) -> bool:
    return bool(expression and (expression.comparison or expression.term.function in ("is", "any")))


def default_family(column: np.ndarray, expression: Expression | None) -> str:
    if not is_numeric(column):
        return "categorical"
    opening = expression.opening if expression else ""
    present = column[~np.isnan(column)]
    is_count = is_whole(present) and present.min(initial=0) >= 0
    if is_count and opening in ("count", "branches", "successors"):
        return "negative_binomial"
    if opening == "length" and present.min(initial=1) > 0:
        return "lognormal"
    if is_whole(present) and len(np.unique(present)) <= FEW_VALUES:
        return "categorical"
    if is_count:
        return "negative_binomial"
    return "gamma" if present.min() > 0 and opening != "log" else "gaussian"
