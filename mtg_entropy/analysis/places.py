"""Where each vertex stands in time and on its plant, as far as the files tell."""

from __future__ import annotations

import numpy as np

from mtg_entropy.advice.record_features import clocks, year_of_shoots
from mtg_entropy.forest.trees import Trees

ORDER, RANK = "Branching order", "Rank along the axis"


def places_of(trees: Trees) -> dict[str, np.ndarray]:
    """Under their titles: the year, the order and the rank, where they vary and differ."""
    year = _year(trees)
    if any(np.ptp(years - trees.ranks) == 0 for years in year.values()):
        return year
    return year | {x: v for x, v in ((ORDER, trees.orders), (RANK, trees.ranks)) if np.ptp(v)}


def _year(trees: Trees) -> dict[str, np.ndarray]:
    """Under its title; or nothing, where the files do not tell it."""
    if not (found := year_of_shoots(trees)) or len(np.unique(found[1][found[1] == found[1]])) < 2:
        return {}
    clock, years = found
    if 90 <= np.nanmax(years) <= 99 and not (abs(years - 50) < 20).any():  # 99 comes before 00
        years = years + np.where(years < 50, 2000, 1900)
    is_said = clock.lower() == "year" or clock not in clocks(trees)  # a column that merely counts
    return {clock if is_said else f"Year, by {clock}": years}
