"""The distinct subtrees of a forest.

The upward pass depends only on a subtree's shape and values, and the downward pass is linear in
what comes from the parent. EM can therefore visit each distinct subtree once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mtg_entropy.runtime.compiling.kernel import inline, kernel

_STRETCH = 2048  # subtrees whose work arrays fit in the processor's cache


class Subtrees(NamedTuple):
    """D distinct subtrees, each after its children."""

    row: np.ndarray  # (D,) the row of values of its root
    edge: np.ndarray  # (D,) the kind of edge that leads to it
    start: np.ndarray  # (D + 1,) its children are children[start[d] : start[d + 1]]
    children: np.ndarray
    copies: np.ndarray  # (D,) how often it occurs


def children_of(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`start` and `children`: those of u are children[start[u] : start[u + 1]]."""
    sizes = np.bincount(parent + 1, minlength=len(parent) + 1)
    return sizes.cumsum() - sizes[0], np.argsort(parent, kind="stable")[sizes[0] :]


def distinct_rows(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An example of each distinct row of integers, and each row's place among those."""
    n, size = codes.shape
    return _kinds(np.zeros(n, np.int64), np.arange(n + 1) * size, codes.ravel(), False)[:2]


def distinct_subtrees(parent: np.ndarray, edge: np.ndarray, row: np.ndarray) -> Subtrees:
    start, children = children_of(parent)
    first, kind, height = _kinds(row * (edge.max() + 1) + edge, start, children, True)
    # Subtrees of one height do not wait for one another, so the processor overlaps them. Those
    # with as many children come together, so it guesses the loops.
    kinds, sizes = np.arange(len(first)), (start[1:] - start[:-1])[first]
    order = np.lexsort((sizes, height, kinds // _STRETCH))
    first, sizes, place = first[order], sizes[order], np.empty(len(first), np.uint32)
    place[order] = kinds
    ends = np.zeros(len(first) + 1, np.int64)
    sizes.cumsum(out=ends[1:])
    taken = np.arange(ends[-1]) + (start[first] - ends[:-1]).repeat(sizes)
    copies = np.bincount(kind)[order].astype(float)
    return Subtrees(
        row=row[first], edge=edge[first], start=ends, children=place[children[taken]], copies=copies
    )


def _kinds(
    key: np.ndarray, start: np.ndarray, items: np.ndarray, are_children: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An example of each kind, the kind of each list, and the height of each kind."""
    kind, height = np.empty((2, len(key)), np.int64)
    table = np.full(2 << len(key).bit_length(), -1)
    example = np.empty(_classify(key, start, items, are_children, kind, height, table), np.int64)
    example[kind] = np.arange(len(kind))
    return example, kind, height[: len(example)]


@kernel
def _classify(
    key: np.ndarray,
    start: np.ndarray,
    items: np.ndarray,
    are_children: bool,
    kind: np.ndarray,
    height: np.ndarray,
    table: np.ndarray,
) -> int:
    """Number the distinct lists items[start[u] : start[u + 1]] with their key, by a hash table.

    Items that are children become their sorted kinds first, and give each kind its height.
    """
    found = 0
    for u in range(len(key) - 1, -1, -1):
        code, top = key[u], 0
        if are_children:
            for i in range(start[u], start[u + 1]):
                top = max(top, height[kind[items[i]]] + 1)
                _insert(items, start[u], i, kind[items[i]])
        for i in range(start[u], start[u + 1]):
            code = (code ^ (code >> 29)) * 6364136223846793005 + items[i] + 1
        slot = ((code * 6364136223846793005) >> 32) & (len(table) - 1)
        while table[slot] >= 0 and not _same(key, start, items, u, table[slot]):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], kind[u], height[found] = u, found, top
            found += 1
        else:
            kind[u] = kind[table[slot]]
    return found


@inline
def _insert(values: np.ndarray, first: int, at: int, value: int) -> None:
    """A step of insertion sort, cut short: a broad family left unsorted merely goes unshared."""
    first = max(first, at - 64)
    while at > first and values[at - 1] > value:
        values[at] = values[at - 1]
        at -= 1
    values[at] = value


@inline
def _same(key: np.ndarray, start: np.ndarray, children: np.ndarray, u: int, v: int) -> bool:
    size, i = start[u + 1] - start[u], 0
    if key[u] != key[v] or size != start[v + 1] - start[v]:
        return False
    while i < size and children[start[u] + i] == children[start[v] + i]:
        i += 1
    return i == size
