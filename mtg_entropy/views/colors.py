"""From values to colours, the same in every figure, page and scene."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.colors import Colormap, LinearSegmentedColormap, hsv_to_rgb, to_rgb

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.forest.dates import observations
from mtg_entropy.formats.mtg.flat_graph import EDGE_TYPES, FlatGraph
from mtg_entropy.formats.values.columns import as_column, is_numeric, is_whole, plain
from mtg_entropy.formats.values.names import labelled, names_of

Limits = Sequence[float] | Literal["shared"] | None

GREY = to_rgb("#b2b2b2")
# It never passes through grey, which is kept for missing values.
BLUE_TO_RED = LinearSegmentedColormap.from_list(
    "blue_red", ["#2440a8", "#2fa3dc", "#f2cf2a", "#f57d1c", "#d0101f"]
)
PALETTES = {
    # Okabe and Ito's eight, then four of Paul Tol's, all made for colour-blind readers.
    "safe": [
        *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000"),
        *("#882255", "#332288", "#999933", "#44aa99"),
    ],
    "paper": ["#00a000", "#ff0000", "#0000ff", "#ffe000", "#ff00ff", "#00d0d0"],
}
TITLES = {
    "conditional_entropy": "Entropy given the parent (nats)",
    "marginal_entropy": "Marginal entropy (nats)",
    "children_entropy": "Entropy given the children (nats)",
    "model_entropy": "Model entropy (nats)",
    "viterbi_state": "Viterbi state",
    "misfit_in": "Unlike its state, in",
    "rival_state": "State that a half of the data gives instead",
}
_DOUBTS = tuple(name for name in TITLES if name.endswith("entropy"))
_ENTROPIES = _DOUBTS[:3]  # the paper's, which can share a scale


@dataclass(frozen=True, eq=False)
class Coloring:
    """A colour for each value, and the key: a colormap with its limits, or a legend."""

    title: str
    values: np.ndarray
    colors: np.ndarray  # (few, 3) from 0 to 1
    codes: np.ndarray  # which of them each value has, or -1 for grey
    colormap: Colormap | None = None
    limits: tuple[float, float] = (0, 1)
    legend: tuple[tuple[str, tuple[float, float, float]], ...] = ()
    is_doubt: bool = False
    shortness: np.ndarray | None = None  # from 0 to 1, where short shoots must not vanish
    marks: np.ndarray | None = None  # a number for each misfit, which gets a ring; else -1
    lacking: str = "no value"  # what grey means

    @property
    def swelling(self) -> np.ndarray:
        """By how much the least width grows, for what a large crown would hide."""
        if self.is_doubt:
            low, high = self.limits
            return 1 + 2 * np.clip((np.nan_to_num(self.values) - low) / (high - low), 0, 1)
        return np.ones(len(self.values)) if self.shortness is None else 1 + 0.9 * self.shortness

    @property
    def swelling_in_words(self) -> str:
        if self.is_doubt:
            return "Doubtful twigs are drawn thicker."
        return "" if self.shortness is None else "Among the states, short shoots are drawn thicker."

    def take(self, rows: np.ndarray) -> Coloring:
        """Row -1 has no value."""
        values = np.append(self.values, np.nan)[rows]
        codes = np.append(self.codes, -1)[rows]
        shortness = None if self.shortness is None else np.append(self.shortness, 0)[rows]
        marks = None if self.marks is None else np.append(self.marks, -1)[rows]
        return replace(self, values=values, codes=codes, shortness=shortness, marks=marks)

    @property
    def rgb(self) -> np.ndarray:
        return np.vstack([self.colors, GREY])[self.codes]

    @property
    def bytes(self) -> np.ndarray:
        return np.rint(self.rgb * 255).astype(np.uint8)


def state_colors(n_states: int, palette: str = "safe") -> np.ndarray:
    """(n_states, 3) A state's colour depends on its number alone."""
    if palette not in PALETTES:
        raise unknown("palette", palette, PALETTES)
    listed = [to_rgb(color) for color in PALETTES[palette]]
    further = [hsv_to_rgb((i * 0.381966 % 1, 0.7, 0.85)) for i in range(len(listed), n_states)]
    return np.array([*listed, *further])[:n_states]


def color_values(
    name: str,
    values: np.ndarray,
    colormap: str | Colormap | None = None,
    limits: Sequence[float] | None = None,
    palette: str = "safe",
    state_names: Sequence[str] = (),
) -> Coloring:
    """States and text get a palette; other numbers, a colormap."""
    title, missing = (
        TITLES.get(name, name.replace("_without_effects", " without effects")),
        pd.isna(values),
    )
    scale, _ = _colormap(colormap), state_colors(1, palette)
    is_state = name.lower().endswith("state") and is_numeric(values) and is_whole(values)
    is_state = is_state and bool(((values[~missing] >= 0) & (values[~missing] < 1000)).all())
    if is_state or not is_numeric(values):
        codes, names = pd.factorize(values, sort=True)
        numbers = names.astype(int) if is_state else np.arange(len(names))
        colors = state_colors(numbers.max(initial=0) + 1, palette)[numbers]
        labels = dict(enumerate(labelled(state_names) if is_state else ()))
        legend = tuple((labels.get(x, str(plain(x))), tuple(c)) for x, c in zip(names, colors))
        return Coloring(title, values, colors, codes, legend=legend)
    low, high = _limits(name, values, limits)
    steps = np.clip((np.nan_to_num(values) - low) / (high - low), 0, 1) * scale.N
    return Coloring(
        title=title,
        values=values,
        colors=scale(np.arange(scale.N))[:, :3],
        codes=np.where(missing, -1, steps.clip(max=scale.N - 1)).astype(np.int32),
        colormap=scale,
        limits=(low, high),
        is_doubt=name.endswith(_DOUBTS),
    )


def color_property(
    flat: FlatGraph, name: str, colormap: str | Colormap | None, limits: Limits, palette: str
) -> Coloring:
    """A colour for every position. Components take that of the shoot that they belong to."""
    values, lender = lent_values(flat, name)
    if isinstance(limits, str):
        if limits != "shared" or not name.endswith(_ENTROPIES):
            raise InputError(
                'limits must be two numbers, or "shared" for one of the three entropies.'
            )
        prefix = next(name.removesuffix(e) for e in _ENTROPIES if name.endswith(e))
        kin = [prefix + other for other in _ENTROPIES if prefix + other in flat.features]
        limits = _limits(name, np.concatenate([_by_position(flat, other) for other in kin]), None)
    if pd.isna(values).all():
        raise InputError(f"{name} has no values.", "Choose another property.", at=flat.name)
    names = names_of(flat.features.get(name, {}))
    return color_values(name, values, colormap, limits, palette, names).take(lender)


def lent_values(flat: FlatGraph, name: str) -> tuple[np.ndarray, np.ndarray]:
    """By position: its own value, and the position whose value it shows, or -1."""
    values = _by_position(flat, name)
    has_value = ~pd.isna(values)
    # A shoot without a value stays grey, even if its plant has one.
    main_scale = np.bincount(flat.scale[has_value], minlength=1).argmax()
    lender = np.where(has_value, np.arange(len(values)), -1)
    for scale in range(main_scale + 1, flat.scale.max() + 1):
        borrows = (flat.scale == scale) & ~has_value
        lender[borrows] = lender[flat.complex[borrows]]
    return values, lender


def _by_position(flat: FlatGraph, name: str) -> np.ndarray:
    if name not in flat.features:
        built_in = {"label": flat.labels, "class": flat.classes}
        built_in["edge_type"] = np.array(EDGE_TYPES, object)[flat.edge]
        if name in built_in:
            return np.array([text or None for text in built_in[name]], object)
        error = unknown("property", name, [*flat.features, *built_in], flat.name)
        if name in TITLES:
            hint = "An analysis writes it: use annotated.mtg, or call write_to(g) first."
            raise InputError(error.cause, f"{error.remedy}\n{hint}", at=flat.name)
        raise error
    positions, values = observations(flat, name, "last")
    column = as_column(values)
    found = np.full(len(flat.ids), np.nan if is_numeric(column) else None)
    found[positions] = column
    return found


def _colormap(colormap: str | Colormap | None) -> Colormap:
    if isinstance(colormap, Colormap):
        return colormap
    if colormap in (None, BLUE_TO_RED.name):
        return BLUE_TO_RED
    if colormap not in matplotlib.colormaps:
        raise unknown("colormap", colormap, [BLUE_TO_RED.name, *matplotlib.colormaps])
    return matplotlib.colormaps[colormap]


def _limits(name: str, values: np.ndarray, given: Any) -> tuple[float, float]:
    if given is not None:
        try:
            low, high = map(float, given)
        except (TypeError, ValueError):
            low = high = 0
        if not -1e100 <= low < high <= 1e100:
            raise InputError(
                f"limits must be two numbers, the lower first, within ±1e100; not {given!r}."
            )
        return low, high
    finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    if name.endswith(("entropy", "information")) and finite.min() >= 0:
        return 0.0, max(float(finite.max()), 0.05)  # so that mere rounding never shows as red
    return float(finite.min()), float(finite.max() if np.ptp(finite) else finite.max() + 1)
