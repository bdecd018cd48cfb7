"""The dataflows of `mtg_entropy.demo`."""

from __future__ import annotations

from typing import Any

from openalea.core import CompositeNodeFactory

__name__ = "mtg_entropy.demo"
__description__ = "Dataflows that run on the data bundled with mtg-entropy."
__license__ = "MIT"
__authors__ = "The mtg-entropy developers"
__editable__ = False
__all__ = ["earthquakes", "groups", "guided", "pines", "recolor"]

Box = tuple[str, tuple[int, int], dict[int, Any]]  # a node, its place, and values by port
Wire = tuple[str, int, str, int]  # from a box's output to a box's input


def _dataflow(
    name: str, description: str, boxes: dict[str, Box], wires: list[Wire], outputs: dict[str, str]
) -> Any:
    """`outputs` names the boxes whose first outputs leave the dataflow."""
    number: dict[str, Any] = {key: i for i, key in enumerate(boxes, 2)} | {"out": "__out__"}
    wires = wires + [(key, 0, "out", port) for port, key in enumerate(outputs.values())]
    places = {number[key]: list(place) for key, (_, place, _) in boxes.items()}
    places |= {"__in__": [-80, 0], "__out__": [150, max(y for _, y in places.values()) + 90]}
    captions = {number[key]: {"caption": key} for key in boxes}
    return CompositeNodeFactory(
        name=name,
        description=description,
        category="demo",
        inputs=[],
        outputs=[{"name": port, "interface": None} for port in outputs],
        elt_factory={number[key]: ("mtg_entropy", node) for key, (node, _, _) in boxes.items()},
        elt_connections={
            i: (number[a], out, number[b], into) for i, (a, out, b, into) in enumerate(wires)
        },
        elt_data=captions | {"__in__": {"caption": "In"}, "__out__": {"caption": "Out"}},
        elt_value={
            number[key]: [(port, repr(value)) for port, value in values.items()]
            for key, (_, _, values) in boxes.items()
        },
        elt_ad_hoc={key: {"position": place} for key, place in places.items()},
    )


pines = _dataflow(
    "pines",
    "Simulated pines: read, fit, annotate, colour and view.",
    {
        "simulated pines": ("example path", (100, 0), {}),
        "read mtg": ("read mtg", (115, 65), {}),
        "forest": ("forest", (230, 130), {}),
        "select model": ("select model", (200, 195), {}),
        "entropy profiles": ("entropy profiles", (250, 270), {}),
        "annotate mtg": ("annotate mtg", (100, 345), {}),
        "color mtg": ("color mtg", (150, 415), {}),
        "plot plant": ("plot plant", (130, 485), {}),
        "plot path": ("plot path", (340, 485), {}),
        "plot model": ("plot model", (460, 485), {}),
    },
    [
        ("simulated pines", 0, "read mtg", 0),
        ("read mtg", 0, "forest", 0),
        ("forest", 0, "select model", 0),
        ("select model", 0, "entropy profiles", 0),
        ("forest", 0, "entropy profiles", 1),
        ("read mtg", 0, "annotate mtg", 0),
        ("entropy profiles", 0, "annotate mtg", 1),
        ("annotate mtg", 0, "color mtg", 0),
        ("color mtg", 0, "plot plant", 0),
        ("entropy profiles", 0, "plot path", 0),
        ("select model", 0, "plot model", 0),
    ],
    {"g": "annotate mtg", "plant": "plot plant", "path": "plot path", "model": "plot model"},
)

earthquakes = _dataflow(
    "earthquakes",
    "The paper's sequence: a stationary model with three Poisson states.",
    {
        "earthquakes": ("example path", (140, 0), {0: "earthquakes.csv"}),
        "forest": ("forest", (140, 70), {2: "count:poisson"}),
        "fit model": ("fit model", (190, 145), {1: 3, 4: True}),
        "entropy profiles": ("entropy profiles", (70, 230), {}),
        "plot sequence": ("plot sequence", (150, 305), {}),
        "plot model": ("plot model", (290, 305), {}),
    },
    [
        ("earthquakes", 0, "forest", 0),
        ("forest", 0, "fit model", 0),
        ("fit model", 0, "entropy profiles", 0),
        ("forest", 0, "entropy profiles", 1),
        ("entropy profiles", 0, "plot sequence", 0),
        ("fit model", 0, "plot model", 0),
    ],
    {"profiles": "entropy profiles", "sequence": "plot sequence", "model": "plot model"},
)

recolor = _dataflow(
    "recolor",
    "Recolour a reconstruction of the simulated pines by entropy. Put your own scene in the place "
    "of `reconstruction`, and wire the result to plot3D.",
    {
        "simulated pines": ("example path", (140, 0), {}),
        "read mtg": ("read mtg", (155, 70), {}),
        "analyze": ("analyze", (40, 150), {3: "3"}),
        "reconstruction": ("plantgl scene", (260, 150), {1: "class"}),
        "recolour": ("plantgl scene", (150, 235), {}),
    },
    [
        ("simulated pines", 0, "read mtg", 0),
        ("read mtg", 0, "analyze", 0),
        ("read mtg", 0, "reconstruction", 0),
        ("analyze", 0, "recolour", 0),
        ("reconstruction", 0, "recolour", 2),
    ],
    {"scene": "recolour"},
)

groups = _dataflow(
    "groups",
    "A simulated trial: do the plants in the shade differ from those in the sun?",
    {
        "simulated trial": ("example path", (40, 0), {0: "trial.mtg"}),
        "its treatments": ("example path", (230, 0), {0: "trial_plants.csv"}),
        "forest": ("forest", (90, 75), {2: "length:gamma\nflowers"}),
        "select model": ("select model", (190, 150), {1: "1-4", 3: "replication"}),
        "entropy profiles": ("entropy profiles", (40, 230), {}),
        "compare": ("compare", (50, 305), {1: "light"}),
        "plot comparison": ("plot comparison", (30, 380), {}),
        "plot selection": ("plot selection", (210, 305), {}),
        "verdict": ("verdict", (350, 305), {}),
    },
    [
        ("simulated trial", 0, "forest", 0),
        ("its treatments", 0, "forest", 9),
        ("forest", 0, "select model", 0),
        ("select model", 0, "entropy profiles", 0),
        ("forest", 0, "entropy profiles", 1),
        ("entropy profiles", 0, "compare", 0),
        ("compare", 0, "plot comparison", 0),
        ("select model", 2, "plot selection", 0),
        ("select model", 2, "verdict", 0),
    ],
    {
        "comparison": "compare",
        "shares": "plot comparison",
        "criteria": "plot selection",
        "verdict": "verdict",
    },
)

guided = _dataflow(
    "guided",
    "A simulated stand of pines, from the file to a conclusion. Put your own file in its place.",
    {
        "simulated stand": ("example path", (140, 0), {0: "stand.mtg"}),
        "read mtg": ("read mtg", (155, 70), {}),
        "guided analysis": ("guided analysis", (130, 145), {}),
        "plot plant": ("plot plant", (30, 235), {1: "viterbi_state"}),
        "verdict": ("verdict", (280, 235), {}),
    },
    [
        ("simulated stand", 0, "read mtg", 0),
        ("read mtg", 0, "guided analysis", 0),
        ("guided analysis", 0, "plot plant", 0),
        ("guided analysis", 1, "verdict", 0),
    ],
    {"g": "guided analysis", "plant": "plot plant", "verdict": "verdict"},
)
