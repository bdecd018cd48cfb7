"""Reading a simulated table of cylinders, as a graph and then as a forest."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import process

_READ = """
import sys, time, mtg_entropy as me
me.Forest.from_table([1, 2])
start = time.perf_counter()
if sys.argv[1:]:
    me.Forest.from_table(sys.argv[1])
print(time.perf_counter() - start)
"""


def write_cylinders(path: Path, n: int) -> None:
    rng, rows = np.random.default_rng(0), np.arange(n)
    is_branch = (rng.random(n) < 0.1) & (rows > 0)
    parent = np.where(is_branch, (rng.random(n) * rows).astype(int), rows - 1)
    names = [*(end + axis for end in ("start", "end") for axis in "XYZ"), "radius", "length"]
    table = {"ID": rows, "parentID": parent} | {name: rng.random(n).round(6) for name in names}
    pd.DataFrame(table | {"branchID": is_branch.cumsum()}).to_csv(path, index=False)


def main() -> None:
    found, (_, idle, _) = [], process(_READ)
    with tempfile.TemporaryDirectory() as folder:
        for n in (100_000, 1_000_000):
            write_cylinders(path := Path(folder, "cylinders.csv"), n)
            runs = [process(_READ, path) for _ in range(3)]
            found.append((min(float(lines[0]) for *_, lines in runs), runs[0][1] - idle))
            print(f"  {n:,} cylinders: {found[-1][0]:.2f} s, {found[-1][1]:.0f} MB", flush=True)
    print(
        "  ten times the rows: {:.1f} times the time, {:.1f} the memory".format(
            *np.divide(*found[::-1])
        )
    )
