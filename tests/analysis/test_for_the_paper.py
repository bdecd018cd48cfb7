"""Names, the table of states, the methods paragraph, and where the states lie."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import mtg_entropy as me
from tests import samples

PINES = me.example_path("pines.mtg")
NAMES = ["long, =sure", "$a$ <b>#1</b>", "007"]


def names_of(**laws):
    J = next(iter(laws.values())).n_states
    return me.HiddenMarkovTree(np.full(J, 1 / J), np.full((J, J), 1 / J), laws).state_names


def texts(figure):
    return " ".join(x.get_text() for x in figure.findobj(Text)).replace("\n", " ")


pytestmark = pytest.mark.usefixtures("no_windows")


@pytest.fixture(scope="module")
def shoots():
    """Simulated axes of 8 to 14 years, all measured in 2020, with gaps and a numeric category."""
    laws = {
        "length": me.Gamma([20, 20, 9], [2, 0.5, 0.1]),
        "code": me.Categorical(range(1, 7), np.eye(6)[[0, 3, 5]] * 0.7 + 0.05),
    }
    model = me.HiddenMarkovTree([1, 0, 0], [[0.7, 0.3, 0], [0.1, 0.7, 0.2], [0, 0.2, 0.8]], laws)
    table = model.simulate(n_trees=40, depth=14).forest.table[["tree", *laws]]
    table["year"] = 2007 + table.groupby("tree").cumcount() + table["tree"] % 7
    table.loc[::11, "length"] = np.nan
    return table[table["year"] <= 2020].reset_index(drop=True)


@pytest.fixture(scope="module")
def named(shoots, tmp_path_factory):
    options = {"state_names": NAMES, "crosstab": ["year"], "check_predictions": True}
    analysis = me.analyze(shoots, None, ["length", "code"], 3, **options)
    analysis.save(folder := tmp_path_factory.mktemp("named"))
    return analysis, folder


def test_a_state_is_named_from_what_sets_it_apart():
    flower = me.Categorical([0, 1], [[0.9, 0.1], [0.1, 0.9], [1, 0], [0, 1]])
    length, noise = me.Gamma([9] * 4, [4, 3.6, 0.3, 0.3]), me.Poisson([5, 5.2, 5, 4.9])
    assert names_of(noise=noise, length=length, flower=flower) == [
        *("long non-flowering", "long flowering", "short non-flowering", "short flowering")
    ]
    assert names_of(fruits=me.Poisson([0.01, 30, 5])) == ["no fruits", "many fruits", "few fruits"]
    assert names_of(angle=me.Gaussian([-9, 0, 9], [1] * 3))[0] == "low angle"
    assert names_of(kind=me.Categorical(["a", "b", "c"], np.eye(3)[:2])) == ["kind a", "kind b"]
    lengths = me.Gaussian([12, 2, 1], [4, 0.1, 0.1])
    assert names_of(length=lengths) == ["long", "short", "very short"]
    assert names_of(length=lengths, flower=flower._take([0, 3, 2]))[1:] == [
        "short flowering",
        "short non-flowering",
    ]
    assert names_of(x=me.Poisson([3])) == ["all"]


def test_a_name_has_no_comma_and_leaves_out_what_goes_without_saying():
    cones = me.Categorical([0, 1], [[1, 0], [1, 0], [0.05, 0.95]])
    names = names_of(length=me.Gamma([9] * 3, [4, 0.3, 0.3]), male_cones=cones)
    assert names == ["long", "short", "short with male cones"]
    assert names_of(**{"count(U,W)": me.Poisson([9, 0.01])}) == ["with count(U W)", "no count(U W)"]
    mixed = me.Categorical(list("abcd"), [[0.25] * 4, [0.97, 0.01, 0.01, 0.01]])
    assert names_of(kind=mixed) == ["other", "kind a"]


def test_a_state_is_not_named_from_a_variable_that_most_of_it_lack():
    laws = {"x": me.Gaussian([50, 10], [3, 3]), "leaves": me.Poisson([30, 2])}
    drawn = me.HiddenMarkovTree([1, 0], [[0.7, 0.3], [0.3, 0.7]], laws).simulate(depth=400)
    table = drawn.forest.table[["leaves", "x"]]
    assert me.analyze(table, n_states=2, replicate=False).model.state_names[0] == "many leaves"
    table.loc[(drawn.states == 0) & (table.index % 5 > 0), "leaves"] = np.nan
    analysis = me.analyze(table, n_states=2, replicate=False)
    assert analysis.model.state_names[0] == analysis.states["name"][0] == "high x"
    assert analysis.selection.best.model.state_names == analysis.model.state_names


def test_states_that_look_alike_still_get_names_of_their_own():
    assert names_of(n=me.Poisson([9, 1, 9])) == ["many n no. 1", "few n", "many n no. 2"]
    assert names_of(count=me.Poisson([9, 1])) == ["high count", "low count"]
    assert len(set(names_of(x=me.Gaussian(np.arange(9) * 10 + 1000, [1] * 9)))) == 9


@pytest.mark.slow
def test_the_table_of_states_is_what_vertices_csv_gives(named):
    vertices, states = (pd.read_csv(named[1] / f"{x}.csv") for x in ("vertices", "states"))
    assert len(states) == 3 * (1 + 6)
    for row in states.itertuples():
        x = vertices[row.variable].dropna()
        weights = vertices[f"probability_{row.state}"][x.index]
        mean = np.average(x, weights=weights)
        expected = [mean, np.average((x - mean) ** 2, weights=weights) ** 0.5, np.nan]
        if row.variable == "code":
            expected = [np.nan, np.nan, np.average(x == row.category, weights=weights)]
        assert_allclose([row.n, row.mean, row.sd, row.share], [weights.sum(), *expected], atol=1e-9)


def test_an_applied_model_describes_the_plants_in_hand_and_no_mean_of_a_category(named, shoots):
    applied = me.analyze(
        shoots.assign(length=shoots["length"] * 1.2), model=named[1] / "model.json"
    )
    mean, sd = applied.states.loc[0, ["mean", "sd"]]
    assert mean > 1.1 * named[0].states.loc[0, "mean"]
    assert re.search(rf"long, =sure +{mean:.3g} ± {sd:.3g} +1 \(\d+%\)", str(applied))
    assert re.search(r"007 .* 6 \(\d+%\)", str(applied.model))
    assert "mean of" not in texts(me.plot_sequence(applied.profiles, variable="code"))


def test_only_given_names_need_the_third_version(named, shoots, tmp_path):
    assert json.loads((named[1] / "model.json").read_text())["version"] == 3
    assert me.load_model(named[1] / "model.json").state_names == NAMES
    assert me.analyze(shoots, start=named[0].model, replicate=False).model.state_names == NAMES
    (plain := named[0].selection.best.model).save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 1
    assert me.load_model(tmp_path / "model.json").state_names == plain.state_names != NAMES


@pytest.mark.slow
def test_names_reach_every_legend_as_text(named):
    analysis, profiles = named[0], named[0].profiles
    figures = [plot(profiles) for plot in (me.plot_path, me.plot_sequence, me.plot_zones)]
    figures += [me.plot_states(profiles, "year"), me.plot_diagnostics(analysis.diagnostics)]
    figures += [me.plot_model(analysis.model), me.plot_predictions(analysis.predictions)]
    figures += [me.plot_comparison(me.compare(profiles, {k: k % 2 for k in range(40)}, 99))]
    assert all(r"\$a\$ <b>#1</b>" in texts(figure) for figure in figures)
    page = (named[1] / "report.html").read_text(encoding="utf-8")
    assert "$a$ &lt;b&gt;#1&lt;/b&gt;" in page
    assert "<b>#1" not in page
    vertices = pd.read_csv(named[1] / "vertices.csv")
    assert (vertices["state_name"] == np.array(NAMES)[vertices["viterbi_state"]]).all()


def test_a_graph_and_its_file_keep_numbers_and_know_the_names(tmp_path):
    g, names = me.read_mtg(PINES), ["a;b\t%41", "é, #2", "1"]
    analysis = samples.quietly(me.analyze, g, n_states=3, state_names=names, replicate=False)
    analysis.save(tmp_path, views=False)
    analysis.write_to(g)
    me.write_mtg(g.copy(), tmp_path / "copy.mtg")
    for graph in (g, *(me.read_mtg(tmp_path / x) for x in ("annotated.mtg", "copy.mtg"))):
        assert set(graph.properties()["viterbi_state"].values()) == {0, 1, 2}
        assert "0: a;b\t%41 1: é, #2 2: 1" in texts(me.plot_plant(graph, "viterbi_state"))


@pytest.mark.parametrize(
    ("names", "n_states", "message"),
    [
        ("a,a", 2, "a name of its own"),
        (["a", " "], 2, "a name of its own"),
        ("a,b,c", 2, "3 state names cannot go with"),
    ],
)
def test_names_that_do_not_fit_are_refused(shoots, names, n_states, message):
    with pytest.raises(me.InputError, match=message):
        me.analyze(shoots, None, ["length", "code"], n_states, state_names=names)


def test_the_methods_say_what_this_run_did(named, shoots):
    analysis, folder = named
    assert (folder / "methods.txt").read_text(encoding="utf-8") == analysis.methods + "\n"
    n_lengths = shoots["length"].count()
    for words in (
        f"{len(shoots)} annual shoots on 40 plants",
        f"length (gamma; {n_lengths} values) and code (categorical)",
        "hidden Markov chain with 3 states",
        "number of states was set by us",
        "whole plants, of 40",
        f"mtg-entropy {me.__version__}",
        "Durand",
        *analysis.checks.query("not passed")["finding"],
    ):
        assert words in analysis.methods
    paragraph, references, command = analysis.methods.split("\n\n")
    assert not re.search("--|vertices|siblings|successors", paragraph)
    assert (
        f"{analysis.summary['log_likelihood']:,.2f}, with {analysis.summary['n_parameters']}"
        in paragraph
    )
    assert "two halves 3 times" in paragraph
    assert "take the parameters for known" in paragraph
    assert "10.1007/s11222-014-9494-9" in references
    assert command.endswith(f"\n{analysis.command}")
    assert not re.search("guided|permut|bootstrap|random effect|branches", analysis.methods)
    applied = me.analyze(shoots[shoots["tree"] < 20], model=analysis.model).methods
    assert "applied as it was" in applied
    assert not re.search("EM algorithm|two halves|number of states", applied)


def test_the_methods_of_a_guided_comparison_give_its_steps_and_its_test():
    files = me.example_path("trial.mtg"), me.example_path("trial_plants.csv")
    analysis = me.analyze(files[0], plants=files[1], compare="light", guided=True)
    assert "simulated shoots" in analysis.methods
    assert all(reason in analysis.methods for reason in analysis.steps["reason"])
    assert re.search(r"(?s)12 whole plants .* were permuted .* Westfall P", analysis.methods)
    assert "--" not in analysis.methods.split("\n\n")[0]
    assert "40 random halves of the 12 plants" in analysis.methods


def test_the_methods_of_an_unsound_model_open_with_a_warning():
    table = pd.DataFrame({"x": np.random.default_rng(0).gamma(9, 1, 300)})
    found = samples.quietly(me.analyze, table, n_states=3, state_names="a,b,c")
    assert found.methods.startswith("Do not publish this")
    assert "--state-names" not in found.next_command


def test_the_bars_are_the_shares_of_the_states(named, shoots):
    analysis, folder = named
    expected = analysis.diagnostics.crosstab("year", expected=True)
    ax = me.plot_states(analysis.profiles, "year").axes[0]
    assert_allclose(
        [[x.get_height() for x in bars] for bars in ax.containers],
        expected / expected.sum(),
        atol=1e-12,
    )
    assert [x.get_text() for x in ax.get_xticklabels()] == list(map(str, expected.columns))
    by_length = me.plot_states(analysis.profiles, "length").axes[0]
    assert [x.get_text() for x in by_length.get_xticklabels()][10:] == ["no value"]
    assert by_length.containers[0][9].get_height() > 0.99
    assert {"crosstab.png", "zones_by_year.png"} <= {x.name for x in folder.iterdir()}


def test_sequences_can_be_aligned_by_year(named):
    def is_drawn(**options):
        image = me.plot_zones(named[0].profiles, **options).axes[0].images[0]
        return (image.get_array() < 1).any(axis=2), image.get_extent()[2:]

    (by_rank, ranks), (by_year, years) = is_drawn(), is_drawn(by="year")
    assert (ranks, years) == ([0.5, 14.5], [2006.5, 2020.5])
    assert by_rank[0].all()
    assert np.array_equal(by_year, by_rank[::-1])
    with pytest.raises(me.InputError, match="cannot be aligned by length"):
        me.plot_zones(named[0].profiles, by="length")


def test_each_state_has_a_range_of_its_own_in_the_histograms(named):
    long, _, short = me.plot_diagnostics(named[0].diagnostics).axes[:3]
    assert short.get_xlim()[1] < 3 < 15 < long.get_xlim()[0]
    assert short.patches[0].get_data().values.max() < 0.2


def test_a_column_of_branching_orders_is_not_taken_for_the_year():
    model = me.HiddenMarkovTree([1], [[1]], {"n": me.Poisson([1])})
    table = model.simulate(depth=8, branching="n", seed=1).forest.table.reset_index()
    table["level"] = me.Forest.from_table(table, {"x": "order()"}).table["x"]
    table["length"] = np.random.default_rng(0).gamma(30, 1.5 ** -table["level"])
    found = me.analyze(table, None, ["length"], 1)
    assert "year" not in " ".join(found.checks.query("not passed")["finding"])
