import io
import os
import shutil
import subprocess

import numpy as np
import pytest
import trimesh
from matplotlib import colormaps, pyplot, rc_context
from matplotlib.colors import rgb_to_hsv, to_rgb
from matplotlib.patches import FancyArrowPatch
from numpy.testing import assert_allclose

import mtg_entropy as me
from mtg_entropy.formats.mtg.flat_graph import flatten
from mtg_entropy.views.colors import color_property
from tests import samples
from tests.conftest import ROOT
from tests.views.conftest import BLUE, COLORS, GREY, RED, TOPS


def pixel(figure, x, y):
    figure.canvas.draw()
    column, row = figure.axes[0].transData.transform((x, y))
    return tuple(np.asarray(figure.canvas.buffer_rgba())[::-1][int(row), int(column), :3])


@pytest.mark.parametrize(("style", "light"), [("flat", 0), ("shaded", 0.12)])
def test_the_figure_shows_each_shoot_in_its_place_and_colour(small, style, light):
    front = me.plot_plant(small, "doubt", elevation=0, style=style)
    back = me.plot_plant(small, "doubt", azimuth=180, elevation=0, style=style)
    found = [pixel(front, *place) for place in [(0, 3), (5, 10), (0, 13), (5, 5)]]
    expected = [BLUE, RED, GREY, (255,) * 3, RED]
    assert_allclose(np.array([*found, pixel(back, -5, 10)], float), expected, atol=255 * light)


def test_the_scale_bar_takes_the_unit_that_it_is_told(small):
    figure = me.plot_plant(small, "doubt", geometry=me.Geometry(length_unit="cm"))
    assert "2 cm" in [x.get_text() for x in figure.axes[0].texts]


def test_an_independent_library_reads_the_gltf_file(small, tmp_path):
    me.save_view(small, "doubt", tmp_path / "plant.glb")
    (mesh,) = trimesh.load(tmp_path / "plant.glb", process=False).geometry.values()
    tops = mesh.vertices.reshape(4, 2, 6, 3)[:, 1].mean(axis=1)
    assert_allclose(tops, [(x, z, -y) for x, y, z in TOPS.values()], atol=1e-5)  # y is up
    srgb = np.array(list(COLORS.values())) / 255
    assert_allclose(
        mesh.visual.vertex_attributes["color"][::12, :3],
        ((srgb + 0.055) / 1.055) ** 2.4,
        atol=0.006,
    )
    assert mesh.is_winding_consistent
    assert mesh.volume > 0


@pytest.mark.parametrize(
    ("name", "opening"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_view_command_writes_figures_without_a_display(run, small, tmp_path, name, opening):
    run(
        "view",
        "plant.mtg",
        "--color",
        "doubt",
        "--out",
        name,
        "--limits",
        "0,2",
        "--diameter",
        "none",
        env={"DISPLAY": ""},
    )
    assert (tmp_path / name).read_bytes().startswith(opening)


def test_color_mtg_reaches_the_finest_scale_and_spares_a_measured_color(small):
    me.color_mtg(small, "doubt", colormap="viridis")
    assert_allclose(
        small.property("color")[6], np.array(colormaps["viridis"](1.0)[:3]) * 255, atol=0.5
    )
    me.color_mtg(small, "doubt")  # our own colours may be replaced
    assert {v: small.property("color")[v] for v in COLORS} == COLORS
    small.properties()["color"] = {2: 4.5}
    with pytest.raises(me.InputError, match="overwrite=True"):
        me.color_mtg(small, "doubt")
    assert small.property("color") == {2: 4.5}
    me.color_mtg(small, "doubt", overwrite=True)
    assert small.property("color")[2] == BLUE


def test_a_plantgl_scene_has_a_shape_for_each_vertex(plantgl, small):
    scene = me.plantgl_scene(small.to_openalea(), "doubt")
    assert {shape.id: rgb(shape) for shape in scene} == COLORS
    (branch,) = (shape for shape in scene if shape.id == 6)
    assert_allclose(list(plantgl.BoundingBox(branch).getCenter()), (4, 0, 10), atol=0.01)


def rgb(shape):
    color = shape.appearance.diffuseColor()
    return color.red, color.green, color.blue


def test_the_walnuts_own_reconstruction_is_recoloured_in_a_copy(plantgl, openalea, shared):
    from openalea.mtg.plantframe.plantframe import build_scene

    g = openalea.MTG(str(shared / "mtg" / "walnut_noylum2.mtg"))
    frame = openalea.PlantFrame(
        g, TopDiameter="TopDia", DressingData=openalea.DressingData(DiameterUnit=10)
    )
    frame.run()
    scene = build_scene(
        g, frame.origin, {}, frame.points, frame.compute_diameter(), 1.0, option="cylinder"
    )
    before = list(map(rgb, scene))
    g.properties()["odd"] = {axis: axis % 2 for axis in g.vertices(scale=2)}
    recoloured = me.plantgl_scene(g, "odd", scene=scene)
    assert len(recoloured) == 6427
    assert [rgb(shape) for shape in recoloured] == [
        (BLUE, RED)[g.complex(shape.id) % 2] for shape in scene
    ]
    assert list(map(rgb, scene)) == before


def test_a_scene_of_whole_axes_is_refused_with_its_cure(plantgl, openalea, shared):
    g = openalea.MTG(str(shared / "mtg" / "walnut_noylum2.mtg"))
    g.properties()["odd"] = {axis: axis % 2 for axis in g.vertices(scale=2)}
    frame = openalea.PlantFrame(g, TopDiameter="TopDia")
    with pytest.raises(me.InputError, match="gc=False"):
        me.plantgl_scene(g, "odd", scene=frame.plot(display=False))
    scene = me.plantgl_scene(g, "odd", scene=frame.plot(display=False, gc=False))
    assert all(rgb(shape) == (BLUE, RED)[g.complex(shape.id) % 2] for shape in scene)


def test_blender_renders_the_mesh_in_its_colours(small, tmp_path):
    small.properties()["state"] = dict.fromkeys(small.vertices(2), 2)  # which is green
    me.save_view(small, "state", tmp_path / "plant.glb")
    (mesh,) = trimesh.load(tmp_path / "plant.glb").geometry.values()
    assert mesh.visual.material.metallicFactor == 0
    if not shutil.which("blender"):
        pytest.skip("Blender is not installed")
    script = ROOT / "tests" / "views" / "in_blender.py"
    command = [
        "blender",
        "-b",
        "--factory-startup",
        "-P",
        script,
        "--",
        "plant.glb",
        "out.png",
        "60",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, env={"PATH": os.defpath})
    pixels = pyplot.imread(tmp_path / "out.png").reshape(-1, 4)
    red, green, _, _ = pixels[pixels[:, 3] > 0.5].mean(axis=0)
    assert green > red + 0.3


def test_a_state_keeps_its_colour_and_entropies_can_share_limits(small):
    small.properties().update(
        viterbi_state={2: 3}, marginal_entropy={2: 0.8}, conditional_entropy={2: 0.2}
    )

    def coloring(name, limits=None, palette="safe"):
        return color_property(flatten(small), name, None, limits, palette)

    assert tuple(coloring("viterbi_state").rgb[3]) == to_rgb("#cc79a7")
    assert tuple(coloring("viterbi_state", palette="paper").rgb[3]) == to_rgb("#ffe000")
    assert [coloring("conditional_entropy", limits).limits for limits in (None, "shared")] == [
        (0, 0.2),
        (0, 0.8),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"property": "conditional_entropy"}, "write_to"),
        ({"colormap": "rainbow7"}, "Did you mean rainbow"),
        ({"plant": 4}, r"0 \(P1\)"),
        ({"limits": (2, 1)}, "the lower first"),
        ({"path": "plant.obj"}, r"\.glb"),
    ],
)
def test_a_bad_view_is_refused_with_the_choices(small, tmp_path, options, message):
    with pytest.raises(me.InputError, match=message):
        me.save_view(small, **{"property": "doubt", "path": tmp_path / "a.png"} | options)


def test_the_path_figure_draws_the_rows_of_the_path(pine_analysis):
    path = pine_analysis.profiles.path(272)
    children, parent, viterbi = me.plot_path(pine_analysis.profiles, 272).axes
    for ax, name in ((children, "children_entropy"), (parent, "conditional_entropy")):
        assert_allclose([line.get_ydata() for line in ax.lines], path[["marginal_entropy", name]].T)
    assert (
        np.argmax([line.get_ydata() for line in viterbi.lines], axis=0).tolist()
        == path["viterbi_state"].tolist()
    )


def test_the_sequence_figure_ends_on_the_two_sums():
    analysis = me.analyze(
        me.example_path("earthquakes.csv"), n_states=3, families="poisson", n_jobs=1
    )
    ends = [line.get_ydata()[-1] for line in me.plot_sequence(analysis.profiles).axes[3].lines]
    assert_allclose(ends, [19.613, 14.703], atol=5e-4)


def test_the_diagram_dots_the_rare_transitions(pine_model):
    arrows = [
        x for x in me.plot_model(pine_model).axes[0].patches if isinstance(x, FancyArrowPatch)
    ]
    matrix = pine_model.transition
    assert [arrow.get_linestyle() == ":" for arrow in arrows] == (matrix[matrix > 0] < 0.1).tolist()


def test_dollar_signs_stay_text_in_every_figure(tmp_path):
    g = samples.read(
        tmp_path, r"/P1/U1 = $\bad{$; ^<U2 = _$x$; ^<U3 = _$x$; ^<U4 = $\bad{$", r"$\a$ STRING"
    )
    analysis = samples.quietly(me.analyze, g, n_states=[1, 2], edge_types="both")
    figures = [
        me.plot_plant(g, r"$\a$"),
        me.plot_model(analysis.model),
        me.plot_sequence(analysis.profiles),
        me.plot_diagnostics(analysis.diagnostics),
    ]
    for figure in figures:
        with rc_context({"svg.fonttype": "none"}):
            figure.savefig(text := io.StringIO(), format="svg")
        assert r">$\a$</text>" in text.getvalue()
        assert r">$\bad{$" in text.getvalue()
    assert len(me.plot_selection(analysis.selection).axes[0].lines) == 3  # two kinds, and the ring


def upright(tmp_path, radius=0.5):
    """A trunk 10 high, with a twig 200 times thinner that goes off to the right."""
    rows = f"/P1 = 0, 0, 0; ^/U1 = 0, 0, 10, {radius}, 0; |+U2 = 6, 0, 10, {radius / 200}, 1"
    return samples.read(tmp_path, rows, "XX REAL, YY REAL, ZZ REAL, radius REAL, doubt REAL")


def wood_of(figure):
    (image,) = figure.axes[0].images
    left, right, bottom, _ = image.get_extent()
    rgba = np.asarray(image.get_array())
    return rgba, (right - left) / rgba.shape[1], left, bottom


def test_shaded_wood_has_its_true_width_a_flat_foot_and_the_hue_of_its_key(tmp_path):
    figure = me.plot_plant(upright(tmp_path), "doubt", elevation=0)
    rgba, side, _, bottom = wood_of(figure)
    row = rgba[round((5 - bottom) / side)]
    assert row[:, 3].sum() / 255 * side == pytest.approx(1, abs=2 * side)
    assert bottom + side * np.flatnonzero(rgba[..., 3].any(axis=1))[0] == pytest.approx(
        0, abs=2 * side
    )
    lit, key = row[row[:, 3] == 255, :3] / 255, to_rgb("#2440a8")
    assert rgb_to_hsv(lit)[:, 0] == pytest.approx(rgb_to_hsv(key)[0], abs=0.01)
    assert lit[len(lit) // 4].sum() > 1.15 * lit[-2].sum()  # the light comes from the left


def test_a_twig_is_widened_unless_that_is_refused_and_the_caption_says_so(tmp_path):
    widths = {}
    for widen in (True, False):
        figure = me.plot_plant(upright(tmp_path), "doubt", geometry=me.Geometry(widen=widen))
        rgba, side, left, _ = wood_of(figure)
        widths[widen] = rgba[:, round((3 - left) / side), 3].sum() / 255
        assert ("50% of the segments are widened" in figure.get_supxlabel()) == widen
    assert widths[False] <= 1.5 < widths[True] < 4


@pytest.mark.parametrize(("style", "has_image"), [(None, False), ("shaded", True)])
def test_a_vector_file_is_flat_unless_it_is_asked_to_be_shaded(tmp_path, style, has_image):
    me.save_view(upright(tmp_path), "class", tmp_path / "a.svg", style=style)
    assert ("<image" in (tmp_path / "a.svg").read_text()) == has_image
    with pytest.raises(me.InputError, match="shaded"):
        me.save_view(upright(tmp_path), "class", tmp_path / "a.png", style="glossy")


def test_a_mesh_has_the_true_radii(tmp_path):
    me.save_view(upright(tmp_path), "doubt", tmp_path / "plant.glb")
    (mesh,) = trimesh.load(tmp_path / "plant.glb", process=False).geometry.values()
    rings = mesh.vertices.reshape(2, 2, 6, 3)[:, 1]
    radii = np.linalg.norm(rings - rings.mean(axis=1, keepdims=True), axis=2)
    assert_allclose(radii.mean(axis=1), [0.5, 0.0025], rtol=1e-3)
