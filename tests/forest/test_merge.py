"""Whole axes and segments of a reconstruction, against a walk over its cylinders."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mtg_entropy as me
from tests import samples
from tests.conftest import FIXTURES, words_of
from tests.samples import quietly

SCANS = ["scans/large_tree.csv", "tables/real/treeqsm.txt", "scans/walnut_A1B2.mtg"]
# The file takes a stub for the successor of node 2. The longer way is by its branch.
SKELETON = """/P1; ^/U1 = 0, 0, 0, 2; ^<U2 = 0, 0, 4, 2; |+U3 = 3, 0, 8, 1; |^<U4 = 3, 0, 10, 1;
^<U5 = 0, 0, 5, 1"""


@pytest.fixture
def skeleton(tmp_path):
    return samples.read(tmp_path, SKELETON, "XX REAL, YY REAL, ZZ REAL, radius REAL")


def walked(wood):
    """The length and the number of laterals of each axis, by its first vertex."""
    parent = wood["parent"].to_dict()
    carried, main = wood["length"].to_dict(), {}
    for v in reversed(wood.index):
        if pd.notna(p := parent[v]):
            carried[p] += carried[v]
            main[p] = v if p not in main or carried[v] >= carried[main[p]] else main[p]
    first, axes = {}, {}
    for v, length in wood["length"].items():
        goes_on = pd.notna(p := parent[v]) and main[p] == v
        first[v] = first[p] if goes_on else v
        axes.setdefault(first[v], [0, 0])[0] += length
        if pd.notna(p) and not goes_on:
            axes[first[p]][1] += 1
    return axes


@pytest.mark.parametrize("name", SCANS)
def test_axes_equal_a_walk_over_the_cylinders(shared, name):
    g = quietly(me.read_mtg, shared / name)
    expected = walked(me.cylinders(g).set_index("vertex"))
    table = me.Forest.from_mtg(g, None, {"l": "length()", "n": "branches()"}, merge="axes").table
    assert table.index.tolist() == sorted(expected)
    assert_allclose(table[["l", "n"]], [expected[v] for v in table.index])
    assert set(table["edge_type"].dropna()) == {"+"}


def test_the_child_that_carries_most_length_goes_on(skeleton):
    axes = me.Forest.from_mtg(skeleton, merge="axes").table
    assert axes[["length", "laterals"]].values.tolist() == [[11, 1], [1, 0]]
    segments = me.Forest.from_mtg(skeleton, merge="segments").table
    assert segments[["length", "radius"]].values.tolist() == [[4, 2], [7, 1], [1, 1]]
    assert segments["edge_type"].tolist()[1:] == ["<", "+"]


def test_traced_roots_stay_whole():
    path, variables = FIXTURES / "structure" / "roots.rsml", {"length": "sum(length)"}
    roots = me.Forest.from_table(path, variables, group_by="root").table
    assert_allclose(me.Forest.from_table(path, merge="axes").table["length"], roots["length"])


def test_cylinders_are_true_and_say_what_was_measured(skeleton):
    wood = me.cylinders(skeleton)
    assert wood["length"].tolist() == [0, 4, 5, 2, 1]
    assert wood["radius"].tolist() == [0.2, 0.2, 0.1, 0.1, 0.1]
    assert wood["is_measured"].tolist() == [False, True, True, True, True]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"merge": "twigs"}, "axes, segments"),
        ({"merge": "axes", "group_by": "radius"}, "--group-by"),
    ],
)
def test_a_bad_merge_is_refused(skeleton, options, words):
    with pytest.raises(me.InputError, match=words):
        me.Forest.from_mtg(skeleton, **options)


@pytest.mark.parametrize("name", ["tables/real/treeqsm.txt", "scans/walnut_A3B4.mtg"])
def test_results_go_on_every_cylinder_and_the_model_merges_again(shared, name, tmp_path):
    first = quietly(me.analyze, shared / name, n_states=2, merge="axes", replicate=False)
    first.save(tmp_path, views=False)
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 4
    (annotated,) = tmp_path.glob("annotated.*")
    g = me.read_mtg(annotated)
    assert len(g.property("viterbi_state")) == len(me.cylinders(g))
    for path in (annotated, tmp_path / "vertices.csv"):
        again = quietly(me.analyze, path, model=tmp_path / "model.json")
        assert again.summary["global_entropy"] == pytest.approx(first.summary["global_entropy"])
    assert "depend on the reconstruction" in first.methods


@pytest.mark.slow
def test_the_command_that_info_suggests_ends_on_size_classes(shared, run):
    paths = sorted(map(str, shared.glob("scans/walnut_*.mtg")))
    command = json.loads(run("info", *paths, "--json").stdout)["command"]
    printed = " ".join(run(*words_of(command)[1:], "--no-views").stdout.split())
    assert "Verdict: report this model" in printed
    assert "They are size classes" in printed


def test_a_small_scan_is_described_and_told_how_many_axes_it_takes(shared):
    analysis = me.analyze(shared / "tables/real/simpleforest.csv", guided=True)
    assert np.array_equal(analysis.description.table["n"].max(), 69)
    assert "about 2,000 axes" in str(analysis)
