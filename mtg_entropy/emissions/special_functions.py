"""Special functions for kernels, which cannot keep the address of SciPy's on disk."""

from __future__ import annotations

from math import log

from mtg_entropy.runtime.compiling.kernel import inline


@inline
def digamma_gap(x: float) -> tuple[float, float]:
    """log x − ψ(x), and x ψ′(x) − 1. Both tend to 0, and would lose their digits if subtracted."""
    y, gap, slope = x, 0.0, 0.0
    while y < 12:  # climb to where the asymptotic series is exact to rounding
        y, gap, slope = y + 1, gap + 1 / y, slope + 1 / (y * y)
    t = 1 / y
    s = t * t
    gap += t / 2 + s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132))))
    slope += s / 2 + s * t * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s * (1 / 30 - s * 5 / 66))))
    return gap + log(x / y), x * slope + (x / y - 1)
