"""Which groups differ, as agronomists print it: those that share no letter."""

from __future__ import annotations

from string import ascii_letters

import numpy as np

from mtg_entropy.evaluation.groups.findings import Findings, is_significant
from mtg_entropy.evaluation.groups.permutation_test import pairs_of


def letters(found: Findings, quantity: int) -> list[str]:
    """For each group. The highest has the first letter."""
    import networkx as nx  # slow to load, and every report imports this file

    means = np.nan_to_num(found.means.loc[[quantity], "estimate"].to_numpy())
    differs = is_significant(found.contrasts.loc[[quantity], "p_value"].to_numpy())
    alike = nx.complete_graph(len(means))
    alike.remove_edges_from(pairs_of(len(means))[differs].tolist())
    sets = sorted(nx.find_cliques(alike), key=lambda groups: -means[groups].mean())
    if len(sets) > len(ascii_letters):  # too many to read: the table of contrasts has them
        return [""] * len(means)
    return [
        "".join(x for x, own in zip(ascii_letters, sets) if g in own) for g in range(len(means))
    ]
