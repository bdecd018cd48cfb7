"""Which units a graph gives: merged by `group_by`, kept by `where`, and linked as asked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import error_about
from mtg_entropy.forest.expression_parser import parse_condition
from mtg_entropy.forest.expression_values import holds, term_values
from mtg_entropy.forest.source import place
from mtg_entropy.forest.units import Units
from mtg_entropy.forest.within import cut_within
from mtg_entropy.formats.mtg.flat_graph import BRANCH
from mtg_entropy.options.declared import Definition, ForestOptions
from mtg_entropy.runtime.parent_arrays import (
    n_children,
    parents_first,
    path_sums,
    roots_of,
    take_rows,
)


class Links(NamedTuple):
    rows: np.ndarray  # the units that are kept, parents first
    parent: np.ndarray  # by unit, as is the edge
    edge: np.ndarray


def links_of(units: Units, rows: np.ndarray, options: ForestOptions) -> Links:
    parent = units.parent
    if options.within is not None:
        rows, parent = cut_within(units, rows, options.within)
    if options.axes:
        units.doubt_the_edges("axes")
        parent = np.where(units.edge == BRANCH, -1, parent)
    links = Links(rows, parent, units.edge)
    return _reversed(links, units) if options.reverse else links


def _reversed(links: Links, units: Units) -> Links:
    """The sequences keep their order. Each link keeps its type."""
    rows, flat = links.rows, units.flat
    parent, _ = take_rows(links.parent, rows)
    if len(forks := units.basal[rows[n_children(parent) > 1]]):
        at = forks[0]
        raise error_about(
            place(flat.name, flat.lines[at], flat.ids[at], flat.labels[at]),
            "has several children, and only sequences can be reversed.",
            "Cut the plants with --axes, or take the components of each shoot with --within.",
        )
    children = rows[parent >= 0]
    backward, edge = np.full_like(links.parent, -1), links.edge.copy()
    backward[links.parent[children]] = children
    edge[links.parent[children]] = links.edge[children]
    order = np.lexsort((-np.arange(len(rows)), roots_of(parent)))
    return Links(rows[order], backward, edge)


def kept_rows(units: Units, where: Definition | None) -> np.ndarray:
    order = parents_first(units.parent)
    if where is None:
        return order
    keep = kept_of_classes if _asks_for_classes(units, where) else _kept
    return order[keep(units.parent, holds(units, where))[order]]


def kept_of_classes(parent: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """Where no root is of those classes, the old wood that bears them is passed over."""
    if is_wanted[parent < 0].any():
        return _kept(parent, is_wanted)
    is_below = path_sums(parent, is_wanted.astype(int)) == 0
    return _kept(parent, is_wanted | is_below) & ~is_below


def _kept(parent: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """What grows from a vertex goes with it."""
    return path_sums(parent, (~is_wanted).astype(int)) == 0


def _asks_for_classes(units: Units, where: Definition) -> bool:
    if not isinstance(where, str):
        return False
    condition = parse_condition(where, units.flat.features)
    return condition.term.function == "is" and not (condition.is_negated or condition.compare)


def why_empty(units: Units, where: Definition | None) -> str:
    cause = "it is false at every root"
    if isinstance(where, str):
        subject = parse_condition(where, units.flat.features).term
        if pd.isna(term_values(units, subject)[units.parent < 0]).all():
            cause = f"no root has a value for {subject.text}"
    return f"the condition {where!r} leaves no vertex, because {cause}"
