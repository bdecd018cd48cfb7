"""How often `select`, with its defaults, comes within 0.5 of the best known optima of Fuji."""

from __future__ import annotations

import numpy as np

import mtg_entropy as me
from benchmarks.measure import fuji

BEST_KNOWN = {
    False: [-15939.31, -14659.88, -13537.30, -13343.73, -12999.65, -12816.47, -12673.35],
    True: [-15663.24, -14320.68, -12759.90, -12464.25, -12095.22, -11893.36, -11725.44],
}


def main() -> None:
    forest = fuji()
    for edge_types, best in BEST_KNOWN.items():
        tables = [
            me.select(forest, range(2, 9), edge_types=edge_types, seed=s).table for s in range(10)
        ]
        gaps = np.array([best - table["log_likelihood"] for table in tables])
        print(
            f"  edge_types={edge_types}: {(gaps < 0.5).sum()} of {gaps.size} fits (10 seeds, 2 to "
            f"8 states); the largest gap is {gaps.max():.2f}",
            flush=True,
        )
