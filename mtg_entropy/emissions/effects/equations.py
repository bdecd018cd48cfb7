"""Henderson's equations for one Newton step, solved in a time that is linear in the plants.

The unknowns are the P levels of the largest factor, which never meet one another, and then M
others. So a row has a column 0, for its own diagonal if it is one of the P; then one for each of
the M; and then the gradient. Only what lies on or after its own column is ever read.
"""

from __future__ import annotations

import numpy as np

from mtg_entropy.runtime.compiling.kernel import inline
from mtg_entropy.runtime.compiling.vector_lanes import EIGHT, load, store

_ONE = np.uintp(1)  # an unsigned index spares a test for negative ones


@inline
def column_of(unknown: int, P: int) -> int:
    return max(unknown - P + 1, 0)


@inline
def add_row(matrix: np.ndarray, target: int, source: int, times: float, low: int, end: int) -> None:
    """From the column `low` to `end`, or a few further on each side."""
    for column in range(low & -8, end, 8):
        part = matrix[:, np.uintp(column) :]
        store(part, target, load(part, target, EIGHT) + load(part, source, EIGHT) * times)


@inline
def eliminate(matrix: np.ndarray, P: int, M: int) -> None:
    """Gauss's elimination, in place. The matrix is positive definite, so it needs no pivoting."""
    for x in range(P + M):
        own = column_of(x, P)
        inverse = 1 / matrix[x, own]
        for column in range(own + 1, M + 1):
            if matrix[x, column]:
                add_row(matrix, P + column - 1, x, -matrix[x, column] * inverse, column, M + 2)


@inline
def solve(matrix: np.ndarray, P: int, M: int, step: np.ndarray) -> None:
    """After `eliminate`."""
    for x in range(P + M - 1, -1, -1):
        own, row, later, rest = column_of(x, P), matrix[x], step[P:], matrix[x, M + 1]
        for i in range(np.uintp(own), np.uintp(M)):
            rest -= row[i + _ONE] * later[i]
        step[x] = rest / row[own]


@inline
def invert(matrix: np.ndarray, P: int, n: int, first: int) -> None:
    """After `eliminate`: the inverse for the first n unknowns alone, in the rows from `first`.

    Takahashi's recurrence gives just the entries that this layout holds.
    """
    end = column_of(n - 1, P) + 1
    for x in range(n - 1, -1, -1):
        own, row = column_of(x, P), first + x
        inverse, diagonal = 1 / matrix[x, own], 1.0
        for column in range(own + 1, end):
            if matrix[x, column]:
                source = first + P + column - 1
                add_row(matrix, row, source, -matrix[x, column] * inverse, own, end)
        for column in range(own + 1, end):
            diagonal -= matrix[x, column] * matrix[row, column]
            if own:
                matrix[first + P + column - 1, own] = matrix[row, column]
        matrix[row, own] = diagonal * inverse
