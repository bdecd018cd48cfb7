"""But for the orchard, the plants are simulated."""

import json

import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.forest.forest import trees_of
from mtg_entropy.views.geometry.plant_grid import arranged
from mtg_entropy.views.geometry.projection import projection
from mtg_entropy.views.geometry.segments import boxes
from mtg_entropy.views.geometry.whole_forest import segments_of_forest
from tests.samples import quietly


def chain(leave, back):
    matrix = [[1 - leave, leave], [back, 1 - back]]
    return me.HiddenMarkovTree([0.5, 0.5], matrix, {"x": me.Poisson([7, 2])})


def experiment(chains, size=60, **options):
    """A sequence for each chain. The first half of them are group a."""
    plants = [x.simulate(depth=size, seed=i).forest.table[["x"]] for i, x in enumerate(chains)]
    groups = np.repeat(["a", "b"], len(plants) // 2)
    table = pd.concat([x.assign(tree=i, dose=groups[i]) for i, x in enumerate(plants)])
    return me.Forest.from_table(table.assign(year=table.index // 20), "x", **options)


@pytest.mark.slow
def test_plants_that_differ_by_themselves_give_five_percent_of_false_alarms():
    rng = np.random.default_rng(0)
    profiles = chain(0.3, 0.3).profiles(
        experiment([chain(*x) for x in rng.uniform(0.05, 0.6, (16, 2))])
    )
    deals = [
        me.compare(profiles, dict(enumerate(rng.permutation(16) % 2)), 99, seed=i)
        for i in range(200)
    ]
    assert 0.02 <= np.mean([x.p_value <= 0.05 for x in deals]) <= 0.08
    assert 0.02 <= np.mean([x.contrasts["p_value"].min() <= 0.05 for x in deals]) <= 0.08


def test_a_difference_in_transitions_alone_is_found_and_named():
    forest = experiment([chain(0.1, 0.1)] * 8 + [chain(0.5, 0.5)] * 8, size=120)
    profiles = chain(0.3, 0.3).profiles(forest)
    found = me.compare(profiles, "dose")
    assert found.p_value <= 0.005
    assert (found.shares["p_value"] > 0.05).all()
    assert (found.transitions["p_value"] <= 0.01).all()
    means = profiles.table.groupby(forest.table["tree"])[
        ["probability_0", "conditional_entropy"]
    ].mean()
    np.testing.assert_allclose(found.plants[["share_0", "mean_entropy"]], means)
    assert found.shares["estimate"][0] == pytest.approx(means["probability_0"][:8].mean())
    assert "The transitions differed by dose" in str(found) and "share" not in str(found)
    assert me.compare(profiles, found.plants["group"]).p_value == found.p_value


def test_too_few_plants_are_told_their_smallest_p_value():
    profiles = chain(0.3, 0.3).profiles(experiment([chain(0.05, 0.9)] * 3 + [chain(0.9, 0.05)] * 3))
    with pytest.warns(me.InputWarning, match="smallest possible p-value is 0.1"):
        assert me.compare(profiles, "dose").p_value == pytest.approx(0.1)
    for by, message in [
        ("year", "(?s)varies within the plant 0.*transitions_by"),
        ({0: "a", 1: "b"}, "no value for these plants: 2, 3, 4, 5"),
        (dict.fromkeys(range(6), "a"), "nothing to compare"),
    ]:
        with pytest.raises(me.InputError, match=message):
            me.compare(profiles, by)


@pytest.mark.parametrize("azimuth", [0, 70])
def test_the_grid_has_a_block_a_group_one_scale_and_no_overlap(pines, azimuth):
    segments, _ = segments_of_forest(trees_of(me.Forest.from_mtg(pines)), list("abababa"))
    placed, labels, _ = arranged(segments, view := projection(azimuth, 12))
    np.testing.assert_allclose(placed.end - placed.start, segments.end - segments.start, atol=1e-9)
    low, high = (x[:, :2] for x in boxes(placed.start @ view, placed.end @ view, placed.plant))
    assert np.array_equal(((low[:, None] < high) & (high[:, None] > low)).all(axis=2), np.eye(7))
    assert low[::2, 1].min() > high[1::2, 1].max()
    assert [x.text for x in labels] == ["a", "b", *segments.plant_names]


@pytest.mark.slow
def test_the_treatments_of_the_orchard_differ(shared, tmp_path):
    analysis = quietly(
        me.analyze,
        shared / "orchard" / "p*.txt",
        2,
        {"length": "first(length)", "type": "first(type)"},
        4,
        date="last",
        edge_types=True,
        skip_unreadable=True,
        plants=shared / "orchard" / "treatment.csv",
        compare="traitement",
        restarts=2,
        replicate=False,
    )
    analysis.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["comparison"] == {"by": "traitement", "n_plants": 45, "p_value": 0.001}
    assert pd.read_csv(tmp_path / "trees.csv").iloc[1, -2:].tolist() == ["p109", "P109"]
    assert pd.read_csv(tmp_path / "plants.csv").set_index("plant")["group"]["P34"] == "AF_R"
    assert len(pd.read_csv(tmp_path / "comparison.csv")) == 3 * (4 + 2 * 16)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "p30.txt, line 1588" in report
    assert "differed by traitement" in report
