import pandas as pd
import pytest

import mtg_entropy as me
from tests.samples import read


def forest(tmp_path, keys, labels=("P7", "P8"), stems=("east", "west")):
    graphs = [
        read(tmp_path, f"/{label}; ^/U1 = 1; ^<U2 = 2", "n INT", name=f"{stem}.mtg")
        for label, stem in zip(labels, stems)
    ]
    table = tmp_path / "plants.csv"
    table.write_text("tree;dose\n" + "".join(f"{key};{i},5\n" for i, key in enumerate(keys)))
    found = me.Forest.from_mtg(graphs, "U", {"dose": "complex(dose)"}, plants=table)
    assert all("dose" not in g.properties() for g in graphs)
    return found


@pytest.mark.parametrize(
    ("keys", "way"),
    [(["P8", "p7"], "labels"), (["08", "7"], "indexes"), (["west", "East"], "stems")],
)
def test_rows_go_to_their_plants_and_the_way_is_said(tmp_path, keys, way):
    found = forest(tmp_path, keys)
    assert found.table["dose"].tolist() == [1.5, 1.5, 0.5, 0.5]
    assert way in repr(found)


def test_plants_that_all_have_one_label_go_by_their_files(tmp_path):
    found = forest(tmp_path, ["p2", "p1"], ("P1", "P1"), ("p1", "p2"))
    assert found.table["dose"].tolist() == [1.5, 1.5, 0.5, 0.5]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([["7", "9"]], "no row for P8 of west.mtg"),
        ([["7", "8", "07"]], r"line 4: tree 07 appears twice.*line 2"),
        ([["1", "2"], ("P1", "P2"), ("2", "1")], "ambiguous.*indexes.*stems.*P1 of 2.mtg"),
        ([["1", "2"], ("P1", "P1")], "ambiguous.*P1 of east.mtg, P1 of west.mtg"),
    ],
)
def test_a_doubtful_match_is_an_error_that_names_the_plants(tmp_path, arguments, message):
    with pytest.raises(me.InputError, match=message):
        forest(tmp_path, *arguments)


def test_a_spare_row_gets_a_warning(tmp_path):
    with pytest.warns(me.InputWarning, match="no plant goes with 1 row: tree 9"):
        forest(tmp_path, ["7", "8", "9"])


def test_a_series_names_the_plants_in_its_index_and_no_feature_is_replaced(pines):
    sites = pd.Series(list("aabbccd"), [pines.label(v) for v in pines.vertices(1)], name="site")
    found = me.Forest.from_mtg(pines, "U", {"x": "complex(site)"}, plants=sites)
    assert found.table.groupby("tree")["x"].first().tolist() == sites.tolist()
    with pytest.raises(me.InputError, match="already has a feature length"):
        me.Forest.from_mtg(pines, plants=sites.rename("length"))
