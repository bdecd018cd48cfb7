import json
import os

import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.formats.files.csv_writer import write_csv


def test_every_float_reads_back_from_a_csv_file_exactly(tmp_path):
    bits = np.random.default_rng(0).integers(0, 2**64, 5000, np.uint64)
    numbers = [3.0, 10.05, 1e16, 5e-324, np.inf, -np.inf, np.nan, *bits.view(float)]
    table = pd.DataFrame({"x": numbers, "none": np.nan})
    write_csv(tmp_path / "table.csv", table)
    assert (tmp_path / "table.csv").read_text().startswith("x,none\n3,\n10.05,\n")
    assert pd.read_csv(tmp_path / "table.csv", dtype=object).map(float).equals(table)


@pytest.mark.parametrize("locked", ["annotated.mtg", "vertices.csv", "summary.json", "plant.png"])
def test_a_locked_file_leaves_the_whole_earlier_run(tmp_path, monkeypatch, pine_analysis, locked):
    """As on Windows, where an open file can be neither replaced, moved nor removed."""
    earlier = dict.fromkeys(["annotated.mtg", "vertices.csv", "plant.png", "mine.txt"], "earlier")
    earlier["summary.json"] = json.dumps({"files": ["plant.png"]})
    for name, text in earlier.items():
        (tmp_path / name).write_text(text)

    def guarded(function):
        def call(*paths, **options):
            if str(tmp_path / locked) in map(str, paths):
                raise PermissionError(13, "Permission denied")
            return function(*paths, **options)

        return call

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        with pytest.raises(me.InputError, match=f"{locked} cannot be written"):
            pine_analysis.save(tmp_path, views=False)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == earlier
