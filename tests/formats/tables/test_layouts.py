"""Made-up forests in every convention, and three public reconstructions."""

import json

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mtg_entropy as me
from mtg_entropy.advice.info.file_contents import describe_files
from mtg_entropy.advice.info.file_errors import findings
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.options.declared import ReadOptions
from mtg_entropy.views.geometry.segments import segments_of
from tests.conftest import words_of
from tests.samples import links, quietly

NAMES = [
    ("vertex", "parent"),
    ("ID", "parentID"),
    ("cyl_ID", "parent_ID"),
    ("Node", "Parent Node"),
    ("segment.id", "parent.segment.id"),
    ("SHOOT", "MOTHER"),
    ("id", "id_parent"),
]
SHOOTS = {
    "id": [10, 11, 12, 13, 14, 15],
    "parent_id": [-1, 10, 11, 11, 13, 12],
    "length": [1.5, 2.5, 3.0, 4.25, 5.5, 6.0],
    "shoot": [1, 1, 2, 3, 3, 2],
}


def saved(folder, text, name="table.csv"):
    (folder / name).write_text(text.replace(" ", "\n"), encoding="utf-8")
    return folder / name


@pytest.mark.slow
@given(
    st.integers(0, 10**6),
    st.sampled_from(NAMES),
    st.sampled_from([",", ";", "\t", "|", " ", "   "]),
    st.sampled_from(["", "NA", "-1", "0"]),
    st.sampled_from(["numbers", "text", "by tree"]),
    st.booleans(),
)
def test_a_forest_reads_back(tmp_path_factory, seed, names, separator, root, ids, has_row_names):
    rng, n = np.random.default_rng(seed), 3 + seed % 30
    parent = np.where(rng.random(n) < 0.15, -1, (rng.random(n) * np.arange(n)).astype(int))
    parent[:2], tree = (-1, 0), list(range(n))
    for v in np.flatnonzero(parent >= 0):
        tree[v] = tree[parent[v]]
    numbers = pd.Series(tree).groupby(tree).cumcount() if ids == "by tree" else rng.permutation(n)
    own = [f"s{x}" if ids == "text" else x + (root == "0") for x in numbers]
    length, mark = (np.arange(n) + 0.25).tolist(), "," if separator == ";" else "."
    root = root or ("NA" if separator.strip(" ") == "" else "")
    heading = [*names, "length", *["plant"] * (ids == "by tree")]
    order, rows = rng.permutation(len(heading)), []
    for number, v in enumerate(rng.permutation(n), 1):
        cells = own[v], own[parent[v]] if parent[v] >= 0 else root, f"{length[v]}", f"T{tree[v]}"
        rows.append(
            [f'"{number}"'] * has_row_names + [str(cells[i]).replace(".", mark) for i in order]
        )
    text = "\n".join(map(separator.join, [[f'"{heading[i]}"' for i in order], *rows]))
    (path := tmp_path_factory.mktemp("forest") / "forest.txt").write_text(text)

    g = me.read_mtg(path)
    found = g.property("length")
    expected = {x: length[p] if p >= 0 else None for x, p in zip(length, parent)}
    assert {x: found.get(g.parent(v)) for v, x in found.items()} == expected
    table = me.Forest.from_table(path, "length").table.sort_values("length")
    assert table.index.get_level_values(-1).tolist() == own
    assert table["parent"].dropna().tolist() == [own[p] for p in parent if p >= 0]


@pytest.mark.parametrize(
    "column",
    [
        {"extension": [11, 13, 15, 14, 0, 0]},
        {"branch_ID": [1, 1, 2, 1, 1, 2]},
        {"branchOrder": [0, 0, 1, 0, 0, 1]},
        {"branch": [0, 1, 1, 0, 1, 0], "order": [1, 1, 2, 1, 1, 2]},
        {"ext_ID": [11, 12, 15, 14, 0, 0], "axis": [1, 1, 2, 1, 1, 2], "order": [0, 0, 1, 0, 0, 1]},
    ],
)
def test_the_successor_comes_from_a_column_that_makes_axes(column):
    forest = me.Forest.from_table(SHOOTS | column)
    assert "".join(forest.table["edge_type"][1:]) == "<+<<<"
    assert forest.variables == ["length"]
    assert me.Forest.from_table(SHOOTS | column, axes=True).table["tree"].tolist() == [
        0,
        0,
        1,
        0,
        0,
        1,
    ]


def test_expressions_and_cuts_work_on_a_table():
    variables = {"cm": "sum(length)", "n": "count(U)"}
    table = me.Forest.from_table(SHOOTS, variables, group_by="shoot").table
    assert table[["cm", "n"]].T.to_dict("list") == {10: [4, 2], 12: [9, 2], 13: [9.75, 2]}
    assert me.Forest.from_table(SHOOTS, where="length != 3").table.index.tolist() == [
        10,
        11,
        13,
        14,
    ]
    with pytest.warns(me.InputWarning, match="takes each first child for the successor"):
        me.Forest.from_table(SHOOTS, "order()")


def test_a_tables_graph_takes_results_and_is_written_as_an_mtg(tmp_path):
    pd.DataFrame(SHOOTS).to_csv(path := tmp_path / "shoots.csv", index=False)
    analysis, g = me.analyze(path, n_states=2), me.read_mtg(path)
    analysis.write_to(g)
    g.property("length")[2] = 9.5
    me.write_mtg(g, tmp_path / "shoots.mtg")
    again = me.read_mtg(tmp_path / "shoots.mtg")
    by_id = {int(again.index(v)): x for v, x in again.property("marginal_entropy").items()}
    assert by_id == analysis.profiles.table["marginal_entropy"].to_dict()
    assert sorted(links(again).split()) == sorted(links(g).split())
    assert me.Forest.from_mtg(g).table["length"][2] == 9.5


@pytest.mark.parametrize(
    "make",
    [
        polars.DataFrame,
        polars.LazyFrame,
        pyarrow.table,
        lambda x: pd.DataFrame(x).to_dict("records"),
    ],
)
def test_other_frames_keep_their_names(make):
    assert me.Forest.from_table(make(SHOOTS)).table.equals(me.Forest.from_table(SHOOTS).table)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ({"up": [0, 1, 1, 2, 4, 3, 5, 7, 8, 6]}, "up looks like a parent"),
        ({"parent_genotype": list("ababababab")}, "parent_genotype looks like a parent"),
        ({"genotype": [3] * 4 + [7] * 6}, "genotype looks like a plant"),
        ({"plant": list("abcdefghij")}, "plant looks like a plant"),
        ({"mother": [3, 3, 4, 1, 2, 2, 9, 9, 9, 1]}, "mother looks like a parent"),
        ({"pot": list("aaaaabbbbb")}, "pot looks like a plant"),
    ],
)
def test_a_doubtful_sequence_is_told_until_the_user_settles_it(column, message):
    table = {"k": range(1, 11), "x": np.arange(10) ** 0.5} | column
    with pytest.warns(me.InputWarning, match=f"one sequence, although {message}"):
        me.Forest.from_table(table, "x")
    assert me.Forest.from_table(table, "x", columns={"parent": None, "tree": None}).n_trees == 1


def test_columns_override_the_names(tmp_path, run):
    path = saved(tmp_path, "a,parent,up,x 1,p,,2.5 2,q,1,1.5 3,p,1,4.5")
    printed = run("info", path, "--column", "vertex=a", "--column", "parent=up").stdout
    assert "up refers to a" in printed
    run(*words_of(printed.splitlines()[-1])[1:], "--no-views")
    assert pd.read_csv(tmp_path / "table_entropy" / "vertices.csv")["parent"][1:].tolist() == [1, 1]


def test_ids_and_coordinates_are_never_variables_and_ten_is_the_most():
    rng = np.random.default_rng(0)
    placed = {name: rng.random(6) for name in ("endX", "endY", "endZ", "leafID", "easting")}
    with pytest.raises(me.InputError, match="no column of measured values"):
        me.Forest.from_table({x: SHOOTS[x] for x in ("id", "parent_id", "shoot")} | placed)
    with pytest.raises(me.InputError, match="over 10 columns"):
        me.Forest.from_table({f"trait{i}": rng.random(30) for i in range(11)})


def test_the_table_comes_back_as_it_was(tmp_path):
    text = "id;parent;length;note ;;(cm); 02;01;1,50;=A1 01;0;2,5;NA ;;; 03;01;9,25;a,b Total;;13;"
    analysis = quietly(me.analyze, saved(tmp_path, text), variables="length", where="length < 9")
    analysis.save(tmp_path / "out", views=False)
    found = pd.read_csv(tmp_path / "out" / "annotated.csv", dtype=str, keep_default_na=False)
    typed = [row.split(";") for row in text.replace("=", "'=").split()]
    assert [list(found)[:4], *found.iloc[:, :4].to_numpy().tolist()] == typed
    entropy = analysis.profiles.table["marginal_entropy"]
    assert pd.to_numeric(found["marginal_entropy"]).dropna().to_dict() == {
        1: entropy[2],
        2: entropy[1],
    }


def test_every_error_of_a_table_is_listed_and_can_be_left_out(tmp_path):
    path = saved(
        tmp_path, "id,parent,x,y2 1,,1.5,1 2,9,2.5,2 3,2,1,3 4,1,2,5,5 5,1,3cm,4 6,1,7,2 7,8,1,1"
    )
    found = [(x.line, x.severity) for x in findings(path, ReadOptions())]
    assert found == [(3, "error"), (5, "error"), (6, "doubt"), (8, "error")]
    analysis = quietly(me.analyze, path, variables="x", n_states=1, skip_unreadable=True)
    assert analysis.forest.table["x"].fillna(0).to_dict() == {1: 1.5, 5: 0, 6: 7}
    assert len(analysis.summary["left_out"]) == 4


def test_text_in_another_column_does_not_stop_info(tmp_path):
    rows = " ".join(f"{i * 7 % 13 + 0.5},{'dead' if i == 4 else i * 5 % 17}" for i in range(30))
    found = describe_files([saved(tmp_path, f"length,height {rows}")], ReadOptions(), None).facts
    assert "line 6: height holds 'dead'" in found["doubts"][0]
    assert found["command"].endswith("--var length")


def test_tree_qsm_with_its_short_heading(tmp_path):
    heading = "radius (m)\tlength (m)\tstart_point\taxis_direction\tparent\textension\tbranch\n"
    rows = ["0.2 2 0 0 0 0 0 1 0 3 1", "0.1 1 0 0 1 1 0 0 1 0 2", "0.15 3 0 0 2 0 0 1 1 0 1"]
    (tmp_path / "qsm.txt").write_text(heading + "\n".join(rows).replace(" ", "\t"))
    forest = me.Forest.from_table(tmp_path / "qsm.txt")
    assert (forest.variables, "".join(forest.table["edge_type"][1:])) == (
        ["radius (m)", "length (m)"],
        "+<",
    )
    drawn = segments_of(flatten(me.read_mtg(tmp_path / "qsm.txt")))
    assert drawn.end.tolist() == [[0, 0, 2], [1, 0, 1], [0, 0, 5]]
    assert drawn.end_radius.tolist() == [0.2, 0.1, 0.15]


@pytest.mark.parametrize(
    ("name", "links", "start", "has_heading"),
    [
        ("archi.csv", (6, 7), 0, True),
        ("simpleforest.csv", (0, 1), 2, True),
        ("treeqsm.txt", (None, 8), 2, False),
    ],
)
def test_a_real_reconstruction(shared, tmp_path, run, name, links, start, has_heading):
    path = shared / "tables" / "real" / name
    cells = np.loadtxt(path, delimiter="," if has_heading else None, skiprows=int(has_heading))
    ids = cells[:, links[0]] if has_heading else np.arange(1, len(cells) + 1)
    table = me.Forest.from_table(path).table
    assert table["parent"][1:].to_dict() == dict(zip(ids[1:], cells[1:, links[1]]))
    words = words_of(json.loads(run("info", path, "--json").stdout)["command"])
    assert words[words.index("--merge") + 1] == "axes"
    run(*words[1:], "--out", "out", "--no-views", "--states", "1-3")
    back = pd.read_csv(tmp_path / "out" / "annotated.csv", dtype=str).astype(float)
    assert np.array_equal(back.iloc[:, :-4], cells)
    assert back.iloc[:, -4:].notna().all(axis=None)
    drawn = segments_of(flatten(me.read_mtg(tmp_path / "out" / "annotated.csv")))
    np.testing.assert_allclose(drawn.start, cells[:, start : start + 3])
