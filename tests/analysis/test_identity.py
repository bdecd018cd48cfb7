"""A plant keeps its identity, and a missing value stays missing. All the data are simulated."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mtg_entropy as me
from mtg_entropy import limits
from mtg_entropy.options.small_languages import parse_variables
from tests.annual_shoots import ONE, TWO, analyze, saved, shoots
from tests.conftest import FIXTURES, words_of
from tests.samples import quietly

EFFECTS = {"effects": ["plant:random", "year:random"]}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def in_two_files(table, folder, plants):
    """Of one name, in two folders."""
    paths = [folder / x / "shoots.csv" for x in ("north", "south")]
    for path, is_own in zip(paths, (table["plant"].isin(plants), ~table["plant"].isin(plants))):
        path.parent.mkdir(exist_ok=True)
        table[is_own].to_csv(path, index=False)
    return paths


def by_length(analysis):
    """The results, in an order that no name and no file has a part in."""
    table = analysis.forest.table[["length"]].join(analysis.profiles.table)
    columns = ["length", "length_without_effects", "conditional_entropy"]
    return table[columns].sort_values(columns[:2]).to_numpy()


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    table = shoots()
    paths = in_two_files(table, tmp_path_factory.mktemp("fit"), ["P1", "P2", "P3", "P4", "P5"])
    return table, analyze(paths, compare="light", tolerance=1e-10, **EFFECTS, **TWO)


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(0, 2**32 - 1))
def test_no_answer_depends_on_order_names_or_saving(fitted, tmp_path_factory, seed):
    (table, first), rng, folder = fitted, np.random.default_rng(seed), tmp_path_factory.mktemp("x")
    plants = dict(zip(table["plant"].unique(), rng.permutation(table["plant"].unique())))
    groups = dict(zip(["sun", "shade"], rng.permutation(["1.1", "1.10"])))
    other = table.assign(plant=table["plant"].map(plants), light=table["light"].map(groups))
    paths = in_two_files(other.sample(frac=1, random_state=rng), folder, ["P2", "P7", "P9", "P11"])
    paths = list(rng.permutation(paths))
    first.model.save(folder / "model.json")
    applied = analyze(paths, model=folder / "model.json", compare="light")
    refitted = analyze(paths, compare="light", tolerance=1e-10, **EFFECTS, **TWO)
    for again, tolerance in ((applied, 1e-9), (refitted, 1e-3)):
        assert_allclose(by_length(again), by_length(first), atol=tolerance)
        assert again.summary["bic"] == pytest.approx(first.summary["bic"], abs=1e-3)
        assert again.comparison.tests.equals(first.comparison.tests)
        assert again.comparison.p_value == first.comparison.p_value


def test_a_model_knows_its_own_plants_in_one_of_its_files(fitted):
    table, first = fitted
    again = analyze(saved(table[table["plant"].isin(["P6", "P7"])], "x.csv"), model=first.model)
    then, now = (x.effects.set_index("level")["estimate"] for x in (first.model, again.profiles))
    assert now[["P6", "P7"]].tolist() == then[["shoots_2 P6", "shoots_2 P7"]].tolist()
    assert again.summary["bic"] is None


def test_a_model_file_of_version_3_gives_its_plants_their_effects():
    stored = FIXTURES / "stored"
    table = pd.read_csv(stored / "version_3_plants.csv")
    two = [saved(table[table["light"] == x], f"{x}.csv") for x in ("sun", "shade")]
    expected = json.loads((stored / "version_3_plants.expected.json").read_text())
    with pytest.warns(me.InputWarning, match="cannot tell whether P1, P2.*assumed"):
        one = analyze(saved(table), model=stored / "version_3_plants.json")
    assert one.summary["global_entropy"] == pytest.approx(expected["one file"], abs=1e-9)
    assert one.profiles.effects.equals(one.model.effects)
    alone = [analyze(x, model=stored / "version_3_files.json") for x in two]
    for x in alone:
        assert x.profiles.effects["estimate"].equals(x.model.effects["estimate"])
    total = sum(x.summary["global_entropy"] for x in alone)
    assert total == pytest.approx(expected["two files"], abs=1e-9)


@pytest.mark.parametrize("names", [("1.1", "1.10", "2.1"), ("1", "01", "2")])
def test_names_that_spell_one_number_are_two_levels_and_two_units(names):
    table = shoots()
    table["clone"] = [names[int(x[1:]) % 3] for x in table["plant"]]
    plants = saved(table.groupby("plant")["clone"].first().reset_index(), "plants.csv")
    bare = saved(table.drop(columns="clone"), "bare.csv")
    for source, more in ((saved(table), {}), (bare, {"plants": plants})):
        options = {"effects": ["clone:levels"], "transitions_by": "clone", "crosstab": ["clone"]}
        found = analyze(source, **options, **more, **TWO)
        assert set(found.model.effects["level"]) == set(found.model.transition) == set(names)
        assert set(found.crosstabs["clone"]) == set(names)
        assert set(me.compare(found.profiles, "clone").plants["group"]) == set(names)


def test_a_saved_level_is_found_by_its_spelling():
    table = shoots()
    table["clone"] = np.where(table["light"] == "sun", "1.1", "1.10")
    first = analyze(saved(table), effects=["clone:levels"], **TWO)
    is_own = (table["clone"] == "1.10").to_numpy()
    again = analyze(saved(table[is_own]), model=first.model).profiles.table
    assert_allclose(
        again["length_without_effects"], first.profiles.table["length_without_effects"][is_own]
    )


def test_genotypes_that_differ_in_case_are_kept_apart():
    table = shoots()
    table["genotype"] = [("AA", "Aa", "aa")[int(x[1:]) % 3] for x in table["plant"]]
    with pytest.warns(me.InputWarning, match="kept apart"):
        found = analyze(table, compare="genotype", **ONE)
    assert found.comparison.plants["group"].nunique() == 3


def test_a_few_missing_values_count_at_the_mean_of_their_plant():
    table = shoots(n=40)
    table.loc[::40, "length"] = np.nan
    found = analyze(table, compare="light", **ONE).comparison
    expected = 40 * table.groupby(["light", "plant"])["length"].mean().groupby("light").mean()
    assert_allclose(found.totals.query("variable == 'length'")["estimate"], expected)
    assert "counts at its plant's mean" in str(found)


def test_the_cure_for_a_code_in_a_covariate_leaves_those_shoots_out(run):
    table = shoots(vigour=0)
    table["rain"] = (300 + table["year"] * 137 % 600).mask(table["year"] == 1990, -999)
    command = analyze(saved(table), effects=["rain:slope"], **TWO).next_command
    run(*words_of(command)[1:], "--no-views", "--no-replicate", "--out", "out")
    cured = pd.read_csv("out/vertices.csv")
    assert cured["length"].isna().tolist() == (table["year"] == 1990).tolist()
    assert pd.read_csv("out/checks.csv", index_col="check")["passed"]["missing_code"]


def test_a_wide_table_is_not_lengthened_by_its_padding():
    rows = [[f"s{i}", *range(i, i + 3 + i % 4), *[-9] * (3 - i % 4)] for i in range(12)]
    file = saved(pd.DataFrame(rows, columns=["shoot", *(f"node{j}" for j in range(1, 7))]))
    found = analyze(file, variables=["node"], missing=[-9], n_states=1)
    assert len(found.forest) == sum(3 + i % 4 for i in range(12))
    found.save("out", views=False)
    assert len(analyze("out/annotated.csv", model="out/model.json").forest) == len(found.forest)


def test_the_model_survives_a_folder_that_cannot_be_written(run):
    Path("out/vertices.csv").mkdir(parents=True)
    words = "--var", "length", "--states", 1, "--no-views", "--out", "out"
    assert "out_model_1.json" in run("analyze", saved(shoots()), *words, status=2).stderr
    assert me.load_model("out_model_1.json").n_states == 1


def test_a_file_that_lacks_the_variable_is_saved_with_the_others():
    table = shoots().assign(other=lambda x: x["length"].round() % 5)
    lacking = table[table["light"] == "sun"].assign(length=np.nan)
    files = [saved(table[table["light"] != "sun"], "a.csv"), saved(lacking, "b.csv")]
    options = TWO | {"variables": ["length", "other"], "effects": ["plant:random"]}
    quietly(analyze, files, **options).save("out")
    assert pd.read_csv("out/b_annotated.csv")["viterbi_state"].notna().all()


def test_an_effect_that_is_made_of_the_variable_is_refused():
    with pytest.raises(me.InputError, match="made of this very variable"):
        analyze(shoots(), effects=["size=log(length):slope"], **TWO)
    lagged = TWO | {"variables": {"length": "length if has(parent(length))"}}
    assert (
        len(analyze(shoots(), effects=["last=parent(length):slope"], **lagged).model.effects) == 1
    )


def test_a_slope_on_years_of_two_digits_goes_on_past_00():
    table = shoots(n=30)
    short = table.assign(year=table["year"] % 100)
    whole, cut = (analyze(x, effects=["year:slope"], **TWO) for x in (table, short))
    assert_allclose(cut.model.effects["estimate"], whole.model.effects["estimate"], atol=1e-5)
    late = table["year"] >= 2000
    expected = analyze(table[late], model=whole.model).summary["log_likelihood"]
    for model in (whole.model, cut.model):
        assert analyze(short[late], model=model).summary["log_likelihood"] == pytest.approx(
            expected, abs=1e-3
        )


@pytest.mark.parametrize(
    "text", ["long\nshort\nlong\nshort\n", "long,a\nshort,a\nlong,b\nshort,b\n"]
)
def test_text_without_a_heading_keeps_every_row(text):
    Path("t.csv").write_text(text)
    with pytest.warns(me.InputWarning, match="no heading"):
        assert len(me.Forest.from_table("t.csv")) == 4


def test_a_mother_track_wins_over_the_id_of_a_point():
    mothers = {1: 0, 2: 1, 3: 1, 4: 0, 5: 4, 6: 4}
    rows = [(track, point, mother) for track, mother in mothers.items() for point in range(1, 6)]
    table = pd.DataFrame(rows, columns=["TID", "PID", "motherID"]).assign(Nr=range(1, 31))
    assert me.Forest.from_table(table, {"r": "rank()"}).n_trees == 2


def test_a_suggested_unit_runs_on_a_heading_with_brackets():
    table = shoots(16).rename(columns={"light": "light (PAR, %)"})
    table["plot"] = (table["plant"].str[1:].astype(int) - 1) // 4
    with pytest.raises(me.InputError) as refusal:
        analyze(table, compare="light (PAR, %)", unit="plot", **ONE)
    (unit,) = shlex.split(re.search(r"--unit (.*)\.$", str(refusal.value))[1])
    assert (
        analyze(table, compare="light (PAR, %)", unit=unit, **ONE)
        .comparison.plants["unit"]
        .nunique()
        == 8
    )


def test_the_hint_for_a_missing_covariate_keeps_lower_values_in_later_data():
    table = shoots().assign(rain=lambda x: (x["year"] % 7 + 10.0).mask(x["year"] == 1990))
    with pytest.raises(me.InputError) as refusal:
        analyze(table, effects=["rain:slope"], **TWO)
    variables = parse_variables(shlex.split(re.search(r"--var (.*)\.$", str(refusal.value))[1]))[0]
    model = analyze(table, effects=["rain:slope"], **TWO | {"variables": variables}).model
    drier = analyze(table.assign(rain=table["rain"] - 5), model=model)
    assert drier.forest.table["length"].count() == table["rain"].count()


def test_a_wrong_count_of_names_does_not_cost_a_guided_run():
    with pytest.warns(me.InputWarning, match="5 state names are not used"):
        found = me.analyze(shoots(vigour=0), guided=True, state_names=list("abcde"))
    assert found.model.n_states == 2
    assert "--state-names" not in found.command


def test_too_many_groups_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "GROUPS", 11)
    with pytest.raises(me.InputError, match="12 groups, over the limit of 11"):
        analyze(shoots(), compare="plant", **ONE)
