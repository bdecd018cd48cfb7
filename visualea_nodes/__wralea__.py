"""The package `mtg_entropy` of VisuAlea. Saved dataflows address ports by position: only append.

Import nothing but openalea.core here: any failure would make the package vanish in silence.
"""

from __future__ import annotations

from typing import Any

from openalea.core import Factory, IBool, IDict, IEnumStr, IFileStr, IFloat, IInt, IStr

__name__ = "mtg_entropy"
__description__ = (
    "Where on a plant are the hidden states uncertain? Entropy profiles of hidden Markov trees."
)
__license__ = "MIT"
__authors__ = "The mtg-entropy developers"
__editable__ = False
__all__: list[str] = []

# Each port once: its interface, its default and its help. A variant is named `port:variant`.
_PORTS: dict[str, tuple[Any, Any, str]] = {
    "g": (None, None, "An MTG"),
    "source": (None, None, "An MTG, several, a table, or the path of either"),
    "forest": (None, None, "From the node forest"),
    "model": (None, None, "A hidden Markov tree"),
    "model:given": (None, None, "Optional: a model to apply without fitting"),
    "start": (None, None, "Optional: a model to fit from; it sets the number of states"),
    "fit": (None, None, "From the node fit model or select model"),
    "profiles": (None, None, "From the node entropy profiles or analyze"),
    "analysis": (None, None, "From the node analyze; or profiles"),
    "scene": (None, None, "Optional: your own scene, whose Shape.id are vertex ids, to recolour"),
    "name": (
        IEnumStr(["pines.mtg", "pines_model.json", "earthquakes.csv"]),
        "pines.mtg",
        "The pines are simulated",
    ),
    "filename": (IFileStr, "", "The file to read"),
    "filename:out": (IFileStr(save=True), "", "The file to write"),
    "filename:figure": (IFileStr(save=True), "", "Optional: a .png, .svg or .pdf to write"),
    "filename:report": (IFileStr(filter="*.html", save=True), "report.html", "The page to write"),
    "encoding": (IStr, "", "Empty: detected"),
    "sheet": (IStr, "", "Of a workbook that has several"),
    "scale": (IStr, "", "A number or a class symbol. Empty: the best measured"),
    "variables": (
        IStr,
        "",
        "NAME[=EXPR][:FAMILY], with ; between them. Empty: the measured features",
    ),
    "group_by": (IStr, "", "Merge successors that share this value, such as index()"),
    "where": (IStr, "", "Keep only what meets this, such as order() < 3"),
    "date": (IStr, "", "For features with dates: a date, a year, first or last"),
    "known_states": (IStr, "", "The feature that gives the state where it is known"),
    "axes": (IBool, False, "Take each axis as a sequence"),
    "missing": (IStr, "", "Codes that stand for no value, such as -9, with ; between them"),
    "replicate": (IBool, True, "Test the states on two halves of the data"),
    "n_states": (IInt(min=1, max=100), 4, "The number of states"),
    "states": (IStr, "", "A number or a range, such as 2-6. Empty: 1-8"),
    "families": (IDict, {}, "By variable; wire the second output of forest. Empty: chosen"),
    "criterion": (
        IEnumStr(["bic", "icl", "nec", "aic", "replication"]),
        "bic",
        "What chooses the number of states",
    ),
    "edge_types": (IBool, False, "One matrix for successors and one for branches"),
    "edge_types:choice": (
        IEnumStr(["no", "yes", "both"]),
        "no",
        "Two matrices, for < and +; or compare both kinds",
    ),
    "stationary": (IBool, False, "Start from the stationary law"),
    "left_right": (IBool, False, "Allow no transition to a lower state"),
    "fixed": (
        IStr,
        "",
        "What to keep from start: initial, transition or variables, with ; between",
    ),
    "restarts": (IInt(min=1, max=10_000), 20, "Random starts for each number of states"),
    "replicates": (IInt(min=2, max=100_000), 200, "Of the bootstrap"),
    "seed": (IInt(min=0), 0, "Of the random draws"),
    "unseen": (IEnumStr(["error", "missing"]), "error", "For values that the model cannot emit"),
    "prefix": (IStr, "", "Put before the names of the four new properties"),
    "k": (IInt(min=1, max=1000), 3, "Restorations for each zone"),
    "feature": (IStr, "", "Optional: a feature to cross the states with"),
    "property": (IStr, "conditional_entropy", "What to colour by, such as viterbi_state"),
    "colormap": (IStr, "", "Any of Matplotlib's. Empty: blue to red"),
    "palette": (IEnumStr(["safe", "paper"]), "safe", "For states; safe suits colour-blind readers"),
    "overwrite": (IBool, False, "Replace a measured feature named color"),
    "plant": (IStr, "", "A label, or a number from 0. Empty: all"),
    "azimuth": (IFloat(min=-360, max=360, step=15), 0.0, "Round the plant, in degrees"),
    "elevation": (IFloat(min=-90, max=90, step=5), 12.0, "Above the horizon, in degrees"),
    "vertex": (IStr, "", "The id at the end of the path. Empty: the most uncertain tip"),
}


def _node(name: str, description: str, inputs: str, outputs: str) -> None:
    function, has_figure = name.replace(" ", "_"), outputs.startswith("figure")
    ports = [(port.partition(":")[0], *_PORTS[port]) for port in inputs.split()]
    globals()[function] = Factory(
        name=name,
        description=description,
        category="visualisation" if has_figure else "statistics",
        nodemodule="visualea_nodes.nodes",
        nodeclass=function,
        inputs=[dict(zip(("name", "interface", "value", "desc"), port)) for port in ports],
        outputs=[
            {"name": port, "interface": IFileStr if port == "filename" else None}
            for port in outputs.split()
        ],
        widgetmodule="figure_widget" if has_figure else None,
        widgetclass="FigureWidget" if has_figure else None,
        lazy="filename" not in inputs.split(),  # the file may have been edited
    )
    __all__.append(function)


_node("example path", "The path of a bundled file.", "name", "filename")
_node(
    "read mtg",
    "Read an MTG from text or a workbook, with openalea.mtg's ids.",
    "filename encoding sheet",
    "g",
)
_node("write mtg", "Write an MTG with all its properties.", "g filename:out", "filename")
_node(
    "forest",
    "Choose the scale and the variables to analyse.",
    "source scale variables group_by where date known_states axes missing",
    "forest families",
)
_node(
    "fit model",
    "Fit a hidden Markov tree with a given number of states.",
    "forest n_states families edge_types stationary left_right start fixed restarts seed",
    "model fit",
)
_node(
    "select model",
    "Fit several numbers of states, and choose one.",
    "forest states families criterion edge_types:choice stationary left_right restarts seed",
    "model fit selection",
)
_node("load model", "Read a .json model, or a .hmt of tree_statistic.", "filename", "model")
_node("save model", "Write a model as JSON.", "model filename:out", "filename")
_node(
    "entropy profiles",
    "Probabilities, entropies and Viterbi states of every vertex.",
    "model forest unseen",
    "profiles table trees",
)
_node(
    "annotate mtg",
    "A copy of the MTG, with three entropies and the Viterbi state.",
    "g profiles prefix",
    "g",
)
_node(
    "analyze",
    "Forest, selection, profiles and annotation in one box.",
    "source scale variables states criterion group_by where date known_states edge_types:choice "
    "stationary model:given seed missing replicate",
    "g analysis model profiles",
)
_node(
    "bootstrap",
    "Intervals for the parameters and the entropies.",
    "fit replicates seed",
    "parameters vertices",
)
_node(
    "alternatives",
    "The zones where subtrees compete, and their best restorations.",
    "profiles k",
    "zones restorations",
)
_node(
    "diagnose",
    "Fitted distributions, the worst explained shoots, and a cross table.",
    "profiles feature",
    "figure worst crosstab",
)
_node(
    "color mtg",
    "A copy of the MTG, with a color on every vertex.",
    "g property colormap palette overwrite",
    "g",
)
_node(
    "plantgl scene",
    "A coloured scene for plot3D. It needs PlantGL.",
    "g property scene colormap palette",
    "scene",
)
_node(
    "plot plant",
    "The coloured plant. Open the node to see it.",
    "g property colormap palette plant azimuth elevation filename:figure",
    "figure",
)
_node(
    "plot path",
    "The profiles from the root to a vertex. Open the node to see them.",
    "profiles vertex filename:figure",
    "figure",
)
_node(
    "plot sequence",
    "States and entropies along a sequence. Open the node to see them.",
    "profiles filename:figure",
    "figure",
)
_node(
    "plot model",
    "The transition diagram. Open the node to see it.",
    "model filename:figure",
    "figure",
)
_node("report", "Write the interactive page.", "analysis filename:report", "filename")
