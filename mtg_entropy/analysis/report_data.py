"""What the scripts of the report are told: the plants, their colours, and the profiles."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from mtg_entropy.analysis.plant_views import Plants, typical_plants
from mtg_entropy.analysis.results import Results
from mtg_entropy.forest.source import vertex_name
from mtg_entropy.forest.unit_names import is_in_years, sequence_name
from mtg_entropy.formats.mtg.flat_graph import BRANCH
from mtg_entropy.formats.values.names import labelled
from mtg_entropy.views.colors import state_colors
from mtg_entropy.views.plots.path import relative_viterbi_profiles
from mtg_entropy.views.plots.wood import Look
from mtg_entropy.views.viewer_data import Vertices, color_data, plant_data, single, vertex_data

_MOST_SEQUENCES = 3000  # in the list; any other is still found on its plant


def report_data(results: Results, plants: Plants) -> dict[str, Any]:
    trees, _, _, table, names = results.profile_data
    words = results.model.hidden.words
    is_unsound = results.verdict.grade == "unsound"
    few = typical_plants(plants.segments, plants.rows)
    vertices = Vertices(
        ids=table.index.to_flat_index().to_numpy(),
        labels=trees.labels,
        lines=trees.lines,
        parent=trees.parent,
        is_branch=trees.edge == BRANCH,
        fields=plants.fields,
    )
    return {
        **plant_data(plants.segments, plants.rows, Look(), [few] if few else []),
        **color_data(plants.colorings, _captions(results, plants)),
        **vertex_data(vertices),
        "warning": results.verdict.opening if results.has_states and is_unsound else "",
        "unit": results.unit._asdict(),
        "given": [words.before, words.after],
        "firstColoring": plants.main[-1],
        "stateLabels": labelled(names),
        "stateColors": list(map(to_hex, state_colors(len(names)))),
        "viterbiProfile": single(relative_viterbi_profiles(table)),
        "isUnmeasured": results.is_unmeasured.astype("u1"),
        "sequences": _sequences(results) if trees.is_sequences else None,
    }


def _captions(results: Results, plants: Plants) -> dict[str, str]:
    """How to read each colouring."""
    one, several = results.unit
    found = dict.fromkeys(plants.colorings, f"Each {one} has the colour of its own value.")
    for name, coloring in plants.colorings.items():
        if coloring.is_doubt:
            found[name] = f"Blue {several} are sure of their state, and red ones are in doubt."
    return found | {
        "viterbi_state": f"These are the most probable states of all the {several} together.",
        "rival_state": f"The coloured {several} change state in a model of half the data.",
        "misfit_in": f"The coloured {several} lie far from the other members of their state.",
    }


def _sequences(results: Results) -> dict[str, Any]:
    trees = results.trees
    roots = trees.roots[:_MOST_SEQUENCES]
    names = [vertex_name(name) for name in trees.tree_index[:_MOST_SEQUENCES]]
    if len(trees.plant_table) < trees.n_trees:
        plants = trees.plant_table.index[trees.plants[roots]]
        names = [f"{name} on {vertex_name(plant)}" for name, plant in zip(names, plants)]
    sizes = np.bincount(trees.tree)
    return {
        "one": sequence_name(results.unit).one,
        "axis": "" if is_in_years(results.unit) else f"Rank, from the {trees.opening}",
        "list": [
            [root, f"{name} ({results.unit.counted(size)})"]
            for root, name, size in zip(roots.tolist(), names, sizes.tolist())
        ],
    }
