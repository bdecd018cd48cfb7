"""Which component bears each branch of a coarser scale."""

from __future__ import annotations

import numpy as np

from mtg_entropy.formats.mtg.flat_graph import BRANCH, Skeleton


def laterals(skeleton: Skeleton, scale: int, finer: int) -> tuple[np.ndarray, np.ndarray]:
    """The branches of a scale, and the position that bears each, at the `finer` one or below."""
    bearer, holder = skeleton.origin.copy(), np.append(skeleton.at_scale(scale), -1)
    # A graph of openalea.mtg tells only by the links of the components.
    opens = np.flatnonzero(
        (skeleton.scale == finer)
        & (skeleton.parent >= 0)
        & (holder[:-1] != holder[skeleton.parent])
    )
    bearer[holder[opens[::-1]]] = skeleton.parent[opens[::-1]]
    borne = np.flatnonzero((skeleton.scale == scale) & (skeleton.edge == BRANCH))
    borne = borne[skeleton.scale[bearer[borne]] >= finer]
    return borne, bearer[borne]
