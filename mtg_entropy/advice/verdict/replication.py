"""Do two halves of the data find these states?"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.advice.cure import CHOOSE_AGAIN, Cure
from mtg_entropy.advice.verdict.case import CheckInput
from mtg_entropy.advice.verdict.check import Caveat, Check, Fault, Finding, Stage, named_states
from mtg_entropy.advice.verdict.halves_in_words import n_dealt, what_is_dealt, what_the_halves_were
from mtg_entropy.errors import in_prose, listing
from mtg_entropy.fitting.replication.grades import BLURRED, bar_for, shown
from mtg_entropy.fitting.replication.halves import FEWEST_PLANTS, deals_whole_plants, is_one_plant
from mtg_entropy.fitting.replication.result import Replication, graded_overlaps
from mtg_entropy.forest.trees import Trees

_MANY_VERTICES = 2000


def replication(case: CheckInput) -> Iterator[Finding]:
    if case.why_no_states:
        yield Fault(
            "no_states", "states", f"No states hold. {case.why_no_states}", Cure(), more_data(case)
        )
    elif case.model.n_states == 1:
        finding = f"The model has one state, so it does not sort the {case.units} into kinds."
        is_stated = case.options.selection.n_states == [1]
        yield Caveat(
            "one_state",
            "states",
            finding,
            "To look for more: --guided" if is_stated else more_data(case),
        )
    elif case.replication is None:
        yield Fault(
            "too_few_to_split",
            "states",
            f"{case.unit.counted(len(case.trees))} are too few to split in two, so the states "
            "are untested.",
            Cure(),
            f"Add plants: replication needs {limits.TO_SPLIT} {case.units}.",
        )
    elif (case.replication.states["grade"] == "not found").any():
        yield _not_found(case, case.replication)
    else:
        yield from _blurred(case.replication)
        yield from _close_call(case, case.replication)
        yield from _few_plants(case.trees, case.replication)


def more_data(case: CheckInput) -> str:
    trees, wishes = case.trees, []
    if trees.recipe.get("merge") == "axes" and len(trees) < _MANY_VERTICES:
        return (
            f"It takes about {_MANY_VERTICES:,} axes, best from several plants, to tell size "
            f"classes apart. Here there are {len(trees):,}: give more scans in the same command."
        )
    if n_dealt(trees) < FEWEST_PLANTS:
        wishes.append(f"{FEWEST_PLANTS} {what_is_dealt(trees)}s or more")
    if len(trees) < _MANY_VERTICES:
        wishes.append(f"more than these {len(trees):,} {case.units}")
    wishes.append("another trait that differs between the kinds you expect")
    return f"What would help: {'; '.join(wishes)}."


def _sizes(case: CheckInput, found: Replication) -> pd.DataFrame:
    """Those above 1, of this kind of model."""
    table = found.table[found.table.index > 1]
    if "edge_types" in table:
        table = table[table["edge_types"] == case.model.kinds.edge_types]
    if "semi_markov" in table:
        table = table[table["semi_markov"] == case.model.hidden.semi_markov]
    return table.assign(lower=np.fmin(table["replication"], table["across_plants"]))


def _not_found(case: CheckInput, found: Replication) -> Fault:
    table, J = _sizes(case, found), case.model.n_states
    lost = found.states[found.states["grade"] == "not found"]
    overlaps = in_prose(map(shown, graded_overlaps(lost)))
    who = "different plants" if (lost["overlap"] >= BLURRED).all() else "two halves of the data"
    holding = table.index[table["holds"] & (table.index < J)]
    if len(holding):
        cure = Cure(settings={"n_states": int(holding.max())})
        remedy = f"{holding.max()} states hold:"
    elif len(table) < J - 1:
        cure, remedy = CHOOSE_AGAIN, "Let the number of states be chosen:"
    else:
        cure, remedy = Cure(), f"No fewer states hold. {more_data(case)}"
    few_plants = list(_few_plants(case.trees, found))
    return Fault(
        "not_found_on_pieces" if few_plants else "not_found",
        named_states(lost.index),
        f"Of the {J} states, {who} do not both find {named_states(lost.index)} (overlap "
        f"{overlaps}, where {BLURRED} is asked)." + "".join(f" {x.finding}" for x in few_plants),
        cure,
        remedy,
    )


def _blurred(found: Replication) -> Iterator[Caveat]:
    blurred = found.states[found.states["grade"] == "blurred"]
    overlaps = graded_overlaps(blurred).map(shown)
    together = (
        f"{named_states(blurred.index).capitalize()} are blurred: both halves of the data find "
        f"them, but their borders move (overlaps {in_prose(overlaps)})."
        if len(blurred) > 1
        else ""
    )
    for state, rival in blurred["trades_with"].items():
        border = "its border" if pd.isna(rival) else f"its border with state {rival}"
        yield Caveat(
            "blurred",
            f"state {state}",
            f"State {state} is blurred: both halves of the data find it, but {border} moves "
            f"(overlap {overlaps.loc[state]}).",
            together=together,
        )


def _close_call(case: CheckInput, found: Replication) -> Iterator[Caveat]:
    """Names the sizes that another seed might have chosen."""
    table, J = _sizes(case, found), case.model.n_states
    rivals = table.index[table["in_doubt"] & (table.index > J)].tolist()
    if table["in_doubt"][J] or not table["holds"][J]:
        smaller = table[(table.index < J) & (table["holds"] | table["in_doubt"])]
        surely = smaller.index[~smaller["in_doubt"]].max()
        rivals += smaller.index[~(smaller.index < surely)].tolist()
        rivals += [1] if pd.isna(surely) and (J == 2 or table.index.min() == 2) else []
    if rivals:
        sizes = sorted([J, *rivals])
        scores = in_prose(f"{shown(table['lower'][n])} with {n}" for n in sizes if n > 1)
        yield Caveat(
            "close_call",
            "number of states",
            f"The data could as well support {listing(sizes[:-1])} or {sizes[-1]} states: the "
            f"replication score is {scores}, where {bar_for(case.trees.dealt)} is asked.",
        )


def _few_plants(trees: Trees, found: Replication) -> Iterator[Caveat]:
    if deals_whole_plants(trees.dealt):
        return
    plants = f"{what_is_dealt(trees)}s"
    finding = (
        f"The halves were {what_the_halves_were(trees)}, so the states are untested on other "
        f"{plants}."
    )
    if not is_one_plant(trees.dealt):
        worst = found.states["across_plants"].min()
        finding += f" Between these {plants}, the worst state's overlap is {shown(worst)}."
    yield Caveat("few_plants", "plants", finding)


CHECK = Check(
    "replication",
    replication,
    "Two halves of the data find the same states, and each is firm.",
    looks_for="",  # the methods describe it apart
    rank=100,
    stage=Stage.REPLICATED,
    applies=lambda case: case.is_to_replicate,
)
