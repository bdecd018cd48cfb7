"""Formats that we do not read, refused by name. As text, they would pass for tables."""

from __future__ import annotations

import pickletools
import re
from itertools import islice
from pathlib import Path

from mtg_entropy.errors import InputError, error_about

_TO_TABLE = "Save its table as CSV"
_CLOUD = (
    "It has no links: make cylinders of it with TreeQSM, SimpleForest or aRchi, and give their "
    "table. To colour the cloud, give it to `view` after --cloud"
)
_PICKLE = (
    "a Python pickle, which we never open since it can run any code",
    "If you trust it, load it in Python, and pass the graph or the values",
)
_BY_BYTES = {
    rb"\x80[\x02-\x05]": _PICKLE,
    rb"MATLAB 7\.3 MAT-file": (
        "a MATLAB 7.3 file",
        "Load it in MATLAB, and save it again with save('tree.mat', 'QSM', '-v7')",
    ),
    rb"Octave-1|# Created by Octave": (
        "a file in Octave's own format",
        "Load it, and save it again with save('-v7', 'tree.mat', 'QSM')",
    ),
    rb"LASF": ("a LAS point cloud", _CLOUD),
    rb"ASTM-E57": ("an E57 point cloud", _CLOUD),
    rb"ply\s+format": ("a PLY point cloud or mesh", _CLOUD),
    rb"# \.PCD|VERSION \S+\s+FIELDS": ("a PCD point cloud", _CLOUD),
    rb"glTF[\x01\x02]|(#.*\n|\s|[og] .*\n|mtllib .*\n){0,50}+(v( +[-\d.eE]+){3,6}\s+){3}": (
        "a mesh",
        "It has no links: give the MTG or the table that it was made from",
    ),
    rb"\x89HDF": ("an HDF5 file", _TO_TABLE),
    rb"PAR1\x15|ARROW1": ("a Parquet or Arrow file", "Read it with pandas, and pass the DataFrame"),
    rb"\x93NUMPY": ("a NumPy file", "Read it with numpy.load, and pass the array"),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|RD[XA]\d\n": (
        "compressed, or a file of R",
        "Unpack it, or save its table with write.csv",
    ),
}
_BY_ROOT = {
    "opf": ("OPF", "Convert it to an MTG with PlantGeom.jl and MultiScaleTreeGraph.jl"),
    "html": ("a web page", "If you downloaded it, ask for the raw file"),
}


def refuse_foreign(data: bytes, path: Path) -> None:
    for pattern, (kind, remedy) in _BY_BYTES.items():
        if re.match(pattern, data[:4000]):
            raise _refusal(path, kind, remedy)
    if data.endswith(b".") and _is_old_pickle(data):
        raise _refusal(path, *_PICKLE)


def _is_old_pickle(data: bytes) -> bool:
    """Those have no mark. Their instructions are only listed here, and not run."""
    try:
        places = [at for *_, at in islice(pickletools.genops(data), 500)]
    except ValueError:
        return False
    return len(places) == 500 or (len(places) > 2 and places[-1] == len(data) - 1)


def xml_root(text: str) -> str | None:
    """The name of its first element, if it is XML."""
    opening = r"(?s)(?:<\?.*?\?>\s*|<!DOCTYPE[^[>]*\[.*?\]\s*>\s*|<!.*?>\s*)*+"
    root = re.match(rf"{opening}<(?:\w+:)?([A-Za-z]\w*)(?:\s[^<>]*)?/?>", text[:20_000].lstrip())
    return root[1].lower() if root else None


def refuse_foreign_text(text: str, path: Path) -> None:
    head = text[:20_000].lstrip()
    if (root := xml_root(text)) not in (None, "rsml"):
        other = "XML", f"{_TO_TABLE}, with a column of parents"
        raise _refusal(path, *_BY_ROOT.get(str(root), other))
    if re.match(r'(\[\s*)?\{\s*"|\[\s*\[', head):
        raise _refusal(path, "JSON", f"A model goes after --model. Otherwise: {_TO_TABLE.lower()}")
    is_cloud = path.suffix.lower() in (".xyz", ".pts", ".ptx", ".asc", ".xyzrgb")
    if re.match(r"(?i)//\s*x\W+y\W+z", head) or (is_cloud and re.match(r"[-\d.,\s]{20}", head)):
        raise point_cloud(str(path))


def point_cloud(name: str, otherwise: str = "") -> InputError:
    return _refusal(name, "a point cloud", f"{_CLOUD}. {otherwise}" if otherwise else _CLOUD)


def _refusal(path: Path | str, kind: str, remedy: str) -> InputError:
    return error_about(path, f"is {kind}, and not an MTG or a table.", f"{remedy}.")
