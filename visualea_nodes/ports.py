"""Each port once: its kind of box, its default and its help. A variant is named `port:variant`."""

from __future__ import annotations

from typing import Any, NamedTuple


class Port(NamedTuple):
    # "wire", "text", "flag", "dict", "file", "new file" or "folder"; choices; or a number's ends.
    kind: Any
    value: Any
    help: str


def _wire(help: str) -> Port:
    return Port("wire", None, help)


def _text(help: str, value: str = "") -> Port:
    return Port("text", value, help)


def _flag(help: str, value: bool = False) -> Port:
    return Port("flag", value, help)


def _choice(help: str, *choices: str) -> Port:
    return Port(list(choices), choices[0], help)


EXAMPLES = (
    "pines.mtg",
    "pines_model.json",
    "earthquakes.csv",
    "trial.mtg",
    "trial_plants.csv",
    "stand.mtg",
)
PORTS = {
    "g": _wire("An MTG, from read mtg, annotate mtg or analyze"),
    "source": _wire("An MTG, several, a table, or a path or pattern such as p*.txt"),
    "forest": _wire("From the node forest"),
    "forest:shape": _wire("Optional: a forest whose shape is kept"),
    "model": _wire("From fit model, select model, load model or analyze"),
    "model:given": _wire("Optional: a model to apply without fitting"),
    "start": _wire("Optional: a model to fit from; it sets the number of states"),
    "fit": _wire("The output fit of fit model or select model"),
    "selection": _wire("The output selection of select model or analyze"),
    "selection:or_fit": _wire("The output selection or fit of select model or fit model"),
    "profiles": _wire("From the node entropy profiles or analyze"),
    "analysis": _wire("From the node analyze; or a selection, a fit or profiles"),
    "comparison": _wire("From the node compare or analyze"),
    "table": _wire("Any output that is a table"),
    "geometry": _wire("Optional: from the node geometry"),
    "scene": _wire("Optional: your own scene to recolour, whose Shape.id are vertex ids"),
    "name": _choice("The pines, the trial and the stand are simulated", *EXAMPLES),
    "filename": Port("file", "", "The file to read"),
    "filename:out": Port("new file", "", "The file to write"),
    "filename:figure": Port("new file", "", "Optional: a .png, .svg or .pdf to write"),
    "filename:view": Port("new file", "plant.html", "A .png, .svg, .pdf, .html or .glb to write"),
    "filename:simulated": Port("new file", "", "Optional: a .csv or .mtg to write"),
    "filename:report": Port("new file", "report.html", "The page to write"),
    "folder": Port("folder", "results", "Where to write them"),
    "views": _flag("With the pictures and the report", True),
    "encoding": _text("Such as cp1250. Empty: detected"),
    "sheet": _text("Of a workbook that has several"),
    "skip_unreadable": _flag("Leave out what cannot be read"),
    "columns": _text("In a table, one ROLE=NAME a line, such as parent=up"),
    "scale": _text("A number or a class symbol, such as 2 or U. Empty: the best measured"),
    "variables": _text(
        "One NAME[=EXPR][:FAMILY] a line, such as n=count(E):poisson. Empty: the measured features"
    ),
    "variables:guided": _text("One NAME[=EXPR][:FAMILY] a line. Empty: chosen for you"),
    "guided": _flag("Choose what you leave open, and cure the faults"),
    "group_by": _text("Merge successors that share this value, such as index()"),
    "where": _text("Keep only what meets this, such as order() != 3"),
    "date": _text("For features with dates: a date, a year, first or last"),
    "known_states": _text("The feature that gives the state where it is known"),
    "axes": _flag("Take each axis as a sequence"),
    "missing": _text("Codes that stand for no value, one a line, such as -9"),
    "plants": Port("file", "", "Optional: a table with a row a plant, such as its treatment"),
    "effects": _text("One a line, as NAME[=EXPR]:KIND, such as year=index():random"),
    "unit": _text("What was randomised, such as the plot. Empty: the plant"),
    "blocks": _text("Optional: what the units were randomised within"),
    "transitions_by": _text("A matrix for each level of this, such as order()"),
    "compare": _text("Optional: a feature of the plants whose groups to compare"),
    "by": _text("A feature of the plants, such as treatment"),
    "by:shown": _text("An expression, such as index() for the year, or rank()", "order()"),
    "by:aligned": _text("What gives the year, to align the sequences by. Empty: the rank"),
    "state_names": _text("Optional: a name for each state, one a line"),
    "check_predictions": _flag("Set the plants against simulated ones, for the report"),
    "n": Port((39, 10_000), 200, "Simulations"),
    "permutations": Port((1, 100_000), 999, "How often the groups are dealt out anew"),
    "replicate": _flag("Test the states on two halves of the data", True),
    "splits": Port((1, 100), 3, "How often the data are dealt into halves"),
    "n_states": Port((1, 100), 4, "The number of states"),
    "states": _text("A number or a range, such as 2-6. Empty: 1-8"),
    "families": Port(
        "dict", {}, "Optional, by variable. Those typed in the node forest need no wire"
    ),
    "criterion": _choice(
        "What chooses the number of states", "bic", "icl", "nec", "aic", "replication"
    ),
    "criterion:shown": _text("One to draw, such as bic. Empty: all"),
    "edge_types": _flag("One matrix for successors and one for branches"),
    "edge_types:choice": _choice(
        "A matrix each for successors and branches; or compare both", "no", "yes", "both"
    ),
    "within": _text("A sequence of the components of each of these, such as U or U,W"),
    "semi_markov": _flag("Fit zones along sequences, each with a law for its length"),
    "semi_markov:choice": _choice("Zones along sequences; or compare both", "no", "yes", "both"),
    "stationary": _flag("Start from the stationary law"),
    "left_right": _flag("Allow no transition to a lower state"),
    "fixed": _text("What to keep from start, one a line: initial, transition or a variable"),
    "restarts": Port((1, 10_000), 20, "Random starts for each number of states"),
    "max_iterations": Port((1, 1_000_000), 5000, "Of one run of EM"),
    "tolerance": _text("The gain at which a run ends, such as 1e-6. Empty: by size"),
    "replicates": Port((2, 10_000), 200, "Of the bootstrap"),
    "bootstrap": Port((0, 10_000), 0, "Replicates for intervals, such as 200"),
    "relevance": _flag("Test each variable against noise"),
    "crosstab": _text("Features to cross the states with, one a line"),
    "alternatives": Port((0, 1000), 0, "Restorations of each patch and tree, for save results"),
    "diagnose": _flag("Residuals and distributions, for save results"),
    "seed": Port((0, 2**31 - 1), 0, "Of the random draws"),
    "unseen": _choice("For values that the model cannot emit", "error", "missing"),
    "prefix": _text("Put before the names of the four new properties"),
    "k": Port((1, 1000), 3, "Restorations for each patch"),
    "feature": _text("Optional: a feature to cross the states with"),
    "n_trees": Port((1, 100_000), 1, "New trees to grow"),
    "depth": Port((1, 100_000), 6, "Their generations"),
    "branching": _text("The variable that counts branches. Empty: sequences"),
    "property": _text("What to colour by, such as viterbi_state", "conditional_entropy"),
    "colormap": _text("Any of Matplotlib's, such as viridis. Empty: blue to red"),
    "limits": _text("The ends of the colour scale, such as 0,1; or shared. Empty: by the values"),
    "palette": _choice("For states; safe suits colour-blind readers", "safe", "paper"),
    "overwrite": _flag("Replace a measured feature named color"),
    "plant": _text("A label, or a number from 0. Empty: all"),
    "azimuth": Port((-360, 360), 0.0, "Round the plant, in degrees"),
    "elevation": Port((-90, 90), 12.0, "Above the horizon, in degrees"),
    "vertex": _text("The id at the end of the path. Empty: the most uncertain tip"),
    "tree": _text("Which sequence. Empty: the longest"),
    "variable": _text("Which to draw. Empty: the first"),
    "coordinates": _text("Three features, such as XX,YY,ZZ; or none. Empty: guessed"),
    "up": _text("Which of z, -z, y, -y, x and -x points up. Empty: guessed"),
    "diameter": _text("A feature, such as TopDia; or none. Empty: guessed"),
    "diameter_unit": _text("In units of the coordinates: 0.1 for mm and cm. Empty: guessed"),
    "length": _text("For a sketch, a feature; or none. Empty: guessed"),
    "angle": Port((0, 180), 55.0, "Of the laterals in a sketch, in degrees"),
    "phyllotaxy": Port((-360, 360), 137.5, "Between them, in degrees"),
    "spread": _choice("Stand the plants side by side", "guess", "yes", "no"),
}
