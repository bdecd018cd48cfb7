"""The bundled examples, with an empty cache of compiled code and with a full one."""

from __future__ import annotations

import tempfile

import mtg_entropy as me
from benchmarks.measure import command, process, shared

COMMAND = "from mtg_entropy.cli import main; main()"
STAGES = """
import time
marks = [("", time.perf_counter())]
mark = lambda name: marks.append((name, time.perf_counter()))
import mtg_entropy as me, mtg_entropy.cli, mtg_entropy.analysis.analyze
mark("imports")
forest = me.Forest.from_mtg(me.read_mtg(sys.argv[1]))
mark("reading")
model = me.select(forest).best.model
mark("selection")
analysis = me.analyze(forest, model=model)
mark("profiles")
analysis.save(sys.argv[2])
mark("files and views")
print(", ".join(f"{name} {end - start:.1f}" for (_, start), (name, end) in zip(marks, marks[1:])))
"""


def main() -> None:
    pines = me.example_path("pines.mtg")
    print(f"  --help: {command('--help')[0]:.2f} s. info: {command('info', pines)[0]:.2f} s.")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("cold", "warm"):
            total, _, (stages,) = process(STAGES, pines, folder, NUMBA_CACHE_DIR=f"{folder}/cache")
            print(f"  {name}: {total:.1f} s ({stages})", flush=True)
        guided = "analyze", me.example_path("stand.mtg"), "--guided", "--out", folder
        for name in ("cold", "warm"):
            total = process(COMMAND, *guided, NUMBA_CACHE_DIR=f"{folder}/second cache")[0]
            print(f"  The README's command, {name}: {total:.1f} s", flush=True)
        variables = ["--var", "NbInternode", "--var", "ASNbComponents", "--states", 4]
        total, peak, _ = command(
            "analyze", shared("mtg/fuji_42_47.txt"), *variables, "--out", folder
        )
        print(f"  Fuji with 4 states and all views: {total:.1f} s, {peak:.0f} MB")
