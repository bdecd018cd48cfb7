import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtg_entropy as me
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.views.geometry.segments import segments_of
from tests.conftest import SHARED
from tests.samples import quietly, read
from tests.views.conftest import TOPS

XYZ = "XX REAL, YY REAL, ZZ REAL"


def segments(g, **options):
    return segments_of(flatten(g), me.Geometry(**options))


def test_coordinates_are_tops_and_gaps_are_filled_in(small):
    found = segments(small)
    assert dict(zip(found.position, map(tuple, found.end))) == TOPS
    assert_allclose(found.start, [(0, 0, 0), TOPS[3], TOPS[4], TOPS[4]])


def test_coordinates_on_shoots_place_their_internodes(tmp_path):
    found = segments(
        read(
            tmp_path, "/P1 = 0, 0, 0; ^/U1 = 0, 0, 4; ^/E1<E2; ^<U2 = 3, 0, 4; ^/E1<<E3; ^<U3", XYZ
        )
    )
    assert_allclose(found.end[:5], [(0, 0, 2), (0, 0, 4), (1, 0, 4), (2, 0, 4), (3, 0, 4)])
    assert found.end[5, 0] > 3  # never digitised: it goes on the same way


def test_a_plant_digitised_upside_down_is_turned_and_not_mirrored(tmp_path):
    g = read(tmp_path, "/P1 = 0, 0, 0; ^/U1 = 0, 0, -5; ^<U2 = 1, 2, -9", XYZ)
    assert_allclose(segments(g).end[1], (1, -2, 9))
    assert_allclose(segments(g, up="z").end[1], (1, 2, -9))


def test_diameters_get_a_plausible_unit_unless_one_is_given(tmp_path):
    g = read(
        tmp_path,
        "/P1 = 0, 0, 0; ^/U1 = 0, 0, 100, 647; |+U2 = 50, 0, 150; ^<U3 = 0, 0, 275",
        f"{XYZ}, TopDia REAL",
    )
    radii = segments(g).end_radius
    assert radii[0] == pytest.approx(3.235)
    assert radii[0] > radii[1] == pytest.approx(radii[2])  # the pipe model
    assert segments(g, diameter_unit=0.1).end_radius[0] == pytest.approx(32.35)


def test_a_sketch_spreads_laterals_and_stands_plants_apart(tmp_path):
    g = read(tmp_path, "/P1/U1 = 10; |+U2 = 4; |+U3 = 4; ^<U4 = 5; /P2/U1 = 7", "Length REAL")
    found = segments(g, angle=90, phyllotaxy=180)
    span = found.end - found.start
    assert found.is_schematic
    assert_allclose(np.linalg.norm(span, axis=1), [10, 4, 4, 5, 7])
    assert_allclose(found.start[:, 2], [0, 6, 10, 10, 0])
    assert_allclose(span[1, :2], -span[2, :2], atol=1e-9)
    assert abs(span[1, 2]) < 0.1
    assert found.start[4, 0] > found.end[:4, 0].max()


@pytest.mark.parametrize(
    "name", [p.name[:-8] for p in sorted(SHARED.glob("mtg/expected/*.gz"))] or ["none"]
)
def test_every_public_plant_has_a_finite_upright_geometry(shared, name):
    found = segments(quietly(me.read_mtg, shared / "mtg" / name))
    assert np.isfinite([found.start, found.end]).all()
    assert (found.end_radius > 0).all()
    assert found.end[:, 2].mean() > found.start[0, 2]


def test_a_sketch_of_roots_can_hang(small):
    standing, hanging = (
        segments_of(flatten(small), me.Geometry(coordinates=False, up=up)) for up in ("z", "-z")
    )
    assert (standing.end[:, 2] > 0).all()
    assert_allclose(hanging.end[:, 2], -standing.end[:, 2])
