"""The plants of an analysis as its pictures draw them, and all that can colour them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.analysis.results import Results
from mtg_entropy.views.colors import Coloring, color_values
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.geometry.whole_forest import segments_of_forest
from mtg_entropy.views.viewer_data import Choice

_FEW, _MOST_GROUPS = 3, 12


class Plants(NamedTuple):
    segments: Segments
    rows: np.ndarray  # the forest's row for each segment, or -1
    colorings: dict[str, Coloring]  # by row
    fields: dict[str, np.ndarray]  # what pointing at a row tells
    main: list[str]  # the colourings of plant.png; the report opens on the last


def plants_of(results: Results) -> Plants:
    trees, _, probability, table, _ = data = results.profile_data
    segments, rows = segments_of_forest(trees, results.plant_groups)
    columns = {
        name: table[name].to_numpy(float, na_value=np.nan)
        for name in (*data.written, "model_entropy", "rival_state")
        if name in table
    }
    if results.bootstrap:
        columns["viterbi_support"] = results.bootstrap.vertices["viterbi_support"].to_numpy()
    chances = {f"P(state {j})": p.round(3) for j, p in enumerate(probability.T)}
    values = {
        f"{name} (measured)" if name in columns | chances else name: column.to_numpy()
        for name, column in trees.values.items()
    }
    colorings = {x: color_values(x, v, state_names=data.names_in(x)) for x, v in columns.items()}
    colorings |= {x: replace(colorings[x], lacking="not analysed") for x in data.written}
    colorings |= {name: color_values(name, x) for name, x in values.items()}
    marks = None
    if results.verdict.marks:
        colorings["misfit_in"] = color_values("misfit_in", results.misfits)
        marks = np.where(pd.notna(results.misfits), np.arange(len(trees)), -1)
    words = results.model.hidden.words
    changes: dict[str, dict] = {
        "viterbi_state": {"shortness": _shortness(segments, rows, len(trees)), "marks": marks},
        "conditional_entropy": {"title": f"Entropy given {words.before} (nats)"},
        "children_entropy": {"title": f"Entropy given {words.after} (nats)"},
    }
    colorings |= {name: replace(colorings[name], **x) for name, x in changes.items()}
    main = ["conditional_entropy", "viterbi_state"]
    if not results.has_states:
        main = [list(values)[trees.variables.index(_main_trait(results))]]
    return Plants(segments, rows, colorings, values | columns | chances, main)


def typical_plants(segments: Segments, rows: np.ndarray) -> Choice | None:
    """Chosen by their size alone, so that no result can have chosen them. None for all."""
    if len(segments.plant_names) <= _FEW:
        return None
    sizes = pd.Series(rows[rows >= 0]).groupby(segments.plant[rows >= 0]).nunique()
    ranked = sizes.sort_values(kind="stable").index.to_series()
    if segments.plant_groups:
        by_group = ranked.groupby(np.array(segments.plant_groups, object)[ranked])
        middles = by_group.agg(lambda own: own.iloc[len(own) // 2]).tolist()
        which = "each group" if len(middles) <= _MOST_GROUPS else f"the first {_MOST_GROUPS} groups"
        chosen, rule = middles[:_MOST_GROUPS], f"that of median size in {which}"
    elif len(ranked) <= _FEW:
        chosen, rule = ranked.tolist(), "those that were analysed"
    else:
        quartiles = len(ranked) * np.arange(1, _FEW + 1) // (_FEW + 1)
        chosen, rule = ranked.iloc[quartiles].tolist(), "those at the three quartiles of size"
    count = f"{len(chosen)} of {len(segments.plant_names):,} plants"
    return Choice(count, chosen, f"{count}: {rule}.")


def _main_trait(results: Results) -> str:
    """The best measured; among equals a number, and then the first."""
    facts = results.facts
    sizes = facts.trees.values.count()
    return max(facts.trees.variables, key=lambda x: (sizes[x], x not in facts.categorical))


def _shortness(segments: Segments, rows: np.ndarray, n: int) -> np.ndarray | None:
    """1 for the shortest shoots, and 0 from about half the length of the long ones."""
    spans = np.linalg.norm(segments.end - segments.start, axis=1)
    lengths = np.bincount(rows + 1, spans, n + 1)[1:]
    found = np.clip(1.25 - 2.2 * lengths / (np.quantile(lengths, 0.9) or np.inf), 0, 1)
    return found if found.any() and lengths.any() else None
