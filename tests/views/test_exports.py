"""PLY meshes and clouds, as a reader that is not ours opens them."""

import numpy as np
import pandas as pd
import plyfile
import pytest
import trimesh
from numpy.testing import assert_allclose

import mtg_entropy as me
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.runtime.workers.progress import listening
from mtg_entropy.views.cloud.nearest_wood import nearest_wood, wood_tree
from mtg_entropy.views.geometry.segments import segments_of
from mtg_entropy.views.mesh import RESULTS
from tests.conftest import FIXTURES
from tests.samples import quietly

ROOTS = FIXTURES / "structure" / "roots.rsml"


def opened(path):
    rows = pd.DataFrame(plyfile.PlyData.read(path)["vertex"].data)
    return rows.rename(columns=lambda name: name.removeprefix("scalar_"))


@pytest.mark.parametrize("source", [me.example_path("pines.mtg"), ROOTS])
def test_meshes_have_the_values_of_vertices_csv(tmp_path, source):
    analysis = quietly(me.analyze, source, None, ["length"], 2, replicate=False)
    analysis.save(tmp_path, views=False)
    g = me.read_mtg(next(tmp_path.glob("annotated.*")))
    me.save_view(g, "viterbi_state", tmp_path / "plant.ply")
    me.save_view(g, "viterbi_state", tmp_path / "plant.glb")
    (mesh,) = trimesh.load(tmp_path / "plant.glb", process=False).geometry.values()
    in_glb = {name[1:].lower(): x.ravel() for name, x in mesh.vertex_attributes.items()}
    table = pd.read_csv(tmp_path / "vertices.csv", index_col="vertex")
    for rows in (opened(tmp_path / "plant.ply"), pd.DataFrame(in_glb)):
        assert set(rows["vertex"]) == set(table.index)
        assert_allclose(rows[list(RESULTS)], table.loc[rows["vertex"], list(RESULTS)], atol=1e-6)


@pytest.mark.parametrize("path", [FIXTURES / "tables" / "map_coordinates.mtg", ROOTS])
def test_a_ply_has_the_true_cylinders_in_the_frame_of_the_file(tmp_path, path):
    wood = me.cylinders(g := me.read_mtg(path))
    me.save_view(g, "edge_type", tmp_path / "plant.ply")
    tops = opened(tmp_path / "plant.ply")[["x", "y", "z"]].to_numpy().reshape(-1, 2, 6, 3)[:, 1]
    assert_allclose(tops.mean(axis=1), wood[["x1", "y1", "z1"]], rtol=0, atol=1e-7)
    assert_allclose(np.linalg.norm(tops[:, 0] - tops[:, 3], axis=1), 2 * wood["radius"], rtol=1e-5)
    assert trimesh.load(tmp_path / "plant.ply", process=False).is_winding_consistent


def test_the_nearest_wood_equals_a_search_of_all():
    wood = segments_of(flatten(me.read_mtg(me.example_path("pines.mtg"))))
    random = np.random.default_rng(0)
    points = random.normal(wood.end, 10 ** random.uniform(-2, 1.5, (len(wood.end), 1)))
    span, offset = wood.end - wood.start, points[:, None] - wood.start
    length = np.linalg.norm(span, axis=1)
    along = (offset * span).sum(axis=2) / length
    aside = np.linalg.norm(np.cross(offset, span), axis=2) / length - wood.end_radius
    gaps = np.hypot(aside.clip(0), along - along.clip(0, length))
    segment, distance = nearest_wood(wood_tree(wood), points)
    assert_allclose(distance, gaps.min(axis=1), atol=1e-6)
    assert_allclose(distance, gaps[np.arange(len(points)), segment], atol=1e-6)


@pytest.mark.parametrize("shift", [(0, 0, 0), (512_000.3, 4_800_000.7, -250)])
def test_a_cloud_with_ground_is_found_and_far_points_have_no_value(shared, tmp_path, shift):
    g = me.read_mtg(shared / "tables/real/simpleforest.csv")
    tree = np.loadtxt(shared / "scans/sapling_cloud.txt")
    ground = np.random.default_rng(0).normal(
        tree.min(axis=0) - [0, 0, 0.2], [2, 2, 0.01], (30_000, 3)
    )
    np.savetxt(tmp_path / "c.txt", points := np.vstack([tree, ground]) + shift)
    stages = []
    with pytest.warns(me.InputWarning) as caught, listening(lambda x, *_: stages.append(x)):
        me.save_view(g, "radius", tmp_path / "c.ply", cloud=tmp_path / "c.txt")
    *moved, share = (str(x.message) for x in caught)
    rows = opened(tmp_path / "c.ply")
    assert np.array_equal(rows[["x", "y", "z"]], points)
    assert rows["radius"][: len(tree)].notna().mean() > 0.99
    assert rows["radius"][len(tree) :].isna().all()
    assert f"{rows['radius'].count():,} of its {len(points):,} points" in share
    assert len(moved) == any(shift)
    for words in moved:
        found = np.array(words.split("(")[1].split(")")[0].split(", "), float)
        assert_allclose(found, shift, rtol=0, atol=0.005)
    assert {"Reading the cloud", "Colouring the cloud"} <= set(stages)


def test_a_cloud_that_does_not_fit_is_refused(shared, tmp_path):
    g = me.read_mtg(shared / "scans/walnut_A1B2.mtg")
    own = np.loadtxt(shared / "scans/walnut_A1B2.asc")
    fog = np.random.default_rng(0).uniform(own.min(axis=0), own.max(axis=0), (50_000, 3))
    other = np.loadtxt(shared / "scans/sapling_cloud.txt")
    for points in (fog, other, 100 * own, own / 100, own[:, [1, 0, 2]] * [-1, 1, 1]):
        np.savetxt(tmp_path / "c.txt", points)
        with pytest.raises(me.InputError, match="does not fit this wood"):
            me.save_view(g, "radius", tmp_path / "c.ply", cloud=tmp_path / "c.txt")
        assert [x.name for x in tmp_path.iterdir()] == ["c.txt"]


def test_a_cloud_is_never_overwritten(small, tmp_path):
    (tmp_path / "c.ply").write_text("ply")
    with pytest.raises(me.InputError, match="is an input"):
        me.save_view(small, "doubt", tmp_path / "c.ply", cloud=tmp_path / "c.ply")
