"""RSML and TreeQSM as their programs write them. EXPECTED.json says what is right."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat, savemat

import mtg_entropy as me
from mtg_entropy.advice.info.file_contents import describe_files
from mtg_entropy.options.declared import ReadOptions
from tests.conftest import FIXTURES
from tests.samples import quietly

FOLDER = FIXTURES / "roots"
EXPECTED = json.loads((FOLDER / "EXPECTED.json").read_text(encoding="utf-8"))
CYLINDERS = loadmat(FIXTURES / "structure" / "treeqsm.mat", simplify_cells=True)["QSM"]["cylinder"]
NAN = np.nan


@pytest.mark.parametrize("name", EXPECTED)
def test_each_case_is_read_right(name):
    case, paths = EXPECTED[name], sorted(FOLDER.glob(name))
    facts, first = describe_files(paths, ReadOptions(), None)
    said, fitted = " ".join(facts["doubts"]), set(first.forest.variables)
    assert bool(said) == case.get("must_ask", False)
    assert all(word in said for word in case.get("must_name", ()) if said)
    assert not any(re.search(x, said) for x in case.get("must_not_match", ()))
    assert not fitted & set(case.get("not_fitted", ()))
    assert fitted & set(case.get("traits", fitted))
    marker = case.get("marker", "order()")
    forest = quietly(me.Forest.from_table, paths[0], {"m": marker})
    table = forest.table
    assert forest.n_trees == case.get("n_trees", forest.n_trees)
    assert len(table) == case.get("n_vertices", len(table))
    if "edges" in case:
        assert_allclose(table["m"], case["marks"], atol=1e-5)
        assert [[p, v] for v, p in table["parent"].dropna().items()] == case["edges"]
        assert table.index[table["edge_type"] == "+"].tolist() == case["branch_rows"]
    if "axes_by_order" in case:
        orders = me.Forest.from_table(paths[0], {"o": "order()"}, group_by="root").table["o"]
        assert orders.value_counts().sort_index().tolist() == case["axes_by_order"]


def test_scans_of_two_resolutions_are_brought_to_centimetres():
    paths = sorted(FOLDER.glob("scan_at_*"))
    facts, first = describe_files(paths, ReadOptions(), None)
    assert "600 to the inch" in facts["disagreements"][0]
    graphs = list(map(me.read_mtg, paths))
    with pytest.warns(me.InputWarning, match="cannot be compared.*first.per_cm"):
        pixels = me.Forest.from_mtg(graphs, None, {"length": "sum(length)"}, group_by="root")
    with pytest.warns(me.InputWarning, match="brought to one unit"):
        cm = me.Forest.from_mtg(graphs, None, first.forest.variables, group_by="root")
    per_inch = 2.54 * pixels.table["length"] / cm.table["length"]
    assert_allclose(per_inch.groupby("source").agg(["min", "max"]), [[150, 150], [600, 600]])


def rsml(tmp_path, inside, metadata="", scene=""):
    """One root, whose points lie 0, 1, 2, 6 and 10 from its base."""
    points = "".join(f'<point x="0" y="{y}"/>' for y in (0, 1, 2, 6, 10))
    root = f"<root><geometry><polyline>{points}</polyline></geometry>{inside}</root>"
    path = tmp_path / "r.rsml"
    path.write_text(
        f"<rsml><metadata>{metadata}</metadata><scene>{scene}<plant>{root}</plant></scene></rsml>"
    )
    return path


@pytest.mark.parametrize(
    ("attributes", "samples", "expected", "doubt"),
    [
        ("", [5, 6, 7, 8], [6, 7, 8, NAN], "fewer samples"),
        ("", [5, 6], [6, NAN, NAN, NAN], "fewer samples"),
        ("", [5, 6, 7, 8, 9, 10], [6, 7, 8, 9], "more samples"),
        ('domain="uniform"', [0, 10, 10], [2, 4, 10, 10], ""),
        ('domain="uniform" origin="tip"', [0, 10], [9, 8, 4, 0], ""),
        ('domain="length"', {6: 9, 0: 3}, [4, 5, 9, NAN], "beyond"),
        ('domain="length" origin="tip"', {0: 1, 8: 9}, [NAN, 9, 5, 1], "beyond"),
    ],
)
def test_functions_follow_the_specification(
    tmp_path, recwarn, attributes, samples, expected, doubt
):
    places = samples if isinstance(samples, dict) else dict(enumerate(samples))
    text = "".join(f'<sample position="{at}" value="{x}"/>' for at, x in places.items())
    path = rsml(
        tmp_path, f'<functions><function name="d" {attributes}>{text}</function></functions>'
    )
    assert_allclose(me.Forest.from_table(path, "d").table["d"], expected)
    said = [str(x.message) for x in recwarn]
    assert [doubt in x for x in said] == [True] * bool(doubt)


def test_a_parent_node_out_of_range_leaves_the_nearest_segment(tmp_path):
    lateral = (
        '<root><properties><parent-node value="17"/></properties><geometry><polyline>'
        '<point x="1" y="4"/><point x="3" y="4"/></polyline></geometry></root>'
    )
    with pytest.warns(me.InputWarning, match="nearest segment bears it"):
        table = me.Forest.from_table(rsml(tmp_path, lateral), "length").table
    assert table[["parent", "length"]].iloc[-1].tolist() == [2, 2]


def test_without_a_parent_node_the_stated_length_tells_the_base(tmp_path):
    lateral = (
        '<root><properties><length value="5"/></properties>'
        '<geometry><polyline><point x="3" y="5"/></polyline></geometry></root>'
    )
    table = me.Forest.from_table(rsml(tmp_path, lateral), "length").table
    assert table[["parent", "length"]].iloc[-1].tolist() == [0, 5]


def test_the_scene_the_defaults_and_the_unit_are_kept(tmp_path):
    metadata = (
        "<unit>mm</unit><resolution>1</resolution><property-definitions><property-definition>"
        "<label>hairs</label><default>few</default></property-definition></property-definitions>"
    )
    path = rsml(tmp_path, "", metadata, '<properties><treatment value="dry"/></properties>')
    forest = me.Forest.from_table(path, ["scene_treatment", "root_hairs", "per_cm", "length"])
    assert forest.table.iloc[-1, -4:].tolist() == ["dry", "few", 10, 4]
    assert "lengths are in mm" in repr(forest)


@pytest.mark.parametrize(
    "last",
    [
        ["branch", "branch_order", "position_in_branch", "added", "unmod_radius"],
        ["added", "unmod_radius", "branch", "branch_order", "position_in_branch"],
    ],
)
def test_the_fractional_column_tells_version_2_3_from_archi(tmp_path, last):
    ends = {"branch": [1, 1, 2], "branch_order": [0, 0, 1], "position_in_branch": [1, 2, 1]}
    ends |= {"added": [0, 1, 0], "unmod_radius": [0.3, 0.2, 0.1]}
    first = [[0.3, 1, 0, 0, z, 0, 0, 1, p, e] for z, p, e in [(0, 0, 2), (1, 1, 0), (1, 1, 0)]]
    np.savetxt(tmp_path / "t.txt", np.column_stack([first, *(ends[x] for x in last)]), "%g", "\t")
    assert me.Forest.from_table(tmp_path / "t.txt", last).table[last].to_dict("list") == ends


def models(*cylinders):
    return np.array([(x,) for x in cylinders], [("cylinder", "O")])


def test_the_best_model_of_each_tree_is_read_and_an_empty_one_is_mentioned(tmp_path):
    found = {"OptQSMs": models(*[CYLINDERS] * 4), "OptQSM": models(np.zeros((0, 0)), CYLINDERS)}
    savemat(tmp_path / "t.mat", found)
    with pytest.warns(me.InputWarning) as caught:
        forest = me.Forest.from_table(tmp_path / "t.mat", "radius")
    assert forest.table["tree"].value_counts().to_dict() == {2: 23}
    assert "no cylinders for model 1 of 2" in str(caught[1].message)


def test_loose_twigs_of_order_0_belong_to_the_tree(tmp_path):
    parent, branch = CYLINDERS["parent"].copy(), np.ones(23)
    parent[-1], branch[-1] = 0, 2
    more = {"branch": branch, "BranchOrder": np.zeros(23), "PositionInBranch": np.arange(23)}
    savemat(tmp_path / "t.mat", {"QSM": {"cylinder": CYLINDERS | more | {"parent": parent}}})
    with pytest.warns(me.InputWarning, match="no parent for cylinder 23"):
        assert me.cylinders(me.read_mtg(tmp_path / "t.mat"))["plant"].nunique() == 1
