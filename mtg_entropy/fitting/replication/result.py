"""What the splits say of a chosen model: the score of each size, state and vertex."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mtg_entropy.fitting.em.problem import Parameters, Problem, Variant
from mtg_entropy.fitting.fitted_model import Fit, parameters_of, setup_of, variant_of
from mtg_entropy.fitting.replication.grades import BLURRED, FIRM, bar_for, grade, holds, is_in_doubt
from mtg_entropy.fitting.replication.scores import SplitsBySize, score, worst_overlaps
from mtg_entropy.fitting.replication.state_matching import (
    cross_counts,
    match_states,
    under_model_of_half,
)
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.inference.marginal_entropy import marginal_entropy
from mtg_entropy.runtime.notebook_html import as_html
from mtg_entropy.runtime.workers.tasks import Workers

LEGEND = (
    "Replication scores a size: each split of the data into halves gives the lowest overlap of a "
    "state, and the score is the median of those. A state's own overlap is its median over the "
    f"splits: it is firm from {FIRM}, and blurred from {BLURRED}. Both are rounded down."
)
_LARGE = 200_000  # vertices: one model at a time from here on, to spare memory


@dataclass(frozen=True, eq=False, repr=False)
class Replication:
    """What `replicate` returns.

    Attributes:
        table: By number of states. `replication` is the overlap of the worst state; `agreement` is
            the share of vertices that both halves' models restore alike; `held_out_log_likelihood`
            is that of each half under the other's model. Each is the median over the `splits`.
            Where the halves are pieces, `across_plants` is the score between whole plants. A size
            `holds` if both reach 0.75, or 0.9 on one plant; `in_doubt`, another seed may differ.
        states: Those of the chosen model. The `overlap` is the vertices that both halves' models
            put in a state, over those that either does. The lower of it and `across_plants` gives
            the `grade`: firm from 0.9, blurred from 0.75, and else not found. `trades_with` is
            the state with which the halves' models confuse it most. A lone state has no grade.
        vertices: `model_entropy`, the doubt that comes from the choice of model; `support`, the
            share of the halves' models that agree with the Viterbi state; and `rival_state`, the
            one that most of the others give.
    """

    table: pd.DataFrame
    states: pd.DataFrame
    vertices: pd.DataFrame

    def _repr_html_(self) -> str:
        title = "Do two halves of the data find the same states?"
        return as_html(title, self.table, LEGEND, self.states)

    def __repr__(self) -> str:
        return f"{self.table.round(2).to_string()}\n{LEGEND}\n{self.states.round(2).to_string()}"


def graded_overlaps(states: pd.DataFrame) -> pd.Series:
    """Of `Replication.states`: the lower of the two overlaps, which gives the grade."""
    return states[["overlap", "across_plants"]].min(axis=1)


def replication_of(
    chosen: Fit, replicated: Mapping[Variant, SplitsBySize], workers: Workers
) -> Replication:
    problem, model = setup_of(chosen).problem, parameters_of(chosen)
    splits, J = replicated[variant_of(chosen)][model.n_states], model.n_states
    states = problem.process(model).viterbi().state
    mean, votes = np.zeros((len(states), J)), np.zeros((len(states), J), np.int16)
    entropy, n_models = np.zeros(len(states)), 2 * len(worst_overlaps(splits))
    overlaps: dict[bool, list[np.ndarray]] = {False: [], True: []}
    shared, hands = (problem, states), workers if len(states) < _LARGE else Workers()
    for split in splits:
        found = hands.map(_opinion, shared, [(half,) for half in split.models], "Model entropy")
        order = match_states(np.sum([together for *_, together in found], axis=0))
        overlaps[split.is_across].append(split.overlap[order])
        for probability, own, _ in [] if split.is_across else found:
            mean += probability / n_models
            entropy += marginal_entropy(probability) / n_models
            votes[np.arange(len(states)), own] += 1
    support = votes[np.arange(len(states)), states] / n_models
    votes[np.arange(len(states)), states] = 0
    columns = {
        "model_entropy": (marginal_entropy(mean) - entropy).clip(min=0),
        "support": support,
        "rival_state": _most_voted(votes),
    }
    trees = trees_of(chosen.forest)
    return Replication(
        _size_table(replicated, bar_for(trees.dealt)),
        _state_table(overlaps, states, votes),
        pd.DataFrame(columns, trees.values.index),
    )


def _size_table(replicated: Mapping[Variant, SplitsBySize], bar: float) -> pd.DataFrame:
    rows = []
    for variant in sorted(replicated, key=lambda variant: variant.richness):
        kinds = {}
        if len({x.kinds for x in replicated}) > 1:
            kinds["edge_types"] = variant.kinds.edge_types
        if len({x.semi_markov for x in replicated}) > 1:
            kinds["semi_markov"] = variant.semi_markov
        for n, splits in replicated[variant].items():
            own = [split for split in splits if not split.is_across]
            rows.append(
                {
                    "n_states": n,
                    "replication": score(splits),
                    "agreement": np.median([split.agreement for split in own]),
                    "held_out_log_likelihood": np.median([x.held_out_log_likelihood for x in own]),
                    **kinds,
                    "across_plants": score(splits, across=True),
                    "splits": len(own),
                    "holds": holds(splits, bar),
                    "in_doubt": is_in_doubt(splits, bar),
                }
            )
    return pd.DataFrame(rows).set_index("n_states").sort_index(kind="stable")


def _state_table(
    overlaps: Mapping[bool, list[np.ndarray]], states: np.ndarray, dissent: np.ndarray
) -> pd.DataFrame:
    J = dissent.shape[1]
    own, across = (np.median(overlaps[x] or [np.full(J, np.nan)], axis=0) for x in (False, True))
    if J == 1:  # any two halves agree on it, which shows nothing
        own = across = np.full(1, np.nan)
    traded = np.array([np.bincount(states, column, J) for column in dissent.T])
    columns = {
        "overlap": own,
        "grade": list(map(grade, np.fmin(own, across))) if J > 1 else [""],
        "across_plants": across,
        "trades_with": _most_voted(traded + traded.T),
    }
    return pd.DataFrame(columns).rename_axis("state")


def _most_voted(votes: np.ndarray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(votes.argmax(axis=1), votes.max(axis=1) == 0)


def _opinion(shared: tuple[Problem, np.ndarray], half: Parameters) -> tuple[np.ndarray, ...]:
    """A half's probabilities and Viterbi states, matched to `states`; and the two crossed."""
    problem, states = shared
    process = under_model_of_half(problem, half)
    own = process.viterbi().state
    together = cross_counts(states, own, half.n_states)
    order = match_states(together)
    return process.smoothed().probability[:, order], np.argsort(order)[own], together
