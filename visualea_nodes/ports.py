"""Each port once: its kind of box, its default and its help. A variant is named `port:variant`.

The ports of the declared options follow from their declarations.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from mtg_entropy.options.all_options import OPTIONS
from mtg_entropy.options.option import Option


class Port(NamedTuple):
    # "wire", "text", "flag", "dict", "file", "new file" or "folder"; choices; or a number's ends.
    kind: Any
    value: Any
    help: str
    is_optional: bool = False  # of a wire
    option: Option | None = None  # the declared one that it gives

    @property
    def description(self) -> str:
        return f"Optional: {self.help[0].lower()}{self.help[1:]}" if self.is_optional else self.help


def _wire(help: str) -> Port:
    return Port("wire", None, help)


def _optional_wire(help: str) -> Port:
    return Port("wire", None, help, is_optional=True)


def _text(help: str, value: str = "") -> Port:
    return Port("text", value, help)


def _flag(help: str, value: bool = False) -> Port:
    return Port("flag", value, help)


def _choice(help: str, *choices: str) -> Port:
    return Port(list(choices), choices[0], help)


def _box(option: Option) -> tuple[Any, Any]:
    """Its kind and its first value."""
    form = option.form
    if form is None:
        return "dict", {}
    if form.choices:  # a list must show something, so an empty line leaves the choice open
        return [""] * (option.default is None) + list(form.choices), option.default or ""
    return {
        "switch": ("flag", option.default),
        "comparable": (list(COMPARABLE_WORDS), "no"),
        "whole": (form.ends, option.default),
        "file": ("file", ""),
        "model": ("wire", None),
    }.get(form.kind, ("text", ""))


def _of_option(option: Option) -> Port:
    kind, value = _box(option)
    sentences = [option.help]
    if option.form and option.form.kind == "lines":
        sentences.append(f"One {option.form.metavar} a line")
    if option.form and option.form.kind == "comparable":
        sentences.append("With both, the criterion chooses")
    if option.example:
        sentences.append(f"For example, {option.example}")
    if option.unset and value == "" and kind != "file":
        sentences.append(f"Empty: {option.unset}")
    return Port(kind, value, ". ".join(sentences), kind == "wire", option)


def _as_flag(name: str) -> Port:
    """For a node that fits one model, and so cannot compare."""
    option = OPTIONS[name]
    return Port("flag", option.default, option.help, option=option)


def port_of(option: str) -> str:
    """The name of its port."""
    return {"n_states": "states", "model": "model:given"}.get(option, option)


COMPARABLE_WORDS = {"no": False, "yes": True, "both": "both"}
EXAMPLES = (
    "pines.mtg",
    "pines_model.json",
    "earthquakes.csv",
    "trial.mtg",
    "trial_plants.csv",
    "stand.mtg",
)
PORTS = {
    **{port_of(name): _of_option(option) for name, option in OPTIONS.items()},
    "edge_types:flag": _as_flag("edge_types"),
    "semi_markov:flag": _as_flag("semi_markov"),
    "g": _wire("An MTG, from read mtg, annotate mtg or analyze"),
    "source": _wire("An MTG, several, a table, or a path or pattern such as p*.txt"),
    "forest": _wire("From the node forest"),
    "forest:shape": _optional_wire("A forest whose shape is kept"),
    "model": _wire("From fit model, select model, load model or analyze"),
    "fit": _wire("The output fit of fit model or select model"),
    "selection": _wire("The output selection of select model or analyze"),
    "selection:or_fit": _wire("The output selection or fit of select model or fit model"),
    "profiles": _wire("From the node entropy profiles or analyze"),
    "analysis": _wire("From the node analyze; or a selection, a fit or profiles"),
    "comparison": _wire("From the node compare or analyze"),
    "table": _wire("Any output that is a table"),
    "geometry": _optional_wire("From the node geometry"),
    "scene": _optional_wire("Your own scene to recolour, whose Shape.id are vertex ids"),
    "name": _choice("The pines, the trial and the stand are simulated", *EXAMPLES),
    "filename": Port("file", "", "The file to read"),
    "filename:out": Port("new file", "", "The file to write"),
    "filename:figure": Port("new file", "", "Optional: a .png, .svg or .pdf to write"),
    "filename:view": Port(
        "new file", "plant.html", "A .png, .svg, .pdf, .html, .glb or .ply to write"
    ),
    "filename:simulated": Port("new file", "", "Optional: a .csv or .mtg to write"),
    "filename:report": Port("new file", "report.html", "The page to write"),
    "folder": Port("folder", "results", "Where to write them"),
    "views": _flag("With the pictures and the report", True),
    "by": _text("A feature of the plants, such as treatment"),
    "by:shown": _text("An expression, such as index() for the year, or rank()", "order()"),
    "by:crossed": _text("Expressions to cross, one a line. Empty: edge type, order, rank and year"),
    "by:aligned": _text("What gives the year, to align the sequences by. Empty: the rank"),
    "n": Port((39, 10_000), 200, "Simulations"),
    "permutations": Port((1, 100_000), 999, "How often the groups are dealt out anew"),
    "splits": Port((1, 100), 3, "How often the data are dealt into halves"),
    "n_states": Port((1, 100), 4, "The number of states"),
    "criterion:shown": _text("One to draw, such as bic. Empty: all"),
    "replicates": Port((2, 10_000), 200, "Of the bootstrap"),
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
    "widen": _flag("Let thin twigs be seen; untick to keep every radius", True),
    "cloud": Port("file", "", "The points of its scan, to colour in a .ply", is_optional=True),
    "style": _choice(
        "Empty: shaded, but flat vectors in a saved .svg or .pdf", "", "shaded", "flat"
    ),
}
