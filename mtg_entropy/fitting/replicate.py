"""Do the states hold on other data? The scores of each size, and the doubt of each vertex."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.errors import InputError, whole_number
from mtg_entropy.fitting.em.problem import Parameters, Problem, Variant
from mtg_entropy.fitting.fitted_model import Fit, origin_of, parameters_of
from mtg_entropy.fitting.model_selection import trials_for
from mtg_entropy.fitting.replication.scores import PASS, SPLITS, Trials, score
from mtg_entropy.fitting.replication.state_matching import crossed, lenient, partners
from mtg_entropy.fitting.selection import Selection, grounds_of, variant_of
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.inference.marginal_entropy import marginal_entropy
from mtg_entropy.runtime.notebook_html import as_html
from mtg_entropy.runtime.workers.pool import Where, hire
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


def replicate(
    selection_or_fit: Selection | Fit,
    splits: int = SPLITS,
    *,
    seed: int = 0,
    n_jobs: int | None = None,
    scheduler: Any = None,
) -> Replication:
    """Deal the data into two halves, fit each by itself, and see whether they find the same states.

    Whole plants are dealt if there are six or more, and connected pieces otherwise. A fit from a
    start model is done again from that start. `n_jobs` and `scheduler` are as in `fit`.
    """
    if isinstance(selection_or_fit, Selection):
        fits, chosen = grounds_of(selection_or_fit)[0], selection_or_fit.best
    elif isinstance(selection_or_fit, Fit):
        fits, chosen = [selection_or_fit], selection_or_fit
    else:
        raise InputError(
            f"Expected Selection or Fit, not {type(selection_or_fit).__name__}.\n"
            "Pass what select() or fit() returns."
        )
    with hire(Where(n_jobs, scheduler)) as workers:
        trials = trials_for(fits, seed, workers, whole_number("splits", splits, 1, limits.SPLITS))
        return replication_of(chosen, trials, workers)


def replication_of(chosen: Fit, trials: Mapping[Variant, Trials], workers: Workers) -> Replication:
    rows = [
        {
            "n_states": n,
            "replication": score(splits),
            "agreement": np.median([split.agreement for split in splits]),
            "held_out_log_likelihood": np.median([x.held_out_log_likelihood for x in splits]),
            **({"edge_types": x.kinds.edge_types} if len({x.kinds for x in trials}) > 1 else {}),
            **({"semi_markov": x.semi_markov} if len({x.semi_markov for x in trials}) > 1 else {}),
        }
        for x in sorted(trials, key=lambda variant: variant.richness)
        for n, splits in trials[x].items()
    ]
    table = pd.DataFrame(rows).set_index("n_states").sort_index(kind="stable")
    problem, model = origin_of(chosen).problem, parameters_of(chosen)
    splits = trials[variant_of(chosen)][model.n_states]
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
        overlaps.append(split.overlap[partners(np.sum([x for *_, x in found], axis=0))])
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
    process = lenient(problem, half)
    own = process.viterbi().state
    together = crossed(states, own, half.n_states)
    order = partners(together)
    probability = process.smoothed().probability
    return probability[:, order], order[states] == own, together
