"""The README's command, with an empty cache of compiled code and with a full one."""

from __future__ import annotations

import tempfile

import mtg_entropy as me
from benchmarks.measure import command, process

COMMAND = "from mtg_entropy.cli import main; main()"


def main() -> None:
    pines = me.example_path("pines.mtg")
    print(f"  --help: {command('--help')[0]:.2f} s. info: {command('info', pines)[0]:.2f} s.")
    with tempfile.TemporaryDirectory() as folder:
        guided = "analyze", me.example_path("stand.mtg"), "--guided", "--out", folder
        for name in ("cold", "warm"):
            total = process(COMMAND, *guided, NUMBA_CACHE_DIR=f"{folder}/cache")[0]
            print(f"  The README's command, {name}: {total:.1f} s", flush=True)
