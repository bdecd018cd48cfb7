"""What a botanist would call the vertices of a forest, as far as its files tell."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import counted
from mtg_entropy.forest.lookup import look_up
from mtg_entropy.forest.trees import Trees
from mtg_entropy.formats.mtg.flat_graph import SUCCESSOR, flatten
from mtg_entropy.formats.tables import column_names
from mtg_entropy.formats.tables.links import LinkedTable
from mtg_entropy.formats.values.columns import is_numeric


class Noun(NamedTuple):
    one: str
    several: str

    def counted(self, number: int) -> str:
        return counted(number, self.one, self.several)


SHOOT = Noun("shoot", "shoots")
_ANNUAL_SHOOT = Noun("annual shoot", "annual shoots")
_NODE = Noun("node", "nodes")
_AXIS = Noun("axis", "axes")
_SEGMENT = Noun("segment", "segments")
_CYLINDER = Noun("cylinder", "cylinders")
_YEAR = Noun("year", "years")
_POSITION = Noun("position", "positions")
# By a class at the finest scale, after the field's custom; or by a word in a heading.
_CLASSES = {"[EIMNF]|.*node|metamer|phytomer": _NODE, "S|segment": _SEGMENT}
_HEADINGS = {
    ".*(node|noeud|metamer|phytomer).*": _NODE,
    ".*(branch|axis|axe|root).*": _AXIS,
    ".*seg.*": _SEGMENT,
}


def unit_name(trees: Trees) -> Noun:
    if "merge" in trees.recipe:
        return _AXIS if trees.recipe["merge"] == "axes" else _SEGMENT
    if "within" in trees.recipe:
        return _NODE
    if "scale" in trees.recipe and trees.sources:
        return _in_an_mtg(trees)
    linked = trees.sources[0].linked if trees.sources else None
    if linked and trees.is_sequences and _is_yearly(linked):
        return _ANNUAL_SHOOT if trees.n_trees > 1 else _YEAR
    found = _in_a_table(linked, trees.recipe.get("group_by")) if linked else None
    return found or (_POSITION if trees.is_sequences else SHOOT)


def sequence_name(unit: Noun) -> Noun:
    """What a row of such units makes up."""
    return SHOOT if unit == _NODE else Noun("sequence", "sequences")


def is_in_years(unit: Noun) -> bool:
    return unit in (_ANNUAL_SHOOT, _YEAR)


def classes_of(trees: Trees) -> np.ndarray | None:
    """(n,) The class of each vertex of an MTG."""
    return look_up(trees, "class()") if "scale" in trees.recipe and trees.sources else None


def _in_an_mtg(trees: Trees) -> Noun:
    if "group_by" in trees.recipe:
        return _ANNUAL_SHOOT if trees.recipe["group_by"] == "index()" else SHOOT
    source = trees.sources[0]
    flat = flatten(source.graph)
    members = np.searchsorted(flat.ids, source.members)
    scale = flat.scale[members[0]]
    if scale < flat.scale.max():
        has_links = (trees.parent >= 0).any()
        return _AXIS if has_links and not (trees.edge == SUCCESSOR).any() else SHOOT
    main = pd.Series(flat.classes[members]).mode()[0]
    found = (noun for key, noun in _CLASSES.items() if re.fullmatch(key, main, re.I))
    return next(found, SHOOT) if scale > 2 or len(main) > 1 else SHOOT


def _in_a_table(linked: LinkedTable, group_by: str | None) -> Noun | None:
    if (
        not group_by
        and linked.roles.has_parents
        and column_names.cylinders(linked.table.columns)[0]
    ):
        return _CYLINDER
    if not group_by and column_names.matching(
        "node(rank|rang)|(rank|rang)node", linked.table.columns
    ):
        return _NODE
    heading = group_by or linked.roles.vertex or linked.roles.time or ""
    return next((x for key, x in _HEADINGS.items() if column_names.matching(key, [heading])), None)


def _is_yearly(linked: LinkedTable) -> bool:
    if not (time := linked.roles.time):
        return False
    if column_names.matching(column_names.YEAR, [time]):
        return True
    values = linked.table.values(time)
    return is_numeric(values) and np.nanmin(values) > 1800 and np.nanmax(values) < 2200
