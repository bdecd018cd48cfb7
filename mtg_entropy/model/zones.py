"""The runs of one Viterbi state along sequences, and how sure their boundaries are."""

from __future__ import annotations

import numpy as np
import pandas as pd

from mtg_entropy.forest.trees import Trees
from mtg_entropy.inference.process import Process
from mtg_entropy.inference.sequences import Sequences
from mtg_entropy.model.hidden_process import check_sequences


def zone_table(
    trees: Trees, states: np.ndarray, probability: np.ndarray, process: Process
) -> pd.DataFrame:
    check_sequences(trees, "A table of zones")
    order, staying = Sequences.of(trees.parent).order, process.staying(probability)
    opens = np.flatnonzero(((trees.parent < 0) | (states != states[trees.parent]))[order])
    lengths = np.diff(opens, append=len(order))
    first, last = order[opens], order[opens + lengths - 1]
    state, following, ids = states[first], np.roll(first, -1), trees.values.index.to_flat_index()
    columns = {
        "tree": trees.tree_index[trees.tree[first]],
        "state": state,
        "first": ids[first],
        "last": ids[last],
        "length": lengths,
        "start_probability": (probability[first, state] - staying[first, state]).clip(0, 1),
        "end_probability": (probability[last, state] - staying[following, state]).clip(0, 1),
    }
    return pd.DataFrame(columns).rename_axis("segment")
