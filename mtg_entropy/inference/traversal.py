"""The order in which the E-step visits the distinct subtrees and their values."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.inference.distinct_subtrees import Subtrees

END = 2**32 - 1


class Traversal(NamedTuple):
    """Densities have a row for each of K values, one for a missing value, and one a product.

    `links` opens with END. Then each of the D subtrees lists the rows whose product is the density
    of its root, END, its children, and END again. One stream serves both ways, and a compiler does
    not unroll such short loops when it cannot tell their length.
    """

    links: np.ndarray
    edge: np.ndarray  # (D,)
    follows: np.ndarray  # (D,) whether its only child is the one before it, which is not listed
    inlet: np.ndarray  # (D,) its row of messages: its own, or the spare D if only the next bears it
    copies: np.ndarray  # (D,)
    roots: np.ndarray
    products: np.ndarray  # (R, V) rows of values that recur, and are worth multiplying once
    occurrences: np.ndarray  # (K,)


def traversal_of_subtrees(
    subtrees: Subtrees, codes: np.ndarray, occurrences: np.ndarray
) -> Traversal:
    """`codes` has the V values of each distinct row, from 0 to K."""
    row, edge, start, children, copies = subtrees
    if codes.shape[1] > 1 and 3 * len(codes) < len(row):
        products, codes = codes, row[:, None] + len(occurrences) + 1
    else:
        products, codes = codes[:0], codes[row]
    (D, C), sizes = codes.shape, start[1:] - start[:-1]
    follows = (sizes == 1) & (np.append(children, -2)[start[:-1]] == np.arange(-1, D - 1))
    children, sizes = children[~follows.repeat(sizes)], sizes - follows
    before = np.arange(D) * (C + 2) + 1
    links = np.full(D * (C + 2) + len(children) + 1, END, np.uint32)
    links[(before + sizes.cumsum() - sizes)[:, None] + np.arange(C)] = codes
    links[(before + C + 1).repeat(sizes) + np.arange(len(children))] = children
    is_fed = edge == 0
    is_fed[children] = True
    inlet = np.where(is_fed, np.arange(D), D).astype(np.uint32)
    edge, products = edge.astype(np.uint32), products.astype(np.uint32)
    return Traversal(
        links=links,
        edge=edge,
        follows=follows,
        inlet=inlet,
        copies=copies,
        roots=np.flatnonzero(edge == 0),
        products=products,
        occurrences=occurrences,
    )
