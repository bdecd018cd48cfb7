"""A model as the JSON of its file."""

from __future__ import annotations

import json
from typing import Any

from mtg_entropy.model.parts import Parts

FORMAT, VERSION = "mtg-entropy-model", 1


def document_of(model: Parts) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "initial": model.matrices[0, 0].tolist(),
        "transition": model.kinds.shown(model.matrices.tolist()),
        "emissions": {name: law._document() for name, law in model.emissions.items()},
        **({"source": model.source} if model.source else {}),
        **({"match_variables": "by_position"} if model.is_positional else {}),
    }


def as_json(value: Any, indent: str = "") -> str:
    """JSON with each row of numbers on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        items = [f"{inner}{as_json(key)}: {as_json(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + as_json(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False, ensure_ascii=False)
