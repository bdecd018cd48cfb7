"""The nodes as plain functions, which needs no OpenAlea."""

import pytest

import mtg_entropy as me
from mtg_entropy.workers.progress import listening
from visualea_nodes import nodes


def test_a_chain_of_nodes_gives_what_the_library_gives_and_changes_no_input(tmp_path):
    (g,) = nodes.read_mtg(*nodes.example_path())
    names = set(g.property_names())
    forest, families = nodes.forest(g, "U", "length:poisson; cones=any(male_cones)")
    model, fit = nodes.fit_model(forest, 2, families)
    assert nodes.load_model(*nodes.save_model(model, tmp_path / "model.json")) == (model,)
    profiles, table, _ = nodes.entropy_profiles(model, forest)
    (annotated,) = nodes.annotate_mtg(g, profiles)
    (colored,) = nodes.color_mtg(annotated, "viterbi_state")
    assert (set(g.property_names()), "color" in annotated.property_names()) == (names, False)
    assert len(set(colored.property("color").values())) == 3  # two states, and grey for the plants

    expected = me.analyze(
        g, 2, {"length": "length", "cones": "any(male_cones)"}, 2, families=families
    )
    in_one_box, analysis, *_ = nodes.analyze(g, "U", "length:poisson; cones=any(male_cones)", "2")
    assert table.equals(expected.profiles.table)
    assert nodes.select_model(forest, "2", families)[0] == model
    for graph in (in_one_box, me.read_mtg(*nodes.write_mtg(annotated, tmp_path / "out.mtg"))):
        assert graph.property("children_entropy") == table["children_entropy"].to_dict()

    assert nodes.bootstrap(fit, 5)[0].equals(me.bootstrap(fit, 5).parameters)
    zones, restorations = nodes.alternatives(profiles)
    assert [found.states.index.tolist() for found in restorations] == zones["vertices"].tolist()
    assert nodes.diagnose(profiles, "branches")[2].sum().sum() == 838
    assert "vertex 9:" in nodes.plot_path(profiles, "9")[0].get_suptitle()
    nodes.plot_plant(colored, filename=tmp_path / "plant.png")
    nodes.plot_model(model, tmp_path / "model.svg")
    nodes.report(analysis, tmp_path / "a.html")
    nodes.report(profiles, tmp_path / "b.html")
    assert all(
        (tmp_path / name).stat().st_size > 5000
        for name in ("plant.png", "model.svg", "a.html", "b.html")
    )


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda g: nodes.fit_model(nodes.forest(g)[0], 2, restarts=1),
        lambda g: nodes.analyze(g, states="1"),
    ],
)
def test_a_fit_runs_again_only_when_its_data_change(pines, evaluate):
    def is_fitted(g):
        stages = []
        with listening(lambda *stage: stages.append(stage)):
            evaluate(g)
        return bool(stages)

    assert is_fitted(pines)
    assert not is_fitted(pines.copy())
    pines.property("length")[500] += 1
    assert is_fitted(pines)


@pytest.mark.parametrize(
    "node", [nodes.forest, nodes.fit_model, nodes.color_mtg, nodes.plot_plant, nodes.read_mtg]
)
def test_an_empty_port_gets_a_clear_error(node):
    with pytest.raises(me.InputError, match=r"port|Expected a graph, not None"):
        node(None)


def test_a_code_typed_in_the_box_missing_is_left_out():
    forest, _ = nodes.forest([1.5, -9, 2.5, 999], missing="-9; 999")
    assert forest.table["x"].isna().tolist() == [False, True, False, True]
