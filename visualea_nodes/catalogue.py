"""Each node's purpose and ports. Saved dataflows address ports by position: only append."""

from __future__ import annotations

from typing import NamedTuple

from mtg_entropy.options.declared import (
    ExtraOptions,
    ForestOptions,
    ReadOptions,
    SearchOptions,
    SelectionOptions,
    StructureOptions,
)
from mtg_entropy.options.option import options_of
from visualea_nodes.ports import PORTS, port_of


class Entry(NamedTuple):
    description: str
    inputs: str
    outputs: str


def _and_the_rest(listed: str, *records: type) -> str:
    """These ports, and then one for each other option of the records.

    Where a new option would move the port of an earlier one, tests/surface.txt says so. List
    that earlier one here.
    """
    taken = {port.option.name for name in listed.split() if (port := PORTS[name]).option}
    rest = [x.name for x in options_of(*records).values() if x.form and x.name not in taken]
    return " ".join([listed, *map(port_of, rest)])


_OPEN = "Open the node to see it."
NODES = {
    "example path": Entry("The path of a bundled file.", "name", "filename"),
    "read mtg": Entry(
        "Read an MTG, or a table with parents, from text or a workbook.",
        _and_the_rest("filename encoding sheet skip_unreadable columns", ReadOptions),
        "g",
    ),
    "write mtg": Entry("Write an MTG with all its properties.", "g filename:out", "filename"),
    "write table": Entry("Write a table as CSV.", "table filename:out", "filename"),
    "load model": Entry(
        "Read a .json model, or one of the authors' programs.", "filename", "model"
    ),
    "save model": Entry("Write a model as JSON.", "model filename:out", "filename"),
    "report": Entry("Write the interactive page.", "analysis filename:report", "filename"),
    "save results": Entry(
        "Write the folder that the command writes.", "analysis folder views", "folder"
    ),
    "forest": Entry(
        "Choose the scale and the variables to analyse.",
        _and_the_rest(
            "source scale variables group_by where date known_states axes missing plants "
            "transitions_by skip_unreadable columns within effects encoding sheet",
            ReadOptions,
            ForestOptions,
        ),
        "forest families",
    ),
    "fit model": Entry(
        "Fit a model with a given number of states.",
        _and_the_rest(
            "forest n_states families edge_types:flag stationary left_right start fixed "
            "restarts seed max_iterations tolerance semi_markov:flag",
            StructureOptions,
            SearchOptions,
        ),
        "model fit",
    ),
    "select model": Entry(
        "Fit several numbers of states, and choose one.",
        _and_the_rest(
            "forest states families criterion edge_types stationary left_right restarts seed "
            "max_iterations tolerance semi_markov complete",
            SearchOptions,
        ),
        "model fit selection table",
    ),
    "entropy profiles": Entry(
        "Probabilities, entropies and Viterbi states of every vertex.",
        "model forest unseen",
        "profiles table trees segments",
    ),
    "annotate mtg": Entry(
        "A copy of the MTG, with three entropies and the Viterbi state.", "g profiles prefix", "g"
    ),
    "analyze": Entry(
        "Forest, selection, profiles and annotation in one box.",
        _and_the_rest(
            "source scale variables states criterion group_by where date known_states "
            "edge_types stationary model:given seed missing replicate plants compare "
            "transitions_by skip_unreadable columns axes left_right start fixed unseen restarts "
            "bootstrap relevance crosstab alternatives diagnose within semi_markov guided "
            "effects unit blocks state_names check_predictions max_iterations tolerance "
            "encoding sheet resample relay reverse complete",
            ReadOptions,
            ForestOptions,
            SelectionOptions,
            StructureOptions,
            SearchOptions,
            ExtraOptions,
        ),
        "g analysis model profiles selection comparison",
    ),
    "guided analysis": Entry(
        "From a file to a conclusion. It chooses what you leave open, and says why.",
        "source scale variables plants compare skip_unreadable seed unit blocks state_names",
        "g analysis text steps command",
    ),
    "simulate": Entry(
        "Draw states and values from a model.",
        "model forest:shape n_trees depth branching seed filename:simulated",
        "forest states",
    ),
    "verdict": Entry(
        "Whether to report a model, with its caveats or its cure.",
        "analysis",
        "text checks verdict next_command",
    ),
    "replicate": Entry(
        "Do two halves of the data find the same states?",
        "selection:or_fit splits seed",
        "table states vertices",
    ),
    "compare": Entry(
        "Do groups of plants differ in their states?",
        "profiles by permutations seed unit blocks",
        "comparison text p_value plants shares transitions tests contrasts measures totals",
    ),
    "bootstrap": Entry(
        "Intervals for the parameters and the entropies.",
        "fit replicates seed resample",
        "parameters vertices",
    ),
    "relevance": Entry("Which variables tell the states apart.", "fit seed", "table"),
    "alternatives": Entry(
        "The patches where subtrees compete, and their best restorations.",
        "profiles k",
        "zones restorations",
    ),
    "diagnose": Entry(
        "Fitted distributions, the worst explained shoots, and a cross table.",
        "profiles feature filename:figure",
        "figure worst crosstab",
    ),
    "geometry": Entry(
        "Override the guesses about how to draw a plant.",
        "coordinates up diameter diameter_unit length angle phyllotaxy spread widen",
        "geometry",
    ),
    "color mtg": Entry(
        "A copy of the MTG, with a color on every vertex.",
        "g property colormap palette overwrite limits",
        "g",
    ),
    "plantgl scene": Entry(
        "A coloured scene for plot3D. It needs PlantGL.",
        "g property scene colormap palette limits geometry",
        "scene",
    ),
    "plot plant": Entry(
        f"The coloured plant. {_OPEN}",
        "g property colormap palette plant azimuth elevation filename:figure limits geometry style",
        "figure",
    ),
    "save view": Entry(
        "The coloured plant as a picture, a page, a mesh or a cloud.",
        "g property filename:view colormap palette plant azimuth elevation limits geometry style "
        "cloud",
        "filename",
    ),
    "plot path": Entry(
        f"The profile from the root to a vertex. {_OPEN}",
        "profiles vertex filename:figure palette",
        "figure",
    ),
    "plot sequence": Entry(
        f"The profile along a sequence. {_OPEN}",
        "profiles filename:figure tree variable palette",
        "figure",
    ),
    "plot zones": Entry(
        f"A chart of all the sequences. {_OPEN}",
        "profiles filename:figure palette by:aligned",
        "figure",
    ),
    "plot model": Entry(
        f"The transition diagram. {_OPEN}", "model filename:figure palette", "figure"
    ),
    "plot selection": Entry(
        f"A graph of the criteria. {_OPEN}", "selection criterion:shown filename:figure", "figure"
    ),
    "plot comparison": Entry(
        f"A graph of the groups. {_OPEN}", "comparison filename:figure palette", "figure"
    ),
    "plot effects": Entry(
        f"A graph of the years, plants and slopes. {_OPEN}",
        "profiles filename:figure palette",
        "figure effects",
    ),
    "plot states": Entry(
        f"A graph of where the states lie. {_OPEN}",
        "profiles by:shown filename:figure palette",
        "figure",
    ),
    "check predictions": Entry(
        "Does the model grow plants like these?",
        "profiles n seed filename:figure",
        "figure table text",
    ),
    "describe plants": Entry(
        "The plants as measured, with no model: means, totals, and what follows what.",
        "forest by:crossed filename:figure palette",
        "figure text table totals successions",
    ),
    "describe": Entry(
        "The table of states, and a paragraph for a paper's methods.", "analysis", "states methods"
    ),
}
