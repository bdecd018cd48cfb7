"""What the criterion replication chooses: on Fuji, on each tree alone, and on simulated states."""

from __future__ import annotations

import pandas as pd
from scipy.optimize import linear_sum_assignment

import mtg_entropy as me
from benchmarks.measure import fuji, separated


def main() -> None:
    forest = fuji()
    for edge_types in (False, True):
        chosen = [_chosen(forest, edge_types, seed).n_states for seed in range(10)]
        print(f"  Fuji, edge_types={edge_types}, ten seeds: {chosen}", flush=True)
        trees = [
            me.Forest.from_table(rows, forest.variables) for _, rows in forest.table.groupby("tree")
        ]
        models = [_chosen(tree, edge_types, 0) for tree in trees]
        for tree, own, other in zip(trees, models, models[::-1]):
            print(f"    one tree alone, {own.n_states} states: {_changed(tree, own, other)}")
    found = {n: _chosen(separated(n, n).simulate(forest).forest, False, 0) for n in range(2, 8)}
    print(
        "  simulated on Fuji's shape: "
        + ", ".join(f"{n} gives {x.n_states}" for n, x in found.items())
    )


def _chosen(forest: me.Forest, edge_types: bool, seed: int) -> me.HiddenMarkovTree:
    return me.select(forest, criterion="replication", edge_types=edge_types, seed=seed).best.model


def _changed(tree: me.Forest, own: me.HiddenMarkovTree, other: me.HiddenMarkovTree) -> str:
    ours, theirs = (model.profiles(tree, unseen="missing").table for model in (own, other))
    is_sure = ours.filter(like="probability_").max(axis=1) > 0.99
    counts = pd.crosstab(ours["viterbi_state"][is_sure], theirs["viterbi_state"]).to_numpy()
    changed = is_sure.sum() - counts[linear_sum_assignment(counts, maximize=True)].sum()
    return f"{changed} of {is_sure.sum():,} shoots over 99 % change under the other tree's model"
