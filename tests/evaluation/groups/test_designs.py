"""Units, blocks, contrasts and their words, on simulated plants."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mtg_entropy as me
from benchmarks.comparisons import TRUTH, compared, plants, two
from mtg_entropy.advice.info.file_contents import describe_files
from mtg_entropy.options.declared import ReadOptions
from tests.conftest import FIXTURES, words_of
from tests.samples import quietly


def one_quantity(values, group, **design):
    """Plants of one vertex under a model of one state, so that only a mean can differ."""
    table = pd.DataFrame({"vertex": range(len(values)), "parent": -1, "x": values})
    model = me.HiddenMarkovTree([1], [[1]], {"x": me.Gaussian([0], [1])})
    profiles = model.profiles(me.Forest.from_table(table, "x"))
    design = {name: dict(enumerate(x)) for name, x in design.items()}
    return me.compare(profiles, dict(enumerate(group)), **design)


@pytest.mark.parametrize("in_blocks", [False, True])
def test_one_quantity_gives_scipys_test_and_students_intervals(in_blocks):
    a, b = np.random.default_rng(0).normal([[0.8], [0]], 1, (2, 6)) + np.arange(6) * in_blocks
    design = {"blocks": [*range(6)] * 2} if in_blocks else {}
    found = one_quantity([*a, *b], two(6), **design)
    expected = stats.permutation_test(
        [a, b],
        lambda x, y: x.mean() - y.mean(),
        permutation_type="samples" if in_blocks else "independent",
    )
    gap = found.contrasts.query("quantity == 'mean x'").iloc[0]
    assert gap["p_value"] == found.tests["p_value"]["measures"] == pytest.approx(expected.pvalue)
    student = (stats.ttest_rel if in_blocks else stats.ttest_ind)(a, b).confidence_interval()
    assert gap[["lower", "upper"]].tolist() == pytest.approx(list(student))
    own = stats.ttest_1samp(a, 0).confidence_interval()
    assert found.measures.loc[0, ["lower", "upper"]].tolist() == pytest.approx(list(own))


def test_a_difference_within_blocks_says_that_it_is_adjusted():
    values = np.tile(np.arange(8.0), 2) + np.repeat([5, 0], 8) + np.arange(16) % 3 / 10
    assert "once adjusted for the blocks" in str(
        one_quantity(values, two(8), blocks=[*range(8)] * 2)
    )
    assert "adjusted" not in str(one_quantity(values, two(8)))


def plots():
    plot = np.arange(8).repeat(6)
    p = np.array([0.1, 0.8, 0.2, 0.2, 0.9, 0.3, 0.8, 0.7])[plot]
    return plants(np.random.default_rng(0), p, 40, treatment=two(24), plot=plot, bed=plot % 4)


def test_whole_plots_are_permuted_and_replicated():
    table = plots()
    with pytest.warns(me.InputWarning, match="add --unit plot"):
        naive = me.analyze(table, variables="x", model=TRUTH, compare="treatment").comparison
    assert naive.p_value < 0.01 and "hold only if the plants, and not each plot" in str(naive)
    found = me.analyze(table, variables="x", n_states=2, compare="treatment", unit="plot")
    assert found.comparison.p_value > 0.05 and "--unit plot" in found.command
    assert "The 8 whole plots (a: 4, b: 4) were permuted in all 70 ways" in str(found.comparison)
    assert "The halves were whole plots, of 8 in all" in found.checks["finding"].str.cat()
    means = found.comparison.plants.groupby(["group", "unit"])["share_0"].mean()["a"]
    ends = np.clip(stats.ttest_1samp(means, 0).confidence_interval(), 0, 1)
    assert found.comparison.shares.loc[0, ["lower", "upper"]].tolist() == pytest.approx(ends)
    again = me.compare(found.profiles, "treatment", unit="treatment,bed")
    assert again.tests.equals(found.comparison.tests)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"unit": "bed"}, 'not what was randomised(?s:.*)--unit "treatment,bed"'),
        ({"blocks": "plot"}, "give it as --unit"),
        ({"blocks": "bed", "compare": None}, "Blocks are for a comparison"),
        ({"variables": ["x", "treatment"]}, "treatment is a variable of the model"),
    ],
)
def test_designs_that_cannot_be(design, message):
    with pytest.raises(me.InputError, match=message):
        me.analyze(plots(), **{"variables": "x", "n_states": 2, "compare": "treatment"} | design)


def test_info_suggests_the_design(tmp_path):
    table = plots().rename(columns={"bed": "block"})
    table.to_csv(path := tmp_path / "plots.csv", index=False)
    words = words_of(describe_files([path], ReadOptions(), None).facts["command"])
    given = dict(pairwise(words))
    assert [given[x] for x in ("--compare", "--unit", "--blocks")] == ["treatment", "plot", "block"]


@pytest.mark.slow
def test_small_plants_against_large_ones_keep_the_level():
    profiles = []
    for seed in range(100):
        table = plants(np.random.default_rng(seed), 0.5, np.repeat([15, 150], [5, 20]))
        profiles.append(TRUTH.profiles(me.Forest.from_table(table, "x")))
    found = [me.compare(x, dict(enumerate(two(5, 20))), 99) for x in profiles]
    assert np.mean([x.p_value <= 0.05 for x in found]) <= 0.1  # a quarter, if it did not
    # One deal in 53,130 is the true one again, which doubles the least p-value.
    assert {x.tests["p_value"]["totals"] for x in found} <= {0.01, 0.02}


@pytest.mark.parametrize("seen", [{"transitions_by": "group"}, {"effects": ["group:levels"]}])
def test_a_model_that_has_seen_the_groups_is_fitted_again(seen):
    table = plants(np.random.default_rng(0), np.full(12, 0.5), 30, group=two(6))
    blind, told = (
        me.analyze(table, variables="x", n_states=2, compare="group", replicate=False, **x)
        for x in ({}, seen)
    )
    pd.testing.assert_frame_equal(told.comparison.contrasts, blind.comparison.contrasts, atol=1e-4)
    assert "fitted again without the groups" in str(told.comparison)


def test_which_groups_differ_in_what():
    group, rng = np.arange(24) % 3, np.random.default_rng(1)
    table = plants(rng, np.full(24, 0.5), 80, means=(2, 30), group=np.array(list("abc"))[group])
    table["x"] += 6 * (table["x"] > 12) * (table["group"] == "c")
    analysis = me.analyze(table, variables="x", n_states=2, compare="group", replicate=False)
    found = analysis.comparison
    assert (found.tests["p_value"][:3] < 0.05).tolist() == [False, False, True]
    gaps = found.contrasts.query("test == 'measures' and p_value < 0.05")
    assert gaps[["group", "other", "state"]].to_numpy().tolist() == [["a", "c", 0], ["b", "c", 0]]
    assert ((gaps["lower"] < -6) & (gaps["upper"] > -6)).all()
    totals = table.groupby(["group", "tree"])["x"].sum().groupby("group").mean()
    assert found.totals.query("variable == 'x'")["estimate"].tolist() == pytest.approx(totals)
    figure = me.plot_comparison(found)
    for row, p_value in zip(figure.subfigs, found.tests["p_value"]):
        panels = [float(x) for ax in row.axes for x in re.findall("p = (.*)", ax.get_title())]
        assert min(panels) == float(row.get_suptitle().split("p = ")[1]) == float(f"{p_value:.2g}")
    assert [x.get_text() for x in figure.subfigs[2].axes[0].texts] == ["b", "b", "a"]
    effects = me.analyze(
        table.eval("x = x + 1.5"),
        variables="x",
        n_states=2,
        effects=["plant:random"],
        compare="group",
        replicate=False,
    ).comparison.contrasts.query("quantity == 'plant effect on x'")
    assert (effects["p_value"] < 0.05).tolist() == [False, True, True]


def test_other_shares_of_overlapping_states_are_no_other_measures():
    model = me.HiddenMarkovTree([0.5, 0.5], TRUTH.transition, {"x": me.Poisson([2, 6])})
    table = plants(np.random.default_rng(0), np.repeat([0.3, 0.7], 20), 300, means=(2, 6))
    found = me.compare(model.profiles(me.Forest.from_table(table, "x")), dict(enumerate(two(20))))
    assert found.tests["p_value"]["shares"] == 0.001 and found.tests["p_value"]["measures"] > 0.05
    assert found.measures["estimate"].tolist() == pytest.approx([2, 6, 2, 6], abs=0.1)


def test_too_few_units_are_said_first_and_still_have_intervals():
    found = quietly(
        compared, plants(np.random.default_rng(0), [0.1, 0.3, 0.7, 0.9], 60, group=two(2))
    )
    assert str(found).startswith("With so few plants, the smallest possible p-value is 0.33")
    assert found.shares[["lower", "upper"]].stack().between(0, 1).all()


def test_one_rule_decides_what_differed():
    def words(name):
        path = FIXTURES / "faults" / name
        return str(quietly(me.analyze, path, n_states=2, compare="treatment").comparison)

    assert "differed" not in words("one_in_twenty.csv")
    assert re.findall(r"The ([\w ]+) differed", words("same_shares.csv")) == ["transitions"]


def test_many_groups_have_students_intervals_and_names_that_do_not_overlap():
    group, rng = np.arange(120) // 3, np.random.default_rng(0)
    values = rng.normal(size=120)
    found = one_quantity(values, [f"clone {x:02}" for x in group])
    gap = found.contrasts.query("test == 'measures'").iloc[0]
    expected = stats.ttest_ind(values[:3], values[3:6]).confidence_interval()
    assert (gap["lower"], gap["upper"]) == pytest.approx(tuple(expected))
    figure = me.plot_comparison(found)
    figure.draw_without_rendering()
    boxes = [name.get_window_extent() for name in figure.axes[0].get_xticklabels()]
    assert len(boxes) == 40
    assert not any(left.overlaps(right) for left, right in pairwise(boxes))
