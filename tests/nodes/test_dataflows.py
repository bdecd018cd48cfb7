"""The nodes in the real openalea.core, found through the entry point of an installed package."""

import os
import subprocess
import sys

import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.runtime.workers.progress import listening
from tests.conftest import ROOT, python
from tests.samples import quietly
from visualea_nodes.catalogue import NODES


@pytest.fixture(scope="module")
def packages(openalea, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(tmp_path_factory.mktemp("home")))
        module = pytest.importorskip(
            "openalea.core.pkgmanager", reason="openalea.core is not installed"
        )
        manager = module.PackageManager()
        manager.init(verbose=False)
        yield manager


def evaluate(factory, *inputs):
    node = factory.instantiate()
    for port, value in enumerate(inputs):
        node.set_input(port, value)
    node.eval()
    return [node.get_output(port) for port in range(node.get_nb_output())]


def test_the_help_tab_has_the_text_of_every_node(packages):
    for name in NODES:
        factory = packages["mtg_entropy"][name]
        assert "For example" in factory.get_documentation() == factory.instantiate().get_tip()


@pytest.mark.parametrize("name", ["forest", "analyze"])
def test_a_node_follows_its_file(packages, tmp_path, name):
    node, path = packages["mtg_entropy"][name].instantiate(), tmp_path / "counts.csv"
    for size in (8, 9):
        path.write_text("n\n" + "3\n1\n" * size)
        node.set_input("source", str(path))
        quietly(node.eval)
        forest = node.get_output(0) if name == "forest" else node.get_output(1).forest
        assert len(forest) == 2 * size


def test_a_family_typed_in_forest_needs_no_second_wire(packages, shared):
    path, typed = str(shared / "mtg" / "fuji_42_47.txt"), "NbInternode:poisson\n"
    forest, _ = evaluate(packages["mtg_entropy"]["forest"], path, "V\n", typed)
    model, _ = evaluate(packages["mtg_entropy"]["fit model"], forest, 2)
    assert model.emissions["NbInternode"].family == "poisson"


def test_every_node_evaluates_with_its_defaults(packages, plantgl, tmp_path):
    sequence = me.analyze(me.example_path("earthquakes.csv"), n_states=2)
    analysis = me.analyze(
        me.example_path("pines.mtg"), variables=["length", "branches"], n_states=2
    )
    g = me.read_mtg(me.example_path("pines.mtg")).to_openalea()
    analysis.write_to(g)
    by_plant = me.analyze(analysis.forest, n_states=1, effects=["plant:random"])
    ready = {
        "g": g,
        "source": me.example_path("earthquakes.csv"),
        "forest": analysis.forest,
        "model": analysis.model,
        "profiles": analysis.profiles,
        "analysis": analysis,
        "fit": analysis.selection.best,
        "selection": analysis.selection,
        "comparison": me.compare(
            analysis.profiles, groups := {f"P{n}": n % 2 for n in range(1, 8)}
        ),
        "table": analysis.checks,
        "folder": tmp_path,
        "replicates": 2,
    }
    special = {
        "read mtg": {"filename": me.example_path("pines.mtg")},
        "load model": {"filename": me.example_path("pines_model.json")},
        "analyze": {"source": g, "model": None, "states": "2"},
        "select model": {"forest": sequence.forest},
        "plot effects": {"profiles": by_plant.profiles},
        "plot zones": {"profiles": sequence.profiles},
        "plot sequence": {"profiles": sequence.profiles},
        **{
            name: {"filename": tmp_path / name}
            for name in ("write mtg", "write table", "save model", "report")
        },
        "save view": {"filename": tmp_path / "plant.html"},
        "compare": {"by": groups},
        "simulate": {"forest": None},
    }
    for factory in packages["mtg_entropy"].values():
        given = ready | special.get(factory.name, {})
        inputs = [given.get(port["name"], port["value"]) for port in factory.inputs]
        assert evaluate(factory, *inputs)[0] is not None, factory.name


def test_the_guided_dataflow_ends_on_the_six_states(packages):
    flow = packages["mtg_entropy.demo"]["guided"].instantiate()
    flow.eval()
    assert set(flow.get_output("g").property("viterbi_state").values()) == set(range(6))
    assert "report this model" in flow.get_output("verdict")


def test_pines_gives_the_entropies_of_the_command_and_fits_once(packages, run, tmp_path):
    flow = packages["mtg_entropy.demo"]["pines"].instantiate()
    flow.eval()
    run("analyze", me.example_path("pines.mtg"), "--no-views")
    expected = pd.read_csv(tmp_path / "pines_entropy" / "vertices.csv", index_col=0)[
        "conditional_entropy"
    ]
    assert flow.get_output(0).property("conditional_entropy") == pytest.approx(
        expected.to_dict(), abs=1e-12
    )

    (plot,) = (flow.node(v) for v in flow.vertices() if flow.node(v).caption == "plot plant")
    plot.set_input("colormap", "viridis")
    with listening(lambda *_: pytest.fail("the fit ran again")):
        flow.eval_as_expression()
    assert flow.get_output(1).axes[1].collections[-1].cmap.name == "viridis"


def test_the_other_demos_evaluate(packages, plantgl):
    profiles, *_ = evaluate(packages["mtg_entropy.demo"]["earthquakes"])
    assert profiles.trees["log_likelihood"][0] == pytest.approx(-329.4603, abs=5e-5)
    assert evaluate(packages["mtg_entropy.demo"]["groups"])[0].p_value < 0.01
    (scene,) = evaluate(packages["mtg_entropy.demo"]["recolor"])
    assert len(scene) == 838
    assert len({str(shape.appearance.ambient) for shape in scene}) > 20


def test_our_nodes_chain_with_the_stock_ones(packages, plantgl):
    (g,) = evaluate(packages["openalea.mtg"]["MTG"], str(me.example_path("pines.mtg")))
    annotated, analysis, *_ = evaluate(packages["mtg_entropy"]["analyze"], g, "U", "length", "2")
    (entropy,) = evaluate(packages["openalea.mtg"]["Feature"], annotated, 9, "marginal_entropy")
    assert entropy == analysis.profiles.table.loc[9, "marginal_entropy"]


def test_pines_runs_in_visualea_and_shows_its_figure(packages, tmp_path):
    pytest.importorskip("openalea.visualea", reason="VisuAlea is not installed")
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    script = [sys.executable, ROOT / "docs" / "visualea_screenshot.py", tmp_path / "shot.png"]
    done = subprocess.run(script, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert "The node's window shows: Entropy given the parent" in done.stdout


CANCEL = """
import threading
from concurrent.futures import CancelledError
from qtpy import QtCore, QtWidgets
from visualea_nodes import nodes

def cancel():
    if (dialog := app.activeModalWidget()) and dialog.value() > 0:
        print(dialog.labelText())
        dialog.findChild(QtWidgets.QPushButton).click()

app, timer = QtWidgets.QApplication([]), QtCore.QTimer(interval=50, timeout=cancel)
timer.start()
try:
    nodes.fit_model(nodes.forest(*nodes.example_path())[0], 30, restarts=5000)
except CancelledError as error:
    print(error, threading.active_count())
"""


def test_a_fit_shows_its_progress_and_can_be_cancelled(packages):
    pytest.importorskip("openalea.visualea", reason="VisuAlea is not installed")
    printed = python(CANCEL, QT_QPA_PLATFORM="offscreen").stdout
    assert printed == "Search, round 1\nCancelled. Run the node to start again. 1\n"
