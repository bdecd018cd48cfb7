"""The 45 apple trees of the orchard tutorial: the whole command, and false alarms."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path

import numpy as np

import mtg_entropy as me
from benchmarks.measure import command, shared


def main() -> None:
    files, plants = shared("orchard") / "p*.txt", shared("orchard/treatment.csv")
    with tempfile.TemporaryDirectory() as folder:
        time, memory, _ = command(
            *("analyze", files, "--plants", plants, "--compare", "traitement", "--skip-unreadable"),
            *("--scale", 2, "--date", "last", "--edge-types", "--out", folder),
            *("--var", "length=first(length)", "--var", "type=first(type)"),
        )
        summary = json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))
        print(f"  {time:.0f} s and {memory:.0f} MB: {summary['comparison']}", flush=True)
        model = Path(folder, "model.json")
        profiles = me.analyze(files, model=model, plants=plants, skip_unreadable=True).profiles
    groups, rng = me.compare(profiles, "traitement").plants["group"], np.random.default_rng(0)
    deals = [
        me.compare(profiles, dict(zip(groups.index, rng.permutation(groups))), seed=seed)
        for seed in range(500)
    ]
    overall = np.mean([x.p_value < 0.05 for x in deals])
    named = np.mean([x.contrasts["p_value"].min() < 0.05 for x in deals])
    print(
        f"  of 500 random deals, {overall:.1%} are significant at 5 %, and {named:.1%} name a part"
    )
