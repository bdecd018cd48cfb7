"""The cylinders in a MATLAB file of TreeQSM, as a table."""

from __future__ import annotations

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mtg_entropy import limits
from mtg_entropy.errors import InputError, error_about, listing, warn, warn_about
from mtg_entropy.formats.files.sheet import Sheet
from mtg_entropy.formats.tables.table import Table, joined

# The variables of version 2.0, which later became the fields of `cylinder`.
_OLD_NAMES = {
    "Rad": "radius",
    "Len": "length",
    "Sta": "start",
    "Axe": "axis",
    "CPar": "parent",
    "CExt": "extension",
}
_COMPRESSED = 15


def is_mat(sheet: Sheet) -> bool:
    return sheet.binary is not None


def table_from_mat(sheet: Sheet) -> Table:
    name = sheet.doubts.name
    variables = _loaded(sheet.binary or b"", name)
    found = {key: models for key, x in variables.items() if any(models := list(_models(x)))}
    if _OLD_NAMES.keys() <= variables.keys():
        found["model of version 2.0"] = [
            {"cylinder": {new: variables[old] for old, new in _OLD_NAMES.items()}}
        ]
    if not found:
        raise error_about(
            name,
            f"is a MATLAB file with no TreeQSM model. It holds {listing(variables, 8)}.",
            "Save the variable QSM in it, or export the cylinders as text with save_model_text.",
        )
    # OptQSM has the best model of each tree, and OptQSMs all that had the best inputs.
    chosen = min(found, key=lambda key: (key.lower() != "optqsm", key.lower()[:3] != "opt"))
    if len(found) > 1:
        warn_about(name, f"holds models in {listing(found)}. Those of {chosen} are read.")
    numbered = dict(enumerate(found[chosen], 1))
    frames = {n: _cylinders(model, name) for n, model in numbered.items() if model}
    if empty := sorted(numbered.keys() - frames.keys()):
        warn(
            f"{chosen} has no cylinders for model {listing(empty)} of {len(numbered)}.",
            "TreeQSM leaves a model empty where it fails: run it again on that tree.",
            at=name,
        )
    if len(frames) > 1:
        warn(
            f"{chosen} holds {len(frames)} models, and each is taken for a plant.",
            "If some are of one tree, save only the best, as TreeQSM's select_optimum does.",
            at=name,
        )
    for n, frame in frames.items() if len(numbered) > 1 else ():
        frame.insert(0, "tree", n)
    frame = pd.concat(frames.values())
    return Table(
        sheet.doubts,
        {str(key): joined(column.to_numpy(float)) for key, column in frame.items()},
        np.zeros(len(frame), int),
        path=sheet.path.resolve(),
        remarks=(f"read as TreeQSM's {chosen}",),
    )


def _loaded(data: bytes, name: str) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        _check_size(data, name)
        with warnings.catch_warnings(action="ignore"):
            found = loadmat(io.BytesIO(data), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy raises many kinds
        raise error_about(
            name,
            f"cannot be read as a MATLAB file ({error}).",
            "Check that it was copied whole, or save it again with save(..., '-v7').",
        ) from None
    return {key: value for key, value in found.items() if not key.startswith("__")}


def _check_size(data: bytes, name: str) -> None:
    at, total, order = 128, 0, "<" if data[126:128] == b"IM" else ">"
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        rest, unpacker = data[at + 8 : (at := at + 8 + size)], zlib.decompressobj()
        while kind == _COMPRESSED and rest and not unpacker.eof:
            total, rest = total + len(unpacker.decompress(rest, 1 << 24)), unpacker.unconsumed_tail
            if total > limits.FILE_BYTES:
                raise error_about(
                    name,
                    f"unpacks to over the limit of {limits.FILE_BYTES >> 20:,} MB.",
                    "Save the variable QSM alone, without the point cloud.",
                )


def _models(value: Any) -> Iterator[dict[str, Any]]:
    """An empty one for each that has no cylinders."""
    for item in value if isinstance(value, list) or getattr(value, "dtype", "") == "O" else [value]:
        model = item if isinstance(item, dict) and "cylinder" in item else {"cylinder": item}
        fields = model["cylinder"]
        is_whole = isinstance(fields, dict) and {"radius", "parent"} <= fields.keys()
        yield model if is_whole and np.size(fields["radius"]) else {}


def _cylinders(model: dict[str, Any], name: str) -> pd.DataFrame:
    """With the values of the whole tree on every row."""
    fields = {key: np.asarray(x) for key, x in model["cylinder"].items() if _is_numbers(x)}
    n, columns = fields.get("radius", np.array([])).size, {}
    for key, values in fields.items():
        if values.dtype == np.float32:  # or 0.1 would be 0.10000000149
            values = values.astype(str).astype(float)
        if values.size == n:
            columns[key] = values.ravel()
        elif values.shape in ((n, 3), (3 * n,)):
            columns |= {f"{key}_{axis}": x for axis, x in zip("xyz", values.reshape(n, 3).T)}
    if not n or "parent" not in columns:
        raise InputError(
            "a model has no cylinders, or no parent for each.", "Run it again.", at=name
        )
    totals = model["treedata"] if isinstance(model.get("treedata"), dict) else {}
    shared = {f"tree_{key}": x for key, x in totals.items() if _is_numbers(x) and np.ndim(x) == 0}
    return pd.DataFrame({"cylinder": np.arange(1, n + 1)} | columns | shared)


def _is_numbers(value: Any) -> bool:
    is_plain = isinstance(value, int | float | np.generic | np.ndarray)
    return is_plain and np.asarray(value).dtype.kind in "biuf"
