import numpy as np
import pandas as pd
import pytest

import mtg_entropy as me


def from_text(folder, text):
    (folder / "table.csv").write_text(text.replace(" ", "\n"))
    return me.Forest.from_table(folder / "table.csv")


@pytest.mark.parametrize(
    ("data", "trees"),
    [
        ([3, 1, 2], [0, 0, 0]),
        (np.array([[3], [1], [2]]), [0, 0, 0]),
        (pd.Series([3, 1, 2]), [0, 0, 0]),
        ([[3], [1, 2]], [0, 1, 1]),
        ({"tree": ["a", "b", "a"], "x": [3, 1, 2]}, ["a", "b", "a"]),
    ],
)
def test_rows_without_parents_are_sequences(data, trees):
    table = me.Forest.from_table(data).table
    assert (table["x"].tolist(), table["tree"].tolist()) == ([3, 1, 2], trees)
    assert table["parent"].isna().sum() == len(set(trees))


def test_a_column_of_years_labels_the_rows_and_is_no_variable():
    forest = me.Forest.from_table(me.example_path("earthquakes.csv"))
    assert (forest.variables, forest.table["label"][106]) == (["count"], "2006")


def test_units_and_totals_are_left_out_with_a_warning(tmp_path):
    with pytest.warns(me.InputWarning) as caught:
        table = from_text(tmp_path, "year,x ,(cm) 1990,4 1991,2 Total,6").table
    assert (table["x"].tolist(), len(caught)) == ([4, 2], 2)


def test_a_gap_in_a_lone_column_is_never_closed_in_silence(tmp_path):
    assert from_text(tmp_path, 'x 1 "" 3').table["x"].isna().tolist() == [False, True, False]
    with pytest.warns(me.InputWarning, match="line 3: .*write NA"):
        assert len(from_text(tmp_path, "x 1  3")) == 2


def test_ids_may_be_text_and_children_may_come_first(tmp_path):
    table = from_text(tmp_path, "vertex,parent,x c,b,1 a,,2 b,a,5").table
    assert table["parent"].fillna("").to_dict() == {"a": "", "b": "a", "c": "b"}
    assert table["x"].tolist() == [2, 5, 1]


def test_each_tree_may_number_its_own_vertices(tmp_path):
    forest = from_text(tmp_path, "tree,vertex,parent,x a,0,-1,1 a,1,0,4 b,0,-1,2 b,1,0,3")
    assert forest.table["tree"].to_dict() == {
        ("a", 0): "a",
        ("a", 1): "a",
        ("b", 0): "b",
        ("b", 1): "b",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vertex,parent,x 0,,1 1,2,3 2,1,2", "line [34]: .*cycle"),
        ("vertex,parent,x 0,0,1", "line 2: .*cycle"),
        ("vertex,parent,x 0,,1 1,7,2", "line 3: the parent 7 of vertex 1 is unknown.*\n.*0, 1"),
        ("vertex,parent,x 0,,1 0,,2", "line 3: vertex 0 appears twice"),
        ("vertex,parent,x 0,,1 ,0,2", "line 3: vertex is empty"),
        ("parent,x ,1 70,2 80,3", "no column 'vertex'"),
        ("tree,vertex,parent,x a,0,,1 b,1,0,2", "line 3: .*descends from a root in tree a"),
        ("vertex,parent,edge_type,x 0,,,1 1,0,/,2", "line 3: there is no edge type '/'"),
        ("vertex,parent,x 0,,1 1,0,2cm 2,0,3", "line 3: x holds '2cm' among numbers"),
        ("vertex,parent,x 0,,1 1,0,2,5", "line 3: .*more cells"),
        ("vertex,parent,x 0,,1 1,0,inf", "line 3: x is inf"),
        ("vertex,parent,x,x 0,,1,2", "two columns are named x"),
        ("vertex,parent,x 0,, 1,0,NA", "x has no values"),
        ("vertex,parent,x", "no rows"),
        ("vertex;parent;x 0;;1,5 1;0;1.200", "line 3: x holds '1.200'.*\n.*thousands"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(me.InputError, match=f"table.csv.*{message}"):
        from_text(tmp_path, text)
