"""A comparison as a paragraph for a paper."""

from __future__ import annotations

from typing import Any

import numpy as np

from mtg_entropy.errors import counted, listing
from mtg_entropy.evaluation.groups.findings import SUBJECTS, Findings, is_significant, p_words
from mtg_entropy.evaluation.groups.quantities import MOST_MISSING, missing_shares
from mtg_entropy.forest.unit_names import unit_name

_MOST_QUANTITIES, _MOST_PAIRS, _MOST_GROUPS = 2, 3, 6


def paragraph(found: Findings) -> list[str]:
    """In pieces: the design, each test that found a difference, and the rest."""
    tests, by = found.tests["p_value"], found.design.groups.name
    differing = [_differences(found, test) for test in tests.index[is_significant(tests)]]
    if differing:
        ending = "Nothing else was significant." * (not is_significant(tests).all())
    else:
        listed = "; ".join(f"{SUBJECTS[test]}, {p_words(p)}" for test, p in tests.items())
        ending = f"No difference by {by} was significant ({listed})."
    opening, ending = (
        [too_few(found), _data(found), design_words(found)],
        f"{ending} {doubts(found)}",
    )
    return [x.strip() for x in (" ".join(opening), *differing, ending) if x.strip()]


def too_few(found: Findings) -> str:
    if is_significant(found.smallest):
        return ""
    cause = found.design.units.plural if found.is_exact or found.n_deals > 20 else "permutations"
    return (
        f"With so few {cause}, the smallest possible p-value is {found.smallest:.2g}: no "
        "difference can be significant at 5 %, however large."
    )


def _data(found: Findings) -> str:
    trees = found.trees
    return (
        f"The {unit_name(trees).counted(len(trees))} of {len(trees.plant_table):,} "
        f"{'simulated ' if trees.notices else ''}plants were sorted into "
        f"{counted(found.model.n_states, 'state')} common to all"
        + ", by a model that was fitted again without the groups" * found.is_refitted
        + "."
    )


def design_words(found: Findings) -> str:
    design = found.design
    sizes = np.bincount(design.by_unit(design.groups))
    groups = listing((f"{name}: {n}" for name, n in zip(design.groups.levels, sizes)), 12)
    ways = f"in all {found.n_deals:,} ways" if found.is_exact else f"{found.n_deals - 1:,} times"
    blocks = design.blocks and f" within each of {design.blocks.size} blocks ({design.blocks.name})"
    scaled = ", with their residuals scaled to their sizes" * found.is_scaled
    is_coarse = is_significant(found.smallest) and found.smallest > 0.005
    return (
        f"The {design.units.size:,} whole {design.units.plural} ({groups}) were permuted"
        f"{blocks or ''} {ways}{scaled}, and all p-values were corrected together (Westfall-Young)."
        + f" The smallest possible was {found.smallest:.2g}."
        * is_coarse
    )


def _differences(found: Findings, test: str) -> str:
    p_values = found.means["p_value"].groupby(level=0).first()
    clear = [x for x in found.clearest(test) if is_significant(p_values[x])]
    named = "; ".join(_quantity(found, x) for x in clear[:_MOST_QUANTITIES])
    rest = len(clear) - _MOST_QUANTITIES
    return (
        f"The {SUBJECTS[test]} differed by {found.design.groups.name} "
        f"({p_words(found.tests['p_value'][test])}): {named}{f'; and {rest} more' * (rest > 0)}."
    )


def _quantity(found: Findings, quantity: int) -> str:
    means, pairs = found.means.loc[[quantity]], found.contrasts.loc[[quantity]]
    pairs = pairs[is_significant(pairs["p_value"])].assign(size=lambda x: -x["difference"].abs())
    first, *others = pairs.sort_values(["p_value", "size"]).itertuples()
    if len(means) > _MOST_GROUPS:
        means = means[means["group"].isin([first.group, first.other])]
    sizes = listing(
        f"{found.amount(quantity, x.estimate)} in {x.group}" for x in means.itertuples()
    )
    also = f"; also {listing(map(_above, others), _MOST_PAIRS)}" * bool(others)
    return f"the {found.title(quantity)} was {sizes} ({_gap(found, quantity, first)}{also})"


def _above(x: Any) -> str:
    return f"{x.group} above {x.other}" if x.difference >= 0 else f"{x.other} above {x.group}"


def _gap(found: Findings, quantity: int, x: Any) -> str:
    ends = sorted(np.copysign(1, x.difference) * np.array([x.lower, x.upper]))
    interval = " to ".join(found.amount(quantity, end, "") for end in ends)
    return (
        f"{_above(x)} by {found.amount(quantity, abs(x.difference), ' points')}"
        + " once adjusted for the blocks" * bool(found.design.blocks)
        + ", "
        + f"95 % interval {interval}, " * bool(x.upper - x.lower > 1e-9 * abs(x.difference))
        + p_words(x.p_value)
    )


def doubts(found: Findings) -> str:
    design = found.design
    sizes = np.bincount(design.by_unit(design.groups))
    lone = [name for name, n in zip(design.groups.levels, sizes) if n == 1]
    words = []
    if lone:
        words.append(
            f"With a single one of the {design.units.plural}, {listing(lone, 6)} has no interval."
        )
    for name, share in missing_shares(found.trees, found.model.emissions).items():
        if share > MOST_MISSING:
            words.append(
                f"The total {name} was not compared, since up to {share:.0%} of a plant's values "
                "are missing."
            )
        elif share:
            words.append(f"In the total {name}, a missing value counts at its plant's mean.")
    if level := found.hidden_level:
        words.append(
            f"These p-values hold only if the plants, and not each {level.feature}, were "
            "randomised."
        )
    return " ".join(words)
