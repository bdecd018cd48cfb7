import json
import shutil

import pandas as pd
import pytest

import mtg_entropy as me
from tests.conftest import words_of
from tests.samples import vertices

PINES = me.example_path("pines.mtg")
WRITTEN = ["conditional_entropy", "marginal_entropy", "children_entropy", "viterbi_state"]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_analyze_prints_a_command_that_gives_the_same_results(run, tmp_path):
    shutil.copy(PINES, tmp_path)
    first = run("analyze", "pines.mtg", "--states", "2-3")
    folder = tmp_path / "pines_entropy"
    assert "at the end of the range" in first.stderr
    assert (
        {file.name for file in folder.iterdir()}
        == set(summary(folder)["files"])
        >= {
            *(
                "annotated.mtg",
                "vertices.csv",
                "trees.csv",
                "selection.csv",
                "model.json",
                "plant.png",
            )
        }
    )
    table = pd.read_csv(folder / "vertices.csv", index_col=0)
    assert list(table)[:5] == ["tree", "parent", "edge_type", "label", "length"]
    annotated = me.read_mtg(folder / "annotated.mtg")
    for name in WRITTEN:
        assert annotated.properties().pop(name) == pytest.approx(table[name].to_dict(), rel=1e-14)
    assert annotated.properties() == me.read_mtg(PINES).properties()

    command = first.stdout.splitlines()[0]
    assert command == summary(folder)["command"]
    before = (folder / "vertices.csv").read_bytes()
    (folder / "notes.txt").write_text("mine")
    run(*words_of(command)[1:], "--no-views")
    assert (folder / "vertices.csv").read_bytes() == before
    assert (folder / "notes.txt").exists()
    assert not (folder / "plant.png").exists()  # it would pass for this run's


def test_fuji_reaches_its_best_likelihood_and_reads_back(run, shared, tmp_path):
    source = shared / "mtg" / "fuji_42_47.txt"
    variables = ["--var", "NbInternode:negative_binomial", "--var", "ASNbComponents:categorical"]
    run("analyze", source, "--scale", "V", *variables, "--states", 4, "--out", "out", "--no-views")
    assert summary(tmp_path / "out")["log_likelihood"] == pytest.approx(-13537.30, abs=0.005)
    g, annotated = me.read_mtg(source), me.read_mtg(tmp_path / "out" / "annotated.mtg")
    assert [len(annotated.properties().pop(name)) for name in WRITTEN] == [6509] * 4
    assert (vertices(annotated), annotated.properties()) == (vertices(g), g.properties())


def test_a_sequence_gets_its_own_figures(run, tmp_path):
    run(
        "analyze",
        me.example_path("earthquakes.csv"),
        "--var",
        "count:poisson",
        "--states",
        3,
        "--stationary",
    )
    found = summary(tmp_path / "earthquakes_entropy")
    assert found["log_likelihood"] == pytest.approx(-329.4603, abs=5e-5)
    assert {"sequence.png", "plant.png", "annotated.mtg"} & set(found["files"]) == {"sequence.png"}


def test_info_describes_a_file_without_numba_or_plotting(run):
    done = run("info", PINES, "--json", env={"PYTHONPROFILEIMPORTTIME": "1"})
    found = json.loads(done.stdout)
    assert found["scales"][1] == {
        "scale": 2,
        "n_vertices": 838,
        "n_trees": 7,
        "classes": {"U": 838},
    }
    assert found["features"][1] == {
        "name": "branches",
        "type": "INT",
        "scale": 2,
        "n_values": 838,
        "coverage": 1,
        "n_distinct": 8,
        "min": 0,
        "max": 7,
        "mean": pytest.approx(212 / 838),
    }
    assert found["command"] in run("info", PINES).stdout
    for imports in (done.stderr, run("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr):
        assert " typer" in imports
        assert not [name for name in ("numba", "matplotlib") if f" {name}" in imports]


def test_simulate_grows_plants_or_keeps_a_shape(run, tmp_path):
    model = me.example_path("pines_model.json")
    run("simulate", model, "--trees", 3, "--out", "grown.mtg")
    assert "+" in me.read_mtg(tmp_path / "grown.mtg").property("edge_type").values()
    run("simulate", model, "--like", PINES)
    assert pd.read_csv(tmp_path / "pines_model_simulated.csv")["vertex"].tolist() == me.read_mtg(
        PINES
    ).vertices(2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere.mtg"], "no such file"),
        (["."], "is a folder"),
        ([PINES, "--scale", "9"], "Choose from: 1 (P), 2 (U)"),
        ([PINES, "--var", "lenght"], "Did you mean length?"),
        ([PINES, "--var", "length:normal"], "Write gaussian"),
        ([PINES, "--var", "branches:gamma"], "takes numbers above 0"),
        ([PINES, "--states", "two"], "as in 2-8"),
        ([PINES, "--model", PINES], "not valid JSON"),
        ([PINES, "--out", PINES], "not a folder"),
    ],
)
def test_bad_input_ends_with_status_2_and_leaves_nothing(run, tmp_path, words, message):
    done = run("analyze", *words, status=2)
    assert message in done.stderr
    assert not done.stdout
    assert not list(tmp_path.iterdir())


def test_an_output_never_overwrites_the_input(run, tmp_path):
    shutil.copy(PINES, tmp_path / "annotated.mtg")
    assert "would overwrite" in run("analyze", "annotated.mtg", "--out", ".", status=2).stderr
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [PINES.read_bytes()]


def test_only_the_first_run_compiles_and_it_says_so_once(run, tmp_path):
    words = ["analyze", me.example_path("earthquakes.csv"), "--states", 2, "--no-views"]
    environment = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert [run(*words, env=environment).stderr.count("Compiling") for _ in "12"] == [1, 0]
