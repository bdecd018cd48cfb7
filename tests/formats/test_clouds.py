"""Clouds as text, PLY, LAS and LAZ. All the points are made up."""

import laspy
import numpy as np
import plyfile
import pytest
from numpy.testing import assert_allclose

import mtg_entropy as me
from mtg_entropy import limits
from mtg_entropy.formats.clouds.reader import read_cloud

POINTS = np.random.default_rng(0).normal([512_000, 4_800_000, 20], 3, (200, 3)).round(3)


def lines(form):
    return "".join(form.format(x=x, y=y, z=z, n=n) + "\n" for n, (x, y, z) in enumerate(POINTS))


def write_ply(path, **options):
    rows = np.rec.fromarrays([np.ones(200, "u1"), *POINTS.T], names="intensity,x,y,z")
    plyfile.PlyData([plyfile.PlyElement.describe(rows, "vertex")], **options).write(path)


def write_las(path):
    header = laspy.LasHeader()
    header.offsets, header.scales = POINTS[0], np.full(3, 0.001)
    las = laspy.LasData(header)
    las.x, las.y, las.z = POINTS.T
    las.write(path)


WRITERS = {
    "little.ply": write_ply,
    "big.ply": lambda path: write_ply(path, byte_order=">"),
    "text.ply": lambda path: write_ply(path, text=True),
    "cloud.las": write_las,
    "cloud.laz": write_las,
    "cloud.pts": lambda path: path.write_text("200\n" + lines("{x} {y} {z} {n}")),
    "cloud.txt": lambda path: path.write_text(lines("{x} {y} {z} {n}")),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_is_read_and_refused_if_cut_or_oversized(tmp_path, monkeypatch, name):
    WRITERS[name](path := tmp_path / name)
    assert_allclose(np.vstack(read_cloud(path)), POINTS, rtol=0, atol=1e-6)
    monkeypatch.setattr(limits, "POINTS", 199)
    with pytest.raises(me.InputError, match="over the limit of 199 points"):
        read_cloud(path)
    monkeypatch.undo()
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(me.InputError, match="cut"):
        read_cloud(path)


@pytest.mark.parametrize(
    "text",
    [
        "//X,Y,Z,I\n" + lines("{x},{y},{z},{n}"),
        "Plot 4\n\nid;z;x;y\n" + lines("{n};{z};{x};{y}").replace(".", ","),
        '"x" "y" "z"\n' + lines('"{n}" {x} {y} {z}'),
        lines("{x}, {y}, {z}") + "\n# the end\n",
    ],
    ids=["CloudCompare", "spreadsheet", "R", "comment"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "c.txt").write_text(text, encoding)
    assert np.array_equal(np.vstack(read_cloud(tmp_path / "c.txt")), POINTS)


@pytest.mark.parametrize("cell", ["#VALUE!", "NaN", "inf", "12cm"])
@pytest.mark.parametrize("line", [1, 90])
def test_no_bad_point_is_passed_over(tmp_path, cell, line):
    rows = lines("{x},{y},{z},{n}").splitlines()
    rows[line - 1] = f"{cell},1,2,3"
    (tmp_path / "c.csv").write_text("\n".join(rows))
    with pytest.raises(me.InputError, match=f"line {line}: '{cell}' is no coordinate"):
        read_cloud(tmp_path / "c.csv")
