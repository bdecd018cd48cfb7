"""The command that `info` suggests."""

import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me
from mtg_entropy.advice.info.file_contents import describe_files
from mtg_entropy.options.declared import ReadOptions
from tests import samples


def described(*paths):
    return describe_files(paths, ReadOptions(skip_unreadable=True), None).facts


def flags(found):
    return found["command"][found["command"].index(" --") + 1 :].replace(" --skip-unreadable", "")


def test_what_describes_the_record_is_left_out(tmp_path):
    rng, at = np.random.default_rng(0), np.arange(200)
    table = {
        "tree": at // 20,
        "season": 1990 + at % 20,
        "rank": rng.integers(1, 9, 200),
        "fit_method": rng.choice(["a", "b"], 200),
        "area_2018": rng.random(200),
        "area_2019": rng.random(200),
        "length": rng.gamma(3, 1, 200),
        "flowers": np.where(at % 3, np.nan, rng.poisson(2, 200)),
    }
    pd.DataFrame(table).to_csv(tmp_path / "t.csv", index=False)
    found = described(tmp_path / "t.csv")
    assert flags(found) == "--var length --var flowers --guided"
    assert "--semi-markov" in found["other_commands"]["zones along the sequences"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mtg/fuji_42_47.txt", "--scale 2 --var NbInternode --var ASNbComponents"),
        (
            "mtg/walnut_noylum2.mtg",
            "--scale 3 --missing -9 --var Dist --var TopDia --var NFe --var Nf",
        ),
        ("semi_markov/seq/chene_sessile_15pa.seq", "--var v2 --var v3 --var v4 --var v6"),
        (
            "orchard/p1[12]*.txt",
            '--scale 2 --date last --missing BL --var "length=first(length)" '
            '--var "type=first(type)"',
        ),
        (
            "orchard/p109.txt",
            '--scale 2 --date last --missing BL --var "length=first(length)" '
            '--var "type=first(type)"',
        ),
        (
            "tables/real/simpleforest.csv",
            '--var "length=length()" --var "laterals=branches()" --merge axes',
        ),
    ],
)
def test_real_files(shared, name, expected):
    assert flags(described(*sorted(shared.glob(name)))) == f"{expected} --guided"


@pytest.mark.parametrize("name", ["apple_F47A99.mtg", "apple_F42A99.mtg"])
def test_an_apple_tree_offers_annual_shoots_and_zones(shared, name):
    found = described(shared / "mtg" / name)
    assert flags(found).startswith('--scale 3 --group-by "index()" --var "n_E=count(E)"')
    (zones,) = found["other_commands"].values()
    assert '--within U --var "lateral=lateral()"' in zones
    assert zones.endswith("--semi-markov --guided")


def nodes():
    """Simulated shoots on three plants, with columns that were worked out from the others."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(5, 12, 60)
    shoot, rank = np.arange(60).repeat(sizes), np.concatenate([np.arange(n) + 1 for n in sizes])
    is_sylleptic = rng.random(len(rank)) < 0.3
    v, m = rng.poisson(1 + 3 * (rank > 5), (2, len(rank)))
    columns = {"tree": shoot % 3, "shoot_ID": shoot, "place": rank, "d": rank - sizes[shoot] / 2}
    columns |= {"syl": is_sylleptic * 1, "kind": np.where(is_sylleptic, "S", "P")}
    return pd.DataFrame(columns | {"buds": v + m, "v": v, "m": m})


def test_what_was_worked_out_from_the_position_or_from_other_columns_is_left_out(run, tmp_path):
    nodes().to_csv(tmp_path / "t.csv", index=False)
    assert flags(described(tmp_path / "t.csv")) == "--var syl --var v --var m --guided"
    assert "in 60 sequences, on 3 plants" in run("info", "t.csv").stdout


def test_a_rank_is_not_taken_for_the_year():
    found = me.analyze(
        nodes(), variables={"v": "v"}, families="poisson", n_states=2, replicate=False
    )
    assert "year" not in found.checks.query("not passed")["finding"].str.cat()
    assert "place" not in found.description.table


def test_the_flowering_of_braeburn_is_suggested_as_a_category(shared):
    found = described(shared / "mtg" / "agraf.mtg")
    assert '--var "has_B=count(B) > 0:categorical"' in found["command"]
    assert '--var "n_E=count(E)"' in found["what_else"]
    assert "\n" not in found["what_else"]


def test_a_lone_organ_and_what_was_counted_on_it_are_suggested(tmp_path):
    rng, rows = np.random.default_rng(0), ["/P1"]
    for i in range(1, 200):
        rows.append(f"^{'<' if i > 1 else '/'}U{i} = {rng.gamma(3):.2f}, {rng.gamma(5):.2f}")
        rows += [f"|/E1 = , , {rng.poisson(9)}"] * (i % 5 == 0)
    path = samples.write(tmp_path, "; ".join(rows), "length REAL, width REAL, nb_flowers INT")
    assert '--var "has_E=count(E) > 0:categorical" --var "nb_flowers=sum(nb_flowers)"' in flags(
        described(path)
    )


def test_the_guide_takes_a_yes_or_no_for_a_category_at_once(shared):
    variables = {"n": "count(E)", "flowering": "count(B) > 0"}
    path = shared / "mtg" / "agraf.mtg"
    found = me.analyze(path, 2, variables, 2, group_by="index()", guided=True)
    assert found.model.emissions["flowering"].family == "categorical"
    assert "flowering" not in found.steps["change"].str.cat()
    assert "flowering=count(B) > 0:categorical" in found.command
