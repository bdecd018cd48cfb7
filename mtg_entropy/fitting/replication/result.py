"""What the splits say of a chosen model: the score of each size, state and vertex."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mtg_entropy.fitting.em.problem import Parameters, Problem, Variant
from mtg_entropy.fitting.fitted_model import Fit, parameters_of, setup_of, variant_of
from mtg_entropy.fitting.replication.scores import PASS, SplitsBySize, score
from mtg_entropy.fitting.replication.state_matching import (
    cross_counts,
    match_states,
    under_model_of_half,
)
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.inference.marginal_entropy import marginal_entropy
from mtg_entropy.runtime.notebook_html import as_html
from mtg_entropy.runtime.workers.tasks import Workers

_LARGE = 200_000  # vertices: one model at a time from here on, to spare memory


@dataclass(frozen=True, eq=False, repr=False)
class Replication:
    """What `replicate` returns.

    Attributes:
        table: By number of states. `replication` is the overlap of the worst state, and passes
            from 0.9; `agreement` is the share of vertices that both halves' models restore alike;
            `held_out_log_likelihood` is that of each half under the other's model. Each is the
            median over the splits.
        states: The `overlap` of each state of the chosen model: the vertices that both halves'
            models put in it, over those that either does.
        vertices: `model_entropy`, the doubt that comes from the choice of model, and `support`,
            the share of the halves' models that agree with the Viterbi state.
    """

    table: pd.DataFrame
    states: pd.DataFrame
    vertices: pd.DataFrame

    def _repr_html_(self) -> str:
        passing = f"Replication is the overlap of the worst state. It passes from {PASS}."
        return as_html(
            "Do two halves of the data find the same states?", self.table, passing, self.states.T
        )

    def __repr__(self) -> str:
        overlaps = ", ".join(
            f"{j}: {x:.2f}{' (fails)' if x < PASS else ''}"
            for j, x in self.states["overlap"].items()
        )
        return f"{self.table.round(2).to_string()}\nOverlap of each state: {overlaps}."


def replication_of(
    chosen: Fit, replicated: Mapping[Variant, SplitsBySize], workers: Workers
) -> Replication:
    rows = [
        {
            "n_states": n,
            "replication": score(splits),
            "agreement": np.median([split.agreement for split in splits]),
            "held_out_log_likelihood": np.median([x.held_out_log_likelihood for x in splits]),
            **(
                {"edge_types": x.kinds.edge_types} if len({x.kinds for x in replicated}) > 1 else {}
            ),
            **(
                {"semi_markov": x.semi_markov}
                if len({x.semi_markov for x in replicated}) > 1
                else {}
            ),
        }
        for x in sorted(replicated, key=lambda variant: variant.richness)
        for n, splits in replicated[x].items()
    ]
    table = pd.DataFrame(rows).set_index("n_states").sort_index(kind="stable")
    problem, model = setup_of(chosen).problem, parameters_of(chosen)
    splits = replicated[variant_of(chosen)][model.n_states]
    states = problem.process(model).viterbi().state
    mean = np.zeros((len(states), model.n_states))
    entropy, support, overlaps = np.zeros(len(states)), np.zeros(len(states)), []
    shared, hands = (problem, states), workers if len(states) < _LARGE else Workers()
    for split in splits:
        tasks = [(half,) for half in split.models]
        found = hands.map(_opinion, shared, tasks, "Model entropy")
        for probability, agrees, _ in found:
            mean += probability / (2 * len(splits))
            entropy += marginal_entropy(probability) / (2 * len(splits))
            support += agrees
        overlaps.append(split.overlap[match_states(np.sum([x for *_, x in found], axis=0))])
    columns = {
        "model_entropy": (marginal_entropy(mean) - entropy).clip(min=0),
        "support": support / (2 * len(splits)),
    }
    return Replication(
        table,
        pd.DataFrame({"overlap": np.median(overlaps, axis=0)}).rename_axis("state"),
        pd.DataFrame(columns, trees_of(chosen.forest).values.index),
    )


def _opinion(shared: tuple[Problem, np.ndarray], half: Parameters) -> tuple[np.ndarray, ...]:
    """A half's probabilities, matched to `states`; where it agrees; and the two crossed."""
    problem, states = shared
    process = under_model_of_half(problem, half)
    own = process.viterbi().state
    together = cross_counts(states, own, half.n_states)
    order = match_states(together)
    probability = process.smoothed().probability
    return probability[:, order], order[states] == own, together
