"""Reading an MTG against openalea.mtg, and a file with ten times the plants."""

from __future__ import annotations

import contextlib
import io
import re
import tempfile
import tracemalloc
from pathlib import Path

import mtg_entropy as me
from benchmarks.measure import seconds, shared


def main() -> None:
    for name in ("walnut_noylum2.mtg", "apple_F47A99.mtg"):
        path = shared(f"mtg/{name}")
        time, memory = _cost(path)
        head, body = re.split(r"(?m)^(?=/P)", path.read_text(encoding="utf-8"), maxsplit=1)
        with tempfile.TemporaryDirectory() as folder:
            plants = (re.sub(r"^/P\d+", f"/P{i}", body) + "\n" for i in range(10))
            Path(folder, name).write_text(head + "".join(plants), encoding="utf-8")
            more_time, more_memory = _cost(Path(folder, name))
        print(f"  {name}: {time * 1e3:.0f} ms, {_against_openalea(path)}")
        print(
            f"    ten times larger: {more_time / time:.1f} times the time, "
            f"{more_memory / memory:.1f} the memory"
        )


def _cost(path: Path) -> tuple[float, int]:
    tracemalloc.start()
    me.read_mtg(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds(lambda: me.read_mtg(path), 9), peak


def _against_openalea(path: Path) -> str:
    try:
        from openalea.mtg import MTG
    except ImportError:
        return "and openalea.mtg is not installed"
    with contextlib.redirect_stdout(io.StringIO()):
        assert len(MTG(str(path))) == len(me.read_mtg(path))
        # In turns, so that a busy spell of the machine falls on both.
        turns = [
            (seconds(lambda: me.read_mtg(path)), seconds(lambda: MTG(str(path)))) for _ in range(15)
        ]
    ours, theirs = map(min, zip(*turns))
    return f"{theirs / ours:.1f} times faster than openalea.mtg"
