"""A scanned plant as whole axes, or as segments from fork to fork.

The length of one cylinder is an artefact of its fit, and so is the child that a program takes for
its successor.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtg_entropy.errors import InputError, unknown
from mtg_entropy.forest import defaults
from mtg_entropy.forest.drawn_tree import drawn_tree_of
from mtg_entropy.forest.lengths import measured_lengths
from mtg_entropy.forest.measured_points import measured_points
from mtg_entropy.forest.units import Units
from mtg_entropy.formats.mtg.flat_graph import BRANCH, ROOT, SUCCESSOR, FlatGraph
from mtg_entropy.formats.tables import column_names
from mtg_entropy.options.declared import MERGED, Definition, ForestOptions
from mtg_entropy.runtime.parent_arrays import n_children, subtree_sums

_RADIUS = r"(cyl(inder)?)?radius(cyl)?[cm]?m?"
_BOTANICAL = r"(shoot|annualshoot|growthunit|gu|root)(id)?"
_OF_A_SKELETON = rf"{_RADIUS}|{column_names.BOOKKEEPING}|type|sectionid|weight"


def is_reconstruction(flat: FlatGraph) -> bool:
    """Cylinders with no column of shoots or roots; or a skeleton of points and radii alone."""
    names = list(flat.features)
    if flat.scale.max() != 2 or n_children(flat.parent).max() < 2:
        return False
    if column_names.matching(_BOTANICAL, names):
        return False
    if not column_names.cylinders(names).start:
        links = flat.linked.roles.columns if flat.linked else ()
        traits = [
            x for x in names if flat.features[x] and defaults.is_measure(x) and x not in links
        ]
        is_bare = len(column_names.matching(_OF_A_SKELETON, traits)) == len(traits)
        if not (is_bare and column_names.matching(_RADIUS, traits)):
            return False
    frame = drawn_tree_of(flat)
    try:
        return measured_points(frame, frame.numbers) is not None
    except InputError:
        return False


def merged_variables(flats: Sequence[FlatGraph], merge: str) -> dict[str, Definition]:
    """A radius mostly restates the wood that an axis carries. A segment has nothing else."""
    length = "length() if length() > 0" if any(map(_repeats_a_point, flats)) else "length()"
    if merge == "axes":
        return {"length": length, "laterals": "branches()"}
    radii = column_names.matching(f"{_RADIUS}|diameter", flats[0].features)[:1]
    return {"length": length, **{name: f"mean({name})" for name in radii}}


def _repeats_a_point(flat: FlatGraph) -> bool:
    """A piece without length is a slip of the program, and would rule out the lognormal law."""
    frame = drawn_tree_of(flat)
    if (points := measured_points(frame, frame.numbers)) is None:
        return False
    below = np.where(np.isnan(points.start), points.top[frame.parent], points.start)
    return bool((below == points.top).all(axis=1)[frame.parent >= 0].any())


def merged(units: Units, options: ForestOptions) -> Units:
    if options.merge not in MERGED:
        raise unknown("way to merge", options.merge, MERGED)
    for other in ("group_by", "relay", "within"):
        if getattr(options, other) is not None:
            flag = f"--{other.replace('_', '-')}"
            raise InputError(f"--merge cannot go with {flag}.", "Leave one of them out.")
    if not column_names.matching("root", units.flat.features):  # those were traced one by one
        units = replace(units, flat=_with_main_axes(units))
    parent = units.parent
    joins = units.edge == SUCCESSOR if options.merge == "axes" else n_children(parent)[parent] == 1
    return replace(units.joined(joins & (parent >= 0)), is_merged=True)


def _with_main_axes(units: Units) -> FlatGraph:
    """At a fork, the child that carries most length goes on; of equals, the file's successor."""
    parent = units.parent
    carried = subtree_sums(parent, np.nan_to_num(measured_lengths(units)))
    ranked = np.lexsort((units.edge, -carried.astype(np.float32)))  # past the noise of the sums
    _, firsts = np.unique(parent[ranked], return_index=True)
    own = np.full(len(parent), BRANCH)
    own[ranked[firsts]] = SUCCESSOR
    edge = units.flat.edge.copy()
    edge[units.basal] = np.where(parent < 0, ROOT, own)
    return replace(units.flat, edge=edge, has_found_edges=True)
