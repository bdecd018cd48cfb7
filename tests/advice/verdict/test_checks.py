"""Each check is silent on a sound model, fires on a planted and a real fault, and has a cure."""

import shlex

import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.cli.flags import parse_variables
from tests import samples
from tests.samples import quietly

STAY = [[0.7, 0.3], [0.3, 0.7]]
LAWS = {"n": me.Poisson([1.6, 0.9]), "x": me.Gamma([30, 12], [1, 0.5])}
FAMILIES = {"n": "poisson", "x": "gamma"}


def drawn(transition=STAY):
    model = me.HiddenMarkovTree([0.5, 0.5], transition, LAWS)
    found = model.simulate(n_trees=40, depth=5, branching="n")
    return found.forest.table, found.states


def faults(source, n_states=2, **options):
    options = {"restarts": 3, "replicate": False} | options
    checks = quietly(me.analyze, source, n_states=n_states, **options).checks
    return checks[~checks["passed"]].set_index("check")


def cure(remedy):
    words = shlex.split(remedy[remedy.index("--") :])
    variables, families = parse_variables(words[1::2])
    return {"variables": variables, "families": families}


def test_a_sound_model_gets_one_line():
    analysis = me.analyze(drawn()[0], n_states=2, families=FAMILIES)
    assert list(analysis.checks) == ["check", "subject", "passed", "finding", "remedy"]
    assert len(analysis.checks) == 8
    assert str(analysis).endswith("\n\nVerdict: no check finds a reason to distrust this model.")


def test_a_state_too_many_does_not_replicate():
    found = faults(drawn()[0], 3, families=FAMILIES, replicate=True)
    assert "--states 2" in found["remedy"]["replication"]


def test_a_second_measure_of_one_thing_is_dependent():
    table, _ = drawn()
    table["again"] = table["x"] * np.random.default_rng(0).lognormal(0, 0.05, len(table))
    found = faults(table).loc["dependence"]
    assert found["subject"] == "x, again"
    assert faults(table, **cure(found["remedy"])).empty


@pytest.mark.parametrize("better", ["zero_inflated_gamma", "negative_binomial"])
def test_a_better_family_is_named(better):
    table, rng = drawn()[0], np.random.default_rng(0)
    if better == "negative_binomial":
        table["y"], family = rng.negative_binomial(1, 0.1, len(table)), "poisson"
    else:
        table["y"], family = (
            rng.gamma(2, 1, len(table)) * (rng.random(len(table)) < 0.7),
            "gaussian",
        )
    found = faults(table, 1, variables="y", families=family).loc["family"]
    assert found["remedy"] == f"--var y:{better}"
    assert "family" not in faults(table, 1, **cure(found["remedy"])).index


def test_a_state_on_a_filler_has_collapsed():
    table, _ = drawn()
    table.loc[::5, "x"] = 1.25
    found = faults(table, 3, variables="x").loc["collapse"]
    assert (found["subject"], found["remedy"].split()[:2]) == ("state 2, x", ["--missing", "1.25"])
    assert faults(table, variables="x", missing=[1.25]).empty


def test_a_state_that_nothing_reaches_has_collapsed():
    model = me.HiddenMarkovTree([1, 0], np.eye(2), {"x": me.Poisson([3, 9])})
    found = faults(model.simulate(depth=50).forest, None, model=model)
    assert found["finding"].tolist() == ["State 1 holds no vertex."]


@pytest.mark.parametrize("code", [-9, -1, 999, -999.9])
def test_a_code_for_a_missing_value_is_found(code):
    table, _ = drawn()
    table.loc[7, "x"] = code
    assert faults(table)["remedy"]["missing_code"] == f"--missing {code}"
    assert faults(table, missing=code).empty


def test_a_code_is_found_inside_a_sum(tmp_path):
    rows = "/P1/U1; ^/E1 = 3; ^<E2 = 5; ^<U2; ^/E1 = 14; ^<E2 = -9; ^<U3; ^/E1 = 4; ^<E2 = 6"
    g = samples.read(tmp_path, rows, "L INT")
    assert faults(g, 1, scale=2, variables=["sum(L)"])["remedy"]["missing_code"] == "--missing -9"


@pytest.mark.parametrize("first_year", [1, 2001])
def test_branches_of_the_last_year_are_censored(tmp_path, first_year):
    rows = "/P1/U{0}; |+U{1}; |^<U{2}; ^<U{1}; |+U{2}; |+U{2}; ^<U{2}"
    g = samples.read(tmp_path, rows.format(*range(first_year, first_year + 3)))
    remedy = faults(g, 1, scale=2, variables={"b": "branches()"})["remedy"]["censoring"]
    assert remedy == f'--var "b=branches() if index() < {first_year + 2}"'
    assert "censoring" not in faults(g, 1, scale=2, **cure(remedy)).index


def test_a_rank_along_the_axis_is_no_year(tmp_path):
    g = samples.read(tmp_path, "/P1/U1; ^<U2; |+U1; |^<U2; ^<U3; |+U1; |+U1; ^<U4")
    assert "censoring" not in faults(g, 1, scale=2, variables=["branches()"]).index


def test_branches_with_rules_of_their_own_ask_for_edge_types():
    table, _ = drawn({"<": STAY, "+": [[0.3, 0.7], [0.1, 0.9]]})
    assert faults(table, families=FAMILIES)["remedy"].to_dict() == {"edge_types": "--edge-types"}
    assert faults(table, families=FAMILIES, edge_types=True).empty


def test_branches_that_copy_their_eldest_are_too_alike():
    table, _ = drawn()
    eldest = table[table["edge_type"] == "+"].groupby("parent")["x"].transform("first")
    table.loc[eldest.index, "x"] = eldest * np.random.default_rng(0).lognormal(0, 0.05, len(eldest))
    assert "siblings" in faults(table, variables="x").index


def test_the_faults_of_fuji(fuji):
    found = faults(fuji, 8, replicate=True)
    assert "--states 4" in found["remedy"]["replication"]
    assert faults(fuji, 4).index.tolist() == ["edge_types", "siblings"]
    assert faults(fuji, 4, edge_types=True)["subject"].to_dict() == {"siblings": "state 1"}


def test_the_faults_of_the_walnut(shared):
    found = faults(shared / "mtg" / "walnut_noylum2.mtg", 5, restarts=1)
    assert found["subject"]["dependence"] == "Lum1, Lum2, Lum3, Lum4"
    assert "--var Dist:zero_inflated_gamma" in found["remedy"].tolist()
    assert found["remedy"]["missing_code"] == "--missing -9"


def test_the_young_shoots_of_an_apple_tree(shared):
    variables = {"n": "count(E)", "b": "branches()"}
    found = faults(
        shared / "mtg" / "apple_F47A99.mtg", 3, scale=3, variables=variables, group_by="index()"
    )
    assert "b=branches() if index() < 99" in found["remedy"]["censoring"]


def test_the_tied_radii_of_a_laser_scan(shared):
    radii = pd.read_csv(shared / "tables" / "real" / "archi.csv", sep=None, engine="python")
    assert "0.00827" in faults(radii["radius_cyl"], 3)["finding"].str.cat()


@pytest.mark.parametrize("name", ["walnut_noylum2.mtg", "apple_F47A99.mtg"])
def test_the_command_that_info_suggests_passes_the_checks_that_need_no_fit(
    shared, run, tmp_path, name
):
    words = shlex.split(run("info", shared / "mtg" / name).stdout.splitlines()[-1])[1:]
    assert words[-2:] == ["--criterion", "replication"]
    run(*words, "--states", 3, "--restarts", 1, "--no-views", "--out", "out")
    checks = pd.read_csv(tmp_path / "out" / "checks.csv")
    assert checks.query("check in ['missing_code', 'censoring']")["passed"].all()
    assert not checks.query("not passed")["subject"].str.contains("Lum2|^Dist$").any()
