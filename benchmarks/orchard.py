"""From file to annotated file with --no-views and 6 states, on simulated shoots."""

from __future__ import annotations

import tempfile
from pathlib import Path

from benchmarks.measure import command, write_orchard


def main() -> None:
    for shape in ("one bushy tree", "one axis", "small plants"):
        costs = []
        for n in (100_000, 1_000_000):
            with tempfile.TemporaryDirectory() as folder:
                write_orchard(path := Path(folder, "orchard.mtg"), shape, n)
                costs.append(command("analyze", path, "--states", 6, "--no-views", "--out", folder))
        (time, memory, _), (more_time, more_memory, _) = costs
        print(
            f"  {shape}: {time:.0f} s and {memory:.0f} MB at 100,000; {more_time:.0f} s and "
            f"{more_memory:.0f} MB at 1,000,000 ({more_time / time:.1f} and "
            f"{more_memory / memory:.1f} times)",
            flush=True,
        )
