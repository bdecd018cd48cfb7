"""The viewer of a page under a mouse, fingers and keys. The browser has no WebGL."""

import numpy as np
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import mtg_entropy as me
from tests.views.in_browser import (
    PHONE,
    canvas,
    is_blue,
    is_red,
    middle,
    opened,
    pixels,
    saved,
    touch,
    turn_and_zoom,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def report(pine_analysis, tmp_path_factory):
    pine_analysis.report(path := tmp_path_factory.mktemp("viewer") / "report.html")
    return path


@pytest.fixture
def view(small, tmp_path):
    me.save_view(small, "doubt", tmp_path / "plant.html", elevation=0)
    return tmp_path / "plant.html"


def ring(page):
    return [float(page.get_attribute("#stage .ring", name)) for name in ("cx", "cy")]


def test_what_is_saved_is_the_view_on_screen_under_the_name_of_the_plant(browser, report):
    with opened(browser, report) as page:
        page.select_option("#plant", label="P2")
        opening = ring(page)
        turn_and_zoom(page)
        wood = pixels(page, is_blue) - middle(page)
        assert np.hypot(*np.subtract(ring(page), opening)) > 10
        circle = saved(page, page.locator("#save")).find(".//{*}circle")
        assert_allclose([float(circle.get(name)) for name in ("cx", "cy")], ring(page), atol=0.01)
        with page.expect_download() as download:
            page.click("#save-png")
        assert download.value.suggested_filename == "P2_conditional_entropy.png"
        width, height = page.locator("#stage").evaluate("(x) => [x.clientWidth, x.clientHeight]")
        with download.value.path().open("rb") as file:
            picture = imread(file)[: 3 * height, : 3 * width]
    picture = picture.reshape(height, 3, width, 3, -1).mean(axis=(1, 3))
    in_file = np.argwhere(is_blue(*picture.transpose(2, 0, 1)[:3]))[:, ::-1]
    assert_allclose(in_file.mean(axis=0) - [width / 2, height / 2], wood.mean(axis=0), atol=6)


def test_the_view_stays_until_a_button_resets_it(browser, report):
    with opened(browser, report) as page:
        opening, chosen = canvas(page), page.get_attribute("#profiles", "data-vertex")
        turn_and_zoom(page)
        turned, bar = canvas(page), page.inner_html("#stage .scale")
        page.select_option("#property", "length")
        page.select_option("#property", "conditional_entropy")
        assert canvas(page) == turned != opening
        twigs = pixels(page, is_blue)
        page.mouse.click(*twigs[twigs[:, 0].argmax()].tolist())
        expect(page.locator("#profiles")).not_to_have_attribute("data-vertex", chosen)
        assert page.inner_html("#stage .scale") == bar
        page.locator("#uncertain tbody tr").first.click()
        assert canvas(page) == turned
        page.click("#reset")
        assert canvas(page) == opening


def test_without_webgl_the_plant_is_drawn_with_a_true_scale_bar(browser, view):
    with opened(browser, view) as page:
        assert page.evaluate("document.createElement('canvas').getContext('webgl')") is None
        length = float(page.text_content("#stage .scale").split(",")[0])
        unit = float(page.get_attribute("#stage .scale rect", "width")) / length
        assert np.ptp(pixels(page, is_red)[:, 0]) / unit == pytest.approx(8, abs=0.15)
        expect(page.locator("#key")).to_contain_text("no value")


def test_the_reader_can_turn_widening_off(browser, small, tmp_path):
    thin = me.Geometry(diameter="doubt", diameter_unit=1e-5)
    me.save_view(small, "doubt", tmp_path / "plant.html", geometry=thin)
    with opened(browser, tmp_path / "plant.html") as page:
        expect(page.locator("#notes")).to_contain_text("100% of the segments are widened")
        assert len(pixels(page, is_red)) > 100
        page.uncheck("#widen")
        expect(page.locator("#notes")).not_to_contain_text("widened")
        assert len(pixels(page, is_red)) == 0


def test_on_a_phone_a_tap_chooses_a_pinch_zooms_and_a_swipe_scrolls(browser, report, view):
    with opened(browser, view, **PHONE) as page:
        branch = pixels(page, is_red)
        page.touchscreen.tap(*(branch.mean(axis=0) + np.array([0, 10])).tolist())
        expect(page.locator("#chosen")).to_have_text("E1 (vertex 6, line 24) doubt: 1")
        width = float(page.get_attribute("#stage .scale rect", "width"))
        unit = width / float(page.text_content("#stage .scale").split(",")[0])
        centre, gap = middle(page), np.array([40, 0])
        touch(page, (centre - gap, centre - 2 * gap), (centre + gap, centre + 2 * gap))
        canvas(page)
        width = float(page.get_attribute("#stage .scale rect", "width"))
        closer = width / float(page.text_content("#stage .scale").split(",")[0])
        assert closer == pytest.approx(2 * unit, rel=0.02)
    with opened(browser, report, **PHONE) as page:
        centre, opening = middle(page), canvas(page)
        top = page.evaluate("scrollY")
        touch(page, (centre, centre - np.array([0, 150])))
        page.wait_for_function(f"scrollY > {top + 50}")
        assert canvas(page) == opening


def test_the_wheel_scrolls_the_page_and_zooms_only_with_ctrl(browser, report):
    with opened(browser, report) as page:
        page.mouse.move(*middle(page).tolist())
        opening, top = canvas(page), page.evaluate("scrollY")
        page.mouse.wheel(0, 100)
        page.wait_for_function(f"scrollY === {top + 100}")
        assert canvas(page) == opening
        page.keyboard.down("Control")
        page.mouse.wheel(0, -100)
        page.wait_for_function(
            "(old) => document.querySelector('#stage canvas').toDataURL() !== old", arg=opening
        )
        assert page.evaluate("scrollY") == top + 100


def test_after_back_the_lists_and_the_picture_agree(browser, report):
    (report.parent / "other.html").write_text("<p>Another page</p>")
    with opened(browser, report) as page:
        page.select_option("#plant", label="P2")
        page.select_option("#property", "viterbi_state")
        page.goto((report.parent / "other.html").as_uri())
        page.go_back()
        plant, color = (page.inner_text(f"#{x} option:checked") for x in ("plant", "property"))
        expect(page.locator("#stage text").first).to_have_text(plant)
        expect(page.locator("#caption strong")).to_have_text(f"{color}.")


def test_the_caption_and_the_curves_follow_the_lists(browser, report, pine_analysis):
    entropy = pine_analysis.profiles.table["conditional_entropy"]
    most = entropy.groupby(pine_analysis.forest.table["tree"]).idxmax()
    with opened(browser, report) as page:
        expect(page.locator("#caption")).to_contain_text("red ones are in doubt")
        page.select_option("#property", "viterbi_state")
        expect(page.locator("#caption")).to_contain_text("the most probable states")
        for tree in (0, 1):
            page.select_option("#plant", label=f"P{tree + 1}")
            expect(page.locator("#profiles")).to_have_attribute("data-vertex", str(most[tree]))


def test_the_chosen_values_stay_in_view_and_keys_move_along_the_plant(
    browser, report, pine_analysis
):
    table = pine_analysis.forest.table
    vertex = pine_analysis.profiles.table["conditional_entropy"].nlargest(3).index[2]
    with opened(browser, report) as page:
        page.locator("#uncertain tbody tr").nth(2).press("Enter")
        expect(page.locator("#chosen")).to_be_in_viewport()
        expect(page.locator("#chosen")).to_contain_text(f"length: {table['length'][vertex]:.0f} ")
        while table["parent"].notna()[vertex]:
            page.keyboard.press("ArrowDown")
            vertex = table["parent"][vertex]
            expect(page.locator("#chosen")).to_contain_text(f"vertex {vertex},")
        children = table[table["parent"] == vertex]
        page.keyboard.press("ArrowUp")
        successor = children.index[children["edge_type"] == "<"][0]
        expect(page.locator("#profiles")).to_have_attribute("data-vertex", str(successor))
        page.keyboard.press("ArrowLeft")
        sibling = children.index[children.index.get_loc(successor) - 1]
        assert sibling != successor
        expect(page.locator("#profiles")).to_have_attribute("data-vertex", str(sibling))


def test_a_saved_view_explains_its_marks_and_escape_takes_them_off(browser, report):
    with opened(browser, report) as page:
        assert "Magenta" in "".join(saved(page, page.locator("#save")).itertext())
        page.press("#stage", "Escape")
        drawing = saved(page, page.locator("#save"))
        assert drawing.find(".//{*}circle") is None
        assert "Magenta" not in "".join(drawing.itertext())
