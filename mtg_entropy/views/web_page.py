"""Self-contained web pages. A user's text reaches them escaped, or as JSON."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Mapping
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from mtg_entropy.views.plots.figures import laid_out


def render(template: str, data: Mapping[str, Any], **context: Any) -> Iterator[str]:
    """The page in pieces. Its scripts find `data` as it is here, with typed arrays for NumPy's."""
    import jinja2

    arrays: list[np.ndarray] = []

    def set_aside(array: np.ndarray) -> dict[str, Any]:
        arrays.append(array)
        return {"packed": array.dtype.name, "number": len(arrays) - 1}

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("mtg_entropy.views"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["base64"] = lambda array: base64.b64encode(array.tobytes()).decode()
    pages.policies["json.dumps_kwargs"] = {
        "allow_nan": False,
        "separators": (",", ":"),
        "default": set_aside,
    }
    return pages.get_template(template).generate(data=data, arrays=arrays, **context)


def picture(figure: Figure) -> str:
    """The address of an SVG that lies inside the page. The same figure gives the same text."""
    with matplotlib.rc_context({"svg.hashsalt": "mtg-entropy"}), laid_out(figure):
        figure.savefig(stream := io.BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    figure.set_layout_engine(None)  # it is laid out now, if it is saved again
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
