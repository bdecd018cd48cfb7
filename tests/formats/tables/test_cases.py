"""Small made-up files, each of a kind that can be misread in silence."""

import io

import numpy as np
import pytest
import trimesh

import mtg_entropy as me
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.views.geometry.segments import segments_of
from tests.conftest import FIXTURES

CASES = FIXTURES / "tables"


def columns(name, *variables):
    table = me.Forest.from_table(CASES / name, variables or None).table
    return table.drop(columns=["edge_type", "label"]).astype(object).fillna(-1).to_dict("list")


def segments(name):
    return segments_of(flatten(me.read_mtg(CASES / name)))


def test_links_under_other_names_make_a_tree():
    assert columns("parent_id.csv") == {
        "tree": [0] * 6,
        "parent": [-1, 0, 1, 0, 3, 1],
        "radius": [0.051, 0.042, 0.033, 0.012, 0.008, 0.011],
    }
    assert "parentID refers to ID" in repr(me.Forest.from_table(CASES / "parent_id.csv"))
    assert segments("parent_id.csv").start[4].tolist() == pytest.approx([0.9, 0.5, 1.5])


def test_a_column_of_plants_parts_the_sequences():
    found = columns("plant_column.csv")
    assert (list(found), found["tree"]) == (["tree", "parent", "length"], ["A"] * 12 + ["B"] * 12)
    assert found["parent"].count(-1) == 2


def test_empty_rows_are_skipped_with_a_warning():
    with pytest.warns(me.InputWarning, match="line 4: .*linked.*NA.*keeps the position.*line 5, 6"):
        assert columns("gap.csv")["length"] == [10.1, 9.8, 14.2, 13.7]


@pytest.mark.parametrize(("name", "first"), [("row_names.txt", -1), ("spaces.txt", 2)])
def test_tables_of_r(name, first):
    found = columns(name)
    assert list(found) == ["tree", "parent", "length", "leaves"]
    assert (found["length"], found["leaves"]) == ([8.4, 10.9, 16.2, 11.7], [first, 3, 8, 5])


def test_swc_is_a_tree_with_its_geometry():
    assert columns("skeleton.swc") == {
        "tree": [0] * 4,
        "parent": [-1, 1, 2, 2],
        "radius": [0.5, 0.4, 0.1, 0.3],
    }
    drawn = segments("skeleton.swc")
    assert drawn.end.tolist() == [[0, 0, 0], [0, 0.1, 1], [0.5, 0.1, 1.5], [0, 0.2, 2]]
    assert drawn.end_radius.tolist() == [0.5, 0.4, 0.1, 0.3]


def test_a_table_is_drawn_at_its_coordinates():
    drawn = segments("coordinates.csv")
    assert drawn.end[2:5].tolist() == [[3, 0, 1], [6, 0, 1], [9, 0, 1]]
    assert not drawn.is_schematic


def test_rsml_with_nothing_to_analyse_is_refused():
    with pytest.raises(me.InputError, match="no column of measured values"):
        me.analyze(CASES / "root.rsml")


def test_workbooks_read_as_they_show():
    assert columns("merged.xlsx", "site")["site"] == list("AAABBB")
    assert columns("hidden.xlsx", "m")["m"] == [5, 3]
    assert columns("text_comma.xlsx", "length")["length"] == [1.125, 2.375, 3, 4]
    with pytest.warns(me.InputWarning, match=r"never calculated; read as missing \(B3, B5\)"):
        assert columns("formula.xlsx", "m")["m"] == [5, -1, 7, -1]


def test_no_segment_is_thinner_than_a_measured_one_that_it_carries():
    radii = segments("thin_trunk.mtg").end_radius
    assert radii[:20].min() >= radii[19] == 3.5 / 2
    assert radii[20:25].min() >= radii[24] == 3 / 2


def test_a_plant_on_a_map_keeps_its_triangles(tmp_path):
    me.save_view(me.read_mtg(CASES / "map_coordinates.mtg"), "ZZ", path := tmp_path / "plant.glb")
    mesh = trimesh.load(io.BytesIO(path.read_bytes()), "glb", force="mesh", process=False)
    assert np.all(mesh.area_faces[20:] > 0)  # the first segment has no length
    assert mesh.extents.max() == pytest.approx(
        np.ptp(segments("map_coordinates.mtg").end, axis=0).max(), rel=0.05
    )
