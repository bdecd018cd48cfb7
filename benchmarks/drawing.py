"""A sketch of a simulated bushy tree, from the graph to the file."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

import mtg_entropy as me
from benchmarks.measure import seconds, write_orchard


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for n in (1000, 10_000, 100_000):
            write_orchard(path := Path(folder, "tree.mtg"), "one bushy tree", n)
            save = partial(me.save_view, me.read_mtg(path), "length")
            times = {
                kind: seconds(partial(save, path.with_suffix(kind)), 2)
                for kind in (".png", ".html", ".glb")
            }
            print(
                f"  {n:,} segments: " + ", ".join(f"{kind} {t:.2f} s" for kind, t in times.items())
            )
