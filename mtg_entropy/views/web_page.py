"""Self-contained web pages. A user's text reaches them escaped, or as JSON."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from mtg_entropy.forest.source import vertex_name
from mtg_entropy.formats.values.columns import is_numeric
from mtg_entropy.views.colors import GREY, Coloring
from mtg_entropy.views.geometry.plant_grid import Label, arranged, pages_of
from mtg_entropy.views.geometry.segments import Segments
from mtg_entropy.views.plots.plant import AZIMUTH, ELEVATION, projection

_PAGE, _MOST_PAGES = 12, 60  # plants on a page; pages


def render(template: str, **context: Any) -> str:
    import jinja2
    from plotly.offline import get_plotlyjs

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("mtg_entropy.views"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    return pages.get_template(template).render(plotly=get_plotlyjs(), **context)


def packed(array: np.ndarray, kind: str = "f4") -> dict[str, str]:
    """An array that the page unpacks: a quarter of the size of its digits."""
    with np.errstate(over="ignore"):
        content = np.ascontiguousarray(array, f"<{kind}").tobytes()
    return {"packed": kind, "bytes": base64.b64encode(content).decode()}


def picture(figure: Figure) -> str:
    """The address of an SVG that lies inside the page. The same figure gives the same text."""
    with matplotlib.rc_context({"svg.hashsalt": "mtg-entropy"}):
        figure.savefig(stream := io.BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    figure.set_layout_engine(None)  # it is laid out now, if it is saved again
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def viewer_data(
    segments: Segments,
    rows: np.ndarray | None,
    colorings: Mapping[str, Coloring],
    azimuth: float = AZIMUTH,
    elevation: float = ELEVATION,
) -> dict[str, Any]:
    """`rows` gives each segment's row in the colourings, or -1; None if they go by segment."""
    rows = np.arange(len(segments.start)) if rows is None else rows
    segments, labels, _ = arranged(segments, projection(azimuth, elevation))
    centre = segments.start.mean(axis=0)  # surveyed coordinates are too large for four bytes
    groups = segments.plant_groups or [""] * len(segments.plant_names)
    return {
        "segments": {
            "start": packed(segments.start - centre),
            "end": packed(segments.end - centre),
            "startRadius": packed(segments.start_radius),
            "endRadius": packed(segments.end_radius),
            "plant": packed(segments.plant, "i4"),
            "row": packed(rows, "i4"),
        },
        "plants": [
            {"number": int(number), "name": segments.plant_names[number], "group": groups[number]}
            for number in np.unique(segments.plant)
        ],
        "pages": _pages(segments, projection(azimuth, elevation), centre),
        "plantLabels": _labels(labels, centre),
        "leastRadius": [float(segments.least_radius), *_least_radii(segments)],
        "view": projection(azimuth, elevation).T.tolist(),
        "notes": " ".join(segments.notes),
        "grey": to_hex(GREY),
        "colorings": [{"name": name} | _coloring(coloring) for name, coloring in colorings.items()],
    }


def _labels(labels: list[Label], centre: np.ndarray) -> list[Any]:
    return [[text, (point - centre).tolist(), is_heading] for text, point, is_heading in labels]


def _pages(segments: Segments, view: np.ndarray, centre: np.ndarray) -> list[dict[str, Any]]:
    """A few plants of each group at a time, with how far each moves from its place among all."""
    page, found = pages_of(segments, _PAGE)[segments.plant], []
    for number in np.unique(page)[:_MOST_PAGES] if np.ptp(page) else ():
        some = replace(segments.take(page == number), is_spread=True)
        moved, labels, _ = arranged(some, view, aspect=2.3)
        plants, first = np.unique(some.plant, return_index=True)
        shifts = dict(zip(plants.tolist(), (moved.start - some.start)[first].tolist()))
        found.append(
            {"shifts": shifts, "labels": _labels(labels, centre), "least": moved.least_radius}
        )
    return found


def _least_radii(segments: Segments) -> list[float]:
    """For each plant shown alone. With very many, the page falls back on a share of the whole."""
    numbers = np.unique(segments.plant)
    return (
        [segments.take(segments.plant == n).least_radius for n in numbers]
        if len(numbers) <= 200
        else []
    )


def _coloring(coloring: Coloring) -> dict[str, Any]:
    found = {
        "title": coloring.title,
        "rgb": packed(coloring.bytes, "u1"),
        "swelling": packed(np.rint(coloring.swelling * 50), "u1"),
        "legend": [[name, to_hex(color)] for name, color in coloring.legend[:30]],
    }
    if coloring.colormap is None:
        return found
    return found | {
        "limits": coloring.limits,
        "ramp": list(map(to_hex, coloring.colormap(np.linspace(0, 1, 17)))),
    }


def vertex_data(
    ids: np.ndarray, labels: np.ndarray, lines: np.ndarray, fields: Mapping[str, np.ndarray]
) -> dict[str, Any]:
    """What the tooltip tells of each row."""
    return {
        "ids": list(map(vertex_name, ids)),
        "labels": labels.tolist(),
        "lines": packed(lines, "i4"),
        "fields": [
            [name, packed(x) if is_numeric(x) else [v if isinstance(v, str) else None for v in x]]
            for name, x in fields.items()
        ],
    }
