"""A name for each state: the user's, or a few words on what sets it apart from the others."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from mtg_entropy.emissions.categorical import Categorical
from mtg_entropy.emissions.emission import Emission
from mtg_entropy.formats.values.cells import FLAGS
from mtg_entropy.model.parts import ModelParts

# Two laws get different words if some event's probabilities differ by the first figure, and their
# means by the second, as a share of all the means' range. The first pair that will do is taken.
_GAPS = ((0.6, 0.12), (0.45, 0.12), (0.6, 0), (0.45, 0), (0.3, 0), (0.2, 0))
_MOST_WORDS, _NEARLY_ALL, _MOST = 3, 0.75, 0.65
_UNIT = r"([_ ]?[(\[]?[cm]?m[)\]]?)?"
_SIZES = {
    rf"(shoot_?)?(length|longueur|long|len){_UNIT}|(n|nb|num)?_?(inter)?nodes|nb_?internode"
    r"|metamers": ("long", "short"),
    rf"(top_?|base_?)?(dia|diam|diameter|diametre|radius){_UNIT}": ("thick", "thin"),
}
_FLAGS = {
    r"(is_?)?(flower|flowers|flowering|floral|fleur)": "flowering",
    r"(is_?)?(fruit|fruits|fruiting)": "fruiting",
    r"branch|branches|branched": "branched",
}


class _Trait(NamedTuple):
    words: list[str]  # by state
    parts: np.ndarray  # (J, J) whether it tells two states apart


def state_names(model: ModelParts) -> tuple[str, ...]:
    """They are all different."""
    if model.names or model.n_states == 1:
        return model.names or ("all",)
    choices = [_greedy(model.emissions, gaps, model.n_states) for gaps in _GAPS]
    names = max(choices, key=lambda names: len(set(names)))
    sizes, numbers = Counter(names), {name: count(1) for name in names}
    return tuple(x if sizes[x] == 1 else f"{x} no. {next(numbers[x])}" for x in names)


def _greedy(laws: Mapping[str, Emission], gaps: tuple[float, float], n_states: int) -> list[str]:
    """The variable that parts most of the states that are still alike, then the next."""
    traits, has_size = [], set[tuple[str, str]]()
    for name, law in laws.items():
        if isinstance(law, Categorical):
            traits.append(_category_trait(name, law, gaps[0]))
        elif law._is_numeric:
            own = next((x for key, x in _SIZES.items() if re.fullmatch(key, name, re.I)), None)
            traits.append(_amount_trait(name, law, gaps, None if own in has_size else own))
            has_size.update([own] if own else [])
    alike, taken = ~np.eye(n_states, dtype=bool), list[int]()
    for _ in range(_MOST_WORDS):
        gains = [(trait.parts & alike).sum() for trait in traits]
        if any(gains):
            taken.append(int(np.argmax(gains)))
            alike &= ~traits[taken[-1]].parts
    return [
        ", ".join(traits[i].words[j] for i in sorted(taken)) or "alike" for j in range(n_states)
    ]


def _amount_trait(
    name: str, law: Emission, gaps: tuple[float, float], own: tuple[str, str] | None
) -> _Trait:
    """States whose laws are close share a level, and the levels get words from the top down."""
    means = law.means()
    order, level = np.argsort(-means, kind="stable"), np.zeros(len(means), int)
    head = order[0]  # the highest state of the present level
    for j in order[1:]:
        below = law._cumulative(np.linspace(means[j], means[head], 25))
        is_apart = np.abs(below[j] - below[head]).max() >= gaps[0]
        is_apart &= means[head] - means[j] >= gaps[1] * np.ptp(means)
        level[j], head = level[head] + is_apart, j if is_apart else head
    is_none = law._cumulative(np.array([-1e-9, 0])) @ [-1, 1] >= _NEARLY_ALL
    n_levels = level.max() + 1 - (has_none := bool(is_none[level == level.max()].all()))
    is_of_things = law._is_discrete and name.lower() not in ("count", "number")
    high, low = own or (("many", "few") if is_of_things else ("high", "low"))
    middle = "some" if high == "many" else "medium"
    scales = [[], ["with"], [high, low], [high, middle, low]]
    scales += [[f"very {high}", high, *[middle] * x, low, f"very {low}"] for x in (0, 1)]
    if n_levels == 3 and np.ptp(means[(level == 1) | (level == 2)]) < 0.12 * np.ptp(means):
        scales[3] = [high, low, f"very {low}"]  # the second is nowhere near the middle
    if n_levels >= len(scales) or (own and n_levels == 1):
        words = [
            f"{name} near {float(f'{means[level == k].mean():.2g}'):g}" for k in range(n_levels)
        ]
    else:
        words = [x if own else f"{x} {name}" for x in scales[n_levels]]
    words += [f"no {name}"] * has_none
    return _Trait([words[k] for k in level], level[:, None] != level)


def _category_trait(name: str, law: Categorical, gap: float) -> _Trait:
    chances, categories = law.probabilities, law.categories
    flags = [FLAGS.get(x.lower()) if isinstance(x, str) else x for x in categories]
    if len(flags) == 2 and set(flags) == {0, 1}:
        own = next((x for key, x in _FLAGS.items() if re.fullmatch(key, name, re.I)), None)
        yes, no = (own, f"not {own}") if own else (f"with {name}", f"no {name}")
        words = [
            yes if p >= _NEARLY_ALL else no if p <= 1 - _NEARLY_ALL else f"at times {yes}"
            for p in chances[:, flags.index(1)]
        ]
    else:
        words = []
        for row in chances:
            first = np.argsort(-row, kind="stable")[: 1 if row.max() >= _MOST else 2]
            listed = " or ".join(str(categories[k]) for k in sorted(first))
            words.append(f"{name} {listed}" if row[first].sum() >= _MOST else f"mixed {name}")
    is_apart = np.abs(chances[:, None] - chances).sum(axis=2) / 2 >= gap
    return _Trait(words, is_apart & (np.array(words)[:, None] != np.array(words)))
