"""Sympodial axes: a unit that ends, as in a flower, is continued by one of its branches."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from mtg_entropy.errors import counted
from mtg_entropy.forest.expression_values import holds
from mtg_entropy.forest.units import Units
from mtg_entropy.formats.mtg.flat_graph import BRANCH, SUCCESSOR, FlatGraph
from mtg_entropy.options.declared import Definition, ForestOptions
from mtg_entropy.runtime.parent_arrays import n_children, subtree_sums

_ENOUGH = 10  # branches, to speak of a class


def relays_of(units: Units, relay: Definition | None) -> np.ndarray:
    """Their positions. Of several branches, it is the first that carries most units."""
    if relay is None:
        return np.zeros(0, int)
    units.doubt_the_edges("relay")
    parent = units.parent
    is_relayed = holds(units, relay) & _ends_an_axis(units)
    branches = np.flatnonzero((parent >= 0) & (units.edge == BRANCH) & is_relayed[parent])
    carried = subtree_sums(parent, np.ones(len(parent)))[branches]
    branches = branches[np.argsort(-carried, kind="stable")]
    _, firsts = np.unique(parent[branches], return_index=True)
    return units.basal[branches[firsts]]


def with_relays(flat: FlatGraph, relays: np.ndarray) -> FlatGraph:
    """Each becomes a successor, and so do the components that open it. The graph is untouched."""
    if not len(relays):
        return flat
    holder = np.append(flat.at_scale(int(flat.scale[relays[0]])), -1)
    opens = np.isin(holder[:-1], relays) & (holder[:-1] != holder[flat.parent])
    return replace(flat, edge=np.where(opens & (flat.edge == BRANCH), SUCCESSOR, flat.edge))


def _ends_an_axis(units: Units) -> np.ndarray:
    return n_children(np.where(units.edge == SUCCESSOR, units.parent, -1)) == 0


class Convention(NamedTuple):
    """What one file has to say about relays."""

    n_relays: int
    branches: pd.DataFrame | None  # the class of each one's `bearer`, and whether it `could_relay`

    @classmethod
    def of(cls, units: Units, groups: np.ndarray | None, n_relays: int) -> Convention:
        """`units` are not yet grouped, and `groups` has the value of `group_by` for each."""
        if groups is None or units.flat.linked:
            return cls(n_relays, None)
        borne = np.flatnonzero((units.edge == BRANCH) & (units.parent >= 0))
        bearers = units.parent[borne]
        codes, _ = pd.factorize(groups)
        is_same = (codes[borne] >= 0) & (codes[borne] == codes[bearers])
        branches = {
            "could_relay": is_same & _ends_an_axis(units)[bearers],
            "bearer": units.flat.classes[units.basal[bearers]],
        }
        return cls(n_relays, pd.DataFrame(branches))


def convention_in_words(files: list[Convention], options: ForestOptions) -> list[str]:
    """Which is in force, and how to get the other; nothing where there seems to be no choice."""
    if options.relay is not None:
        relays = counted(sum(x.n_relays for x in files), "branch", "branches")
        return [
            f"With --relay, {relays} took the place of a successor. Without it, each starts "
            "an axis of its own."
        ]
    if not (branches := [x.branches for x in files if x.branches is not None]):
        return []
    by_class = pd.concat(branches).groupby("bearer")["could_relay"]
    counts = by_class.agg(["sum", "size"])
    counts = counts[(counts["sum"] >= _ENOUGH) & (2 * counts["sum"] > counts["size"])]
    if counts.empty:
        return []
    classes = ",".join(counts.index)
    shared = options.group_by if isinstance(options.group_by, str) else "group"
    return [
        f"{counts['sum'].sum():,} of the {counts['size'].sum():,} branches on {classes} have the "
        f"same {shared} as a bearer that has no successor. They count as shoots of their own. To "
        f'join the main one to its bearer, as a sympodial shoot, add --relay "is({classes})".'
    ]
