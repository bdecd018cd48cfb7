"""A good ending where no states hold."""

import json

import numpy as np
import pandas as pd

import mtg_entropy as me
from tests import samples
from tests.conftest import words_of


def test_the_mango_is_described_and_its_best_candidate_can_be_fitted(run, shared, tmp_path):
    printed = run("analyze", shared / "mtg" / "mango_a19.mtg", "--guided", "--out", "out").stdout
    assert printed.startswith("143 shoots on 1 plant, as measured.")
    assert "firm, 1.00" not in printed
    assert "Exploratory" in printed
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["n_states"], summary["verdict"]) == (1, "unsound")
    assert "description.png" in summary["files"]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert (
        page.index("The plants as measured")
        < page.index('id="verdict"')
        < page.index("Exploratory")
    )
    assert '"firstColoring":"n_S"' in page
    again = run(*words_of(summary["exploratory_command"])[1:], "--no-views", "--out", "next").stdout
    row = next(line for line in printed.splitlines() if "blurred, 0." in line)
    assert row in again


def test_the_candidate_says_which_of_its_states_hold():
    """Simulated: a rare state that only one of the plants has."""
    rng, tree = np.random.default_rng(0), np.arange(600) // 60
    is_rare = (tree == 0) & (np.arange(600) % 60 < 25)
    table = pd.DataFrame({"tree": tree, "x": rng.normal(50 + 20 * is_rare)})
    found = samples.quietly(me.analyze, table, guided=True, n_states=[1, 2], families="gaussian")
    assert found.model.n_states == 1
    assert "came nearest. Only state 1 holds" in " ".join(str(found).split())


def test_one_state_has_no_grade():
    found = me.analyze(me.example_path("pines.mtg"), n_states=1)
    assert found.replication.states["grade"].tolist() == [""]
    assert "firm, " not in str(found) + found.report().split("<script")[0]


def test_a_file_that_lacks_a_variable_with_effects_is_still_annotated(tmp_path):
    for name, value in (("a", "{}.5"), ("b", "")):
        rows = "; ".join(f"^<U{i} = {i % 5 + 1}, {value.format(i % 7 + 1)}" for i in range(2, 40))
        samples.write(tmp_path, f"/P1/U1 = 1; {rows}", "n INT, x REAL", name=f"{name}.mtg")
    options = {"variables": ["n", "x"], "n_states": 1, "effects": ["rank=rank():slope"]}
    samples.quietly(me.analyze, tmp_path / "*.mtg", **options).save(tmp_path / "out", views=False)
    assert pd.read_csv(tmp_path / "out" / "vertices.csv")["x_without_effects"].count() == 38
    assert (tmp_path / "out" / "b_annotated.mtg").exists()
