"""The nodes in the real openalea.core, found through the entry point of an installed package."""

import inspect
import os
import subprocess
import sys

import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.workers.progress import listening
from tests.conftest import ROOT
from visualea_nodes import nodes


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


def test_ports_agree_with_the_functions_and_have_help(packages):
    functions = {
        name
        for name, x in vars(nodes).items()
        if inspect.isfunction(x) and x.__module__ == nodes.__name__ and name[0] != "_"
    }
    assert {factory.nodeclass_name for factory in packages["mtg_entropy"].values()} == functions
    for factory in packages["mtg_entropy"].values():
        parameters = inspect.signature(getattr(nodes, factory.nodeclass_name)).parameters
        assert [port["name"] for port in factory.inputs] == list(parameters)
        for port, parameter in zip(factory.inputs, parameters.values()):
            assert port["desc"]
            assert parameter.default in (parameter.empty, port["value"], port["value"] or None)


def test_every_node_evaluates_with_its_defaults(packages, plantgl, tmp_path):
    sequence = me.analyze(me.example_path("earthquakes.csv"), n_states=2)
    analysis = me.analyze(me.example_path("pines.mtg"), variables=["length"], n_states=2)
    g = me.read_mtg(me.example_path("pines.mtg")).to_openalea()
    analysis.write_to(g)
    ready = {
        "g": g,
        "source": me.example_path("earthquakes.csv"),
        "forest": analysis.forest,
        "model": analysis.model,
        "profiles": analysis.profiles,
        "analysis": analysis,
        "fit": sequence.selection.best,
    }
    special = {
        "read mtg": {"filename": me.example_path("pines.mtg")},
        "load model": {"filename": me.example_path("pines_model.json")},
        "analyze": {"source": g, "model": None, "states": "2"},
        "select model": {"forest": sequence.forest},
        "plot sequence": {"profiles": sequence.profiles},
        **{name: {"filename": tmp_path / name} for name in ("write mtg", "save model", "report")},
    }
    for factory in packages["mtg_entropy"].values():
        given = ready | special.get(factory.name, {})
        inputs = [given.get(port["name"], port["value"]) for port in factory.inputs]
        assert evaluate(factory, *inputs)[0] is not None, factory.name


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
