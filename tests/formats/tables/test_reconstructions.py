"""RSML, TreeQSM's .mat and the tree files of raycloudtools. All the values are made up."""

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import mtg_entropy as me
from mtg_entropy import limits
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.views.geometry.segments import segments_of
from tests.conftest import FIXTURES

FOLDER = FIXTURES / "structure"
RSML = (FOLDER / "roots.rsml").read_text(encoding="utf-8")
CYLINDERS = loadmat(FOLDER / "treeqsm.mat", simplify_cells=True)["QSM"]["cylinder"]


def drawn(path):
    return segments_of(flatten(me.read_mtg(path)))


def test_nested_roots_are_branches():
    roots = me.Forest.from_table(FOLDER / "roots.rsml", {"o": "order()"}, group_by="root")
    assert (roots.n_trees, roots.table["o"].value_counts().sort_index().tolist()) == (2, [2, 5, 1])


def test_roots_have_their_lengths_and_are_drawn_downwards():
    variables = {"traced": "sum(length)", "stated": "first(root_length)"}
    roots = me.Forest.from_table(FOLDER / "roots.rsml", variables, group_by="root").table
    np.testing.assert_allclose(roots["traced"], roots["stated"], atol=0.3)
    segments = drawn(FOLDER / "roots.rsml")
    np.testing.assert_allclose(
        [segments.start[0], segments.end[0]], [[200, 0, -40], [194.9, 0, -92.5]]
    )
    assert (segments.start[5] == segments.end[0]).all()  # the first lateral


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RSML.replace("<rsml", '<!DOCTYPE rsml [<!ENTITY a "b">]><rsml'), "line 2: .*entity"),
        (RSML[:3000], "not well-formed XML"),
        (RSML.replace('x="194.9"', 'x="far"', 1), "line 21: a point needs numbers"),
        ("<rsml><scene><plant/></scene></rsml>", "no root in it"),
    ],
    ids=["entity", "cut", "point", "empty"],
)
def test_bad_rsml_is_refused(tmp_path, text, words):
    (tmp_path / "r.rsml").write_text(text, encoding="utf-8")
    with pytest.raises(me.InputError, match=words):
        me.read_mtg(tmp_path / "r.rsml")


def test_cylinders_are_drawn_where_they_stand():
    np.testing.assert_allclose(drawn(FOLDER / "treeqsm.mat").start, CYLINDERS["start"], atol=1e-6)


def test_several_models_are_plants_with_their_totals(tmp_path):
    models = np.array([(CYLINDERS, {"DBHqsm": x}) for x in (0.2, 0.3)], "O,O")
    models.dtype.names = "cylinder", "treedata"
    savemat(tmp_path / "t.mat", {"OptQSM": models}, do_compression=True)
    with pytest.warns(me.InputWarning, match="2 models, and each is taken for a plant"):
        table = me.Forest.from_table(tmp_path / "t.mat", "tree_DBHqsm").table
    assert table.groupby("tree")["tree_DBHqsm"].agg(["size", "max"]).values.tolist() == [
        [23, 0.2],
        [23, 0.3],
    ]


def test_the_variables_of_the_old_tree_qsm(tmp_path):
    names = zip(["Rad", "Len", "Sta", "Axe", "CPar", "CExt"], CYLINDERS.values())
    savemat(tmp_path / "t.mat", dict(names))
    old, new = (me.Forest.from_table(x).table for x in (tmp_path / "t.mat", FOLDER / "treeqsm.mat"))
    assert old.equals(new)


def test_bad_matlab_files_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "t.mat"
    savemat(path, {"P": np.zeros((9000, 3))}, do_compression=True)
    whole = path.read_bytes()
    cases = {
        "no TreeQSM model. It holds P": whole,
        "cannot be read": whole[:150],
        "save it again with .*-v7": b"MATLAB 7.3 MAT-file" + whole,
    }
    for words, data in cases.items():
        path.write_bytes(data)
        with pytest.raises(me.InputError, match=words):
            me.read_mtg(path)
    path.write_bytes(whole)
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with pytest.raises(me.InputError, match="unpacks to over the limit"):
        me.read_mtg(path)


def test_a_tree_file_with_values_for_whole_trees(tmp_path):
    text = "# Tree file\nheight,crown, x,y,z,radius,parent_id\n"
    text += "9,2, 0,0,0,0.3,-1, 0,0,4,0.2,0, 1,0,6,0.1,1\n7,1, 5,0,0,0.25,-1, 5,0,7,0.15,0,\n"
    (tmp_path / "t.txt").write_text(text)
    assert me.Forest.from_table(tmp_path / "t.txt").variables == ["radius"]
    table = me.Forest.from_table(tmp_path / "t.txt", "height").table
    assert table["height"].tolist() == [9, 9, 9, 7, 7]
    assert drawn(tmp_path / "t.txt").end[2].tolist() == [1, 0, 6]
    (tmp_path / "t.txt").write_text(text[:-4])
    with pytest.raises(me.InputError, match=r"line 4: .*no whole number of segments"):
        me.read_mtg(tmp_path / "t.txt")
