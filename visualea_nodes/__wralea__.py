"""The package `mtg_entropy` of VisuAlea.

Import nothing heavy here: any failure would make the package vanish in silence.
"""

from __future__ import annotations

from typing import Any

from openalea.core import Factory, IBool, IDict, IDirStr, IEnumStr, IFileStr, IFloat, IInt, IStr

from mtg_entropy import _version
from visualea_nodes.catalogue import NODES
from visualea_nodes.ports import PORTS

__name__ = "mtg_entropy"
__description__ = (
    "Where on a plant are the hidden states uncertain? Entropy profiles of hidden Markov trees."
)
__version__ = _version.__version__
__license__ = "MIT"
__authors__ = "The mtg-entropy developers"
__editable__ = False
__all__: list[str] = []

_INTERFACES = {
    "wire": None,
    "text": IStr,
    "flag": IBool,
    "dict": IDict,
    "file": IFileStr,
    "new file": IFileStr(save=True),
    "folder": IDirStr,
}


def _input(port: str) -> dict[str, Any]:
    kind, value, *_ = PORTS[port]
    help = PORTS[port].description
    if isinstance(kind, str):
        interface = _INTERFACES[kind]
    elif isinstance(kind, list):
        interface = IEnumStr(kind)
    else:
        interface = IInt(*kind) if isinstance(value, int) else IFloat(*kind, step=5)
    return {"name": port.partition(":")[0], "interface": interface, "value": value, "desc": help}


for _name, (_description, _inputs, _outputs) in NODES.items():
    _function, _has_figure = _name.replace(" ", "_"), _outputs.startswith("figure")
    globals()[_function] = Factory(
        name=_name,
        description=_description,
        category="visualisation" if _has_figure else "statistics",
        nodemodule="visualea_nodes.nodes",
        nodeclass=_function,
        inputs=list(map(_input, _inputs.split())),
        outputs=[
            {"name": port, "interface": IFileStr if port == "filename" else None}
            for port in _outputs.split()
        ],
        widgetmodule="node_window",
        widgetclass="NodeWindow",
        lazy=False,  # a file may have been edited; long work is remembered by its content instead
    )
    __all__.append(_function)
