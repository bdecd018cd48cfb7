"""Each table against a direct computation in pandas, and the figure."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import num2date
from numpy.testing import assert_allclose
from scipy import stats

import mtg_entropy as me
from tests import samples
from tests.conftest import python

DAYS = ["10/12/2014", "07/01/2015", "02/03/2015"]


pytestmark = pytest.mark.usefixtures("no_windows")


@pytest.fixture(scope="module")
def shoots():
    """Simulated: 2 genotypes by 3 dates, with 3 plants each. Plant 0 has no length."""
    model = me.HiddenMarkovTree([1], [[1]], {"n": me.Poisson([0.8])})
    table = model.simulate(n_trees=18, depth=5, branching="n").forest.table.reset_index()
    rng, n = np.random.default_rng(0), len(table)
    return table.assign(
        genotype=np.array(["a", "b"])[table["tree"] % 2],
        day=np.array(DAYS)[table["tree"] // 6],
        length=np.where((table["tree"] == 0) | (rng.random(n) < 0.1), np.nan, rng.gamma(4, 2, n)),
        fate=rng.choice(np.array(["bud", "flower", "leaf", None]), n),
    ).drop(columns="n")


@pytest.fixture(scope="module")
def forest(shoots):
    return me.Forest.from_table(shoots, ["length", "fate"])


def test_the_table_is_that_of_pandas(shoots, forest):
    table = me.describe(forest, ["genotype", "edge()"]).table
    assert list(table)[:10] == [
        "genotype",
        "edge()",
        "variable",
        "category",
        "n",
        "n_plants",
        "mean",
        "sd",
        "lower",
        "upper",
    ]
    cells = shoots.groupby(["genotype", "edge_type"], dropna=False)
    expected = cells["length"].agg(["count", "mean", "std", lambda x: x.isna().sum()])
    lengths = table.query("variable == 'length'")
    assert_allclose(lengths[["n", "mean", "sd", "n_missing"]], expected)
    measured = shoots.dropna(subset="length").groupby(["genotype", "edge_type"], dropna=False)
    assert lengths["n_plants"].tolist() == measured["tree"].nunique().tolist()
    flowers = cells["fate"].agg(lambda x: (x.dropna() == "flower").mean())
    assert_allclose(table.query("category == 'flower'")["mean"], flowers)


def test_the_totals_count_no_missing_value_as_0_and_no_vertex_as_0(shoots, forest):
    totals = me.describe(forest, ["genotype"]).totals.query("variable == 'length'")
    by_plant = shoots.groupby(["genotype", "tree"])["length"].sum(min_count=1)
    assert_allclose(
        totals[["n_plants", "mean", "sd"]],
        by_plant.groupby("genotype").agg(["count", "mean", "std"]),
    )
    assert totals["n_plants"].tolist() == [8, 9]
    assert totals["n_missing"].sum() == shoots["length"].isna().sum()
    orders = me.Forest.from_table(shoots, {"x": "order()"}).table["x"].to_numpy()
    counts = pd.crosstab(shoots["tree"], orders)
    assert (counts == 0).any(axis=None)
    by_order = me.describe(forest, ["order()"]).totals.query("variable == 'n_vertices'")
    assert_allclose(by_order[["mean", "sd"]], counts.agg(["mean", "std"]).T)


def test_the_successions_are_a_cross_table(shoots, forest):
    pairs = shoots.join(shoots.set_index("vertex")["fate"].rename("above"), on="parent")
    counts = pd.crosstab([pairs["genotype"], pairs["edge_type"], pairs["above"]], pairs["fate"])
    found = me.describe(forest, ["genotype"]).successions
    found = found.set_index(["genotype", "edge_type", "parent", "child"]).sort_index()
    assert found["n"].tolist() == counts.stack().tolist()
    assert_allclose(found["share"], counts.div(counts.sum(axis=1), axis=0).stack())


def test_equal_plants_have_students_interval_and_one_plant_has_none():
    table = pd.DataFrame(
        {"tree": np.arange(80) // 10, "x": np.random.default_rng(0).normal(size=80)}
    )
    found = me.describe(me.Forest.from_table(table), []).table
    expected = stats.ttest_1samp(table.groupby("tree")["x"].mean(), 0).confidence_interval()
    assert_allclose(found[["lower", "upper"]].iloc[0], expected)
    alone = me.describe(me.Forest.from_table(table[["x"]]))
    assert alone.table[["lower", "upper"]].isna().all(axis=None)
    assert "one plant cannot show how plants differ" in " ".join(str(alone).split())


def test_a_share_that_no_plant_has_still_has_an_interval():
    table = pd.DataFrame(
        {"tree": np.arange(40) // 10, "x": ["a"] * 39 + ["b"], "last": np.arange(40) == 39}
    )
    found = me.describe(me.Forest.from_table(table, "x"), ["last"]).table.iloc[1]
    assert_allclose(
        found[["lower", "upper"]].astype(float),
        stats.binomtest(0, 39).proportion_ci(method="wilson"),
        atol=1e-12,
    )


def test_by_default_each_key_is_taken_alone(forest):
    table = me.describe(forest).table.query("variable == 'length'")
    keys = table[["edge()", "order()", "rank()"]].notna()
    assert keys.sum(axis=1).tolist() == [0] + [1] * (len(table) - 1)
    assert table["n"][keys["order()"]].sum() == table["n"].iloc[0]
    analysis = me.analyze(forest, n_states=2, replicate=False)
    assert analysis.description.table.equals(me.describe(forest).table)
    assert "The plants as measured" in analysis.report()


def test_dates_stay_dates(forest):
    found = me.describe(forest, ["genotype", "day"])
    assert found.table["day"].unique().tolist() == DAYS
    figure = me.plot_description(found)
    first, second = figure.axes[1].lines
    assert [f"{num2date(x):%d/%m/%Y}" for x in first.get_xydata()[:, 0]] == DAYS
    assert_allclose(
        second.get_ydata(), found.table.query("genotype == 'b' and variable == 'length'")["mean"]
    )
    assert [x.get_text() for x in figure.legends[0].get_texts()] == ["a", "b"]
    profiles = me.fit(forest, 2).model.profiles(forest)
    bars = me.plot_states(profiles, "day").axes[0].get_xticklabels()
    assert [x.get_text() for x in bars] == ["2014-12-10", "2015-01-07", "2015-03-02"]
    assert list(me.diagnose(profiles).crosstab("day")) == DAYS


@pytest.mark.parametrize(
    "by", [[], ["fate"], ["length"], ["genotype", "day", "rank()"], ["tree", "order()"]]
)
def test_any_crossing_prints_and_draws(forest, by):
    found = me.describe(forest, by)
    assert "as measured" in str(found)
    assert len(me.plot_description(found).axes) >= 2


def test_a_crossing_past_the_limit_is_refused():
    forest = me.Forest.from_table(pd.DataFrame({"x": np.arange(10_001) / 7}))
    with pytest.raises(me.InputError, match="10,001 combinations, over the limit of 10,000"):
        me.describe(forest, ["x"])
    assert len(me.describe(forest).table) < 40
    with pytest.raises(me.InputError, match="twice"):
        me.describe(forest, ["rank()", "rank()"])


def test_edge_is_missing_at_a_root_and_needs_the_fourth_version(tmp_path):
    g = samples.read(tmp_path, "/P1/U1; |+U2; ^<U3")
    forest = me.Forest.from_mtg(g, 2, {"edge": "edge()"})
    assert forest.table["edge"].tolist() == [None, "+", "<"]
    me.fit(forest, 1).model.save(tmp_path / "model.json")
    assert '"version": 4' in (tmp_path / "model.json").read_text()
    assert len(me.analyze(g, model=tmp_path / "model.json").forest) == 3


def test_it_compiles_nothing():
    code = (
        "import sys, mtg_entropy as me;"
        "found = me.describe(me.Forest.from_mtg(me.read_mtg(me.example_path('pines.mtg'))));"
        "str(found), found.totals, me.plot_description(found); print('numba' in sys.modules)"
    )
    assert python(code).stdout.strip() == "False"


def test_the_command_gives_the_return_of_flowering_on_braeburn(run, shared, tmp_path):
    flags = "--scale", 2, "--group-by", "index()", "--var", "flowering=count(B) > 0"
    done = run("describe", shared / "mtg" / "agraf.mtg", *flags)
    folder = tmp_path / "agraf_description"
    assert pd.read_csv(folder / "successions.csv")["n"].tolist() == [6, 17, 47, 183, 214, 0]
    assert "17 of 23" in done.stdout
    assert {x.name for x in folder.iterdir()} == {
        "description.csv",
        "totals.csv",
        "successions.csv",
        "description.png",
    }


def test_the_command_keeps_text_as_text_and_warns_of_a_code(run, tmp_path):
    table = {
        "tree": np.arange(40) // 10,
        "kind": ["=1+1", "$a$"] * 20,
        "x": [-9, *np.arange(39) % 7 + 20.5],
    }
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    done = run("describe", "t.csv", "--var", "x", "--by", "kind")
    assert "--missing -9" in done.stderr
    assert "'=1+1" in (tmp_path / "t_description" / "description.csv").read_text()
    assert "--missing -9" in run("describe", "t.csv").stdout
