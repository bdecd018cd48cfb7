"""What all Matplotlib figures share. None of them needs a display."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mtg_entropy.errors import unknown
from mtg_entropy.formats.files.atomic_file import replacing
from mtg_entropy.formats.files.encodings import PathLike

FIGURE_FORMATS = (".png", ".svg", ".pdf")
DPI = 200  # in the folder of results
INK, FAINT = "#222222", "#777777"
_is_detached = ContextVar("is_detached", default=False)


@contextmanager
def detached() -> Iterator[None]:
    """Figures made in this block are unknown to pyplot: no window, and nothing to close."""
    token = _is_detached.set(True)
    try:
        yield
    finally:
        _is_detached.reset(token)


class _ShownOnce(Figure):
    """A notebook shows a cell's last value, and then every figure that pyplot still holds."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from matplotlib import pyplot

        if "inline" in pyplot.get_backend():
            pyplot.close(self)
        return {}  # the picture itself comes from the usual formatters


def new_figure(width: float, height: float, is_fitted: bool = True) -> Figure:
    """Fitting many panels to their labels is slow, so a regular grid may do without."""
    layout: Any = "constrained" if is_fitted else None
    if _is_detached.get():
        return Figure((width, height), layout=layout)
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout=layout, FigureClass=_ShownOnce)


def figure_of(ax: Axes) -> Figure:
    figure: Any = ax.figure
    return figure.figure  # of a subfigure too


def literal(text: object, most: int = 40) -> str:
    """A user's text, shortened, and with no dollar sign left to open a formula."""
    text = str(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


def tidy(ax: Axes, ylabel: str = "") -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="#e8e8e8")
    ax.set_axisbelow(True)
    ax.set_ylabel(ylabel)


def legend_beside(ax: Axes, **options: Any) -> None:
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9, **options)


@contextmanager
def laid_out(figure: Figure) -> Iterator[None]:
    """Matplotlib would draw all of a figure to find its layout, and then again to save it."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    try:
        yield
    finally:
        figure.set_layout_engine(engine)


def save_figure(figure: Figure, path: PathLike, dpi: int = DPI) -> None:
    if (suffix := Path(path).suffix.lower()) not in FIGURE_FORMATS:
        raise unknown("format", suffix, FIGURE_FORMATS, str(path))
    with replacing(path) as draft, laid_out(figure):
        figure.savefig(draft, dpi=dpi, facecolor="white")
