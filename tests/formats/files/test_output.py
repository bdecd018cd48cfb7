import numpy as np
import pandas as pd

from mtg_entropy.formats.files.csv_writer import write_csv


def test_every_float_reads_back_from_a_csv_file_exactly(tmp_path):
    bits = np.random.default_rng(0).integers(0, 2**64, 5000, np.uint64)
    numbers = [3.0, 10.05, 1e16, 5e-324, np.inf, -np.inf, np.nan, *bits.view(float)]
    table = pd.DataFrame({"x": numbers, "none": np.nan})
    write_csv(tmp_path / "table.csv", table)
    assert (tmp_path / "table.csv").read_text().startswith("x,none\n3,\n10.05,\n")
    assert pd.read_csv(tmp_path / "table.csv", dtype=object).map(float).equals(table)
