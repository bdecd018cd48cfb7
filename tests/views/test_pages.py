"""The pages in a real browser."""

import html
import io

import numpy as np
import pandas as pd
import pypdf
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import mtg_entropy as me
from tests import samples
from tests.views.in_browser import (
    PHONE,
    curves,
    is_blue,
    is_marked,
    is_red,
    opened,
    pixels,
    point_at,
    saved,
)

pytestmark = pytest.mark.slow


def test_a_click_on_a_shoot_draws_the_profiles_of_its_path(browser, pine_analysis, tmp_path):
    pine_analysis.report(tmp_path / "report.html")
    profiles, table = pine_analysis.profiles, pine_analysis.forest.table
    with opened(browser, tmp_path / "report.html") as page:
        page.select_option("#plant", label="P1")
        page.select_option("#property", "length")
        expect(page.locator("#key")).to_have_text(f"1{table['length'].max():.0f}")
        twigs = pixels(page, is_blue)
        place = twigs[twigs[:, 0].argmax()]
        words = point_at(page, place)
        vertex = int(words.split("vertex ")[1].split(",")[0])
        assert table.loc[vertex, "tree"] == 0
        assert f"length: {table.loc[vertex, 'length']:.0f}\n" in words
        assert "P(state 5)" in words

        page.mouse.click(*place.tolist())
        expect(page.locator("#profiles")).to_have_attribute("data-vertex", str(vertex))
        drawn, path = curves(page), profiles.path(vertex)
        names = ["marginal_entropy", "children_entropy", "marginal_entropy", "conditional_entropy"]
        # A point is written to a hundredth of a pixel, on a panel of 112.
        assert_allclose(drawn[:4], path[names].T, atol=1e-4)
        logs = path.filter(like="viterbi_log").to_numpy()
        assert_allclose(drawn[4:], np.exp(logs - logs.max()).T, atol=1e-4)
        assert pixels(page, is_marked)[:, 0].max() > place[0] - 10

        page.locator("#uncertain tbody tr").nth(1).click()
        second = profiles.table["conditional_entropy"].nlargest(2).index[1]
        expect(page.locator("#profiles")).to_have_attribute("data-vertex", str(second))
        expect(page.locator("#plant option:checked")).to_have_text(
            f"P{table.loc[second, 'tree'] + 1}"
        )


def test_the_page_of_a_view_shows_each_shoot_in_its_place_and_colour(browser, small, tmp_path):
    me.save_view(small, "doubt", tmp_path / "plant.html", elevation=0)
    with opened(browser, tmp_path / "plant.html") as page:
        branch, trunk = pixels(page, is_red), pixels(page, is_blue)
        assert np.ptp(branch[:, 0]) / np.ptp(trunk[:, 1]) == pytest.approx(0.8, abs=0.03)
        assert_allclose(
            [branch[:, 0].min(), branch[:, 1].mean()],
            [trunk[:, 0].mean(), trunk[:, 1].min()],
            atol=8,
        )
        assert np.ptp(trunk[:, 1]) > 0.6 * page.locator("#stage").bounding_box()["height"]
        assert point_at(page, branch.mean(axis=0)) == "E1 (vertex 6, line 24)\ndoubt: 1"


def test_markup_in_a_file_shows_as_text(browser, tmp_path):
    name, kind, label = "<i>$n$</i>", "</script><img src=x onerror=alert(1)>", "<b>$a$</b>"
    table = {"vertex": [0, 1, 2], "parent": [None, 0, 0], "label": label, name: [kind, "b", "b"]}
    laws = {name: me.Categorical([kind, "b"], [[0.6, 0.4], [0, 1]])}
    model = me.HiddenMarkovTree([1, 0], [[0, 1], [0, 1]], laws)
    analysis = samples.quietly(me.analyze, table, model=model)
    analysis.report(tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        words = point_at(page, pixels(page, is_marked).mean(axis=0))  # the root, selected at first
        assert words.startswith(f"{label} (vertex 0)\n{name}: {kind}")
        page.select_option("#property", name)
        expect(page.locator("#key")).to_contain_text(kind)
        expect(page.locator("#worst")).to_contain_text(kind)
        expect(page.locator("#profiles .tick").first).to_have_text(label)
        assert page.locator("main b, img[src=x]").count() == 0


def test_a_report_without_states_opens_on_a_measured_trait(browser, tmp_path):
    me.analyze(me.example_path("pines.mtg"), n_states=1).report(tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator("h2").first.inner_text() == "The plants as measured"
        expect(page.locator("#property-states option:checked")).to_have_text("length")
        assert len(pixels(page, is_blue, "#stage-states")) > 100


def test_a_reader_chooses_plants_and_saves_every_figure(browser, tmp_path):
    laws = {"length": me.Gamma([30, 30], [2, 0.02]), "branches": me.Poisson([1.5, 0.01])}
    model = me.HiddenMarkovTree([1, 0], {"<": np.eye(2), "+": [[0, 1], [0, 1]]}, laws)
    table = model.simulate(n_trees=70, depth=4, branching="branches").forest.table.reset_index()
    table["site"] = np.where(table["tree"] < 35, "<north>", "south")
    analysis = me.analyze(table, model=model, compare="site", state_names=["<axis>", "spur"])
    analysis.save(tmp_path)
    with opened(browser, tmp_path / "report.html") as page:
        assert page.locator("h2").all_inner_texts() == [
            *("What the states are", "Where they lie", "Where they are uncertain"),
            *("The plants as measured", "How the groups differ", "Details"),
        ]
        expect(page.locator("#magenta")).to_be_visible()
        assert page.get_by_text("All the zones, by group").count() == 0
        expect(page.locator("#methods blockquote")).to_be_hidden()
        expect(page.locator("#key-states")).to_have_text("0: <axis>1: spur")
        expect(page.locator("#plant-states option:checked")).to_have_text("2 of 70 plants")
        spurs = pixels(page, lambda r, g, b: (r > 0.65) & (b < 0.2), "#stage-states")
        axes = pixels(page, lambda r, g, b: (r < 0.2) & (b > 0.45), "#stage-states")
        assert len(spurs) > 0.15 * len(axes)  # though they are a hundred times shorter

        for choice, plants in ((1, range(0, 35, 6)), (2, range(1, 35, 6))):
            page.select_option("#plant-states", label=f"A few of each group ({choice} of 6)")
            drawing, plants = (
                saved(page, page.locator("#save-states")),
                [*plants, *np.add(plants, 35)],
            )
            words = {x.text for x in drawing.findall(".//{*}text")}
            assert {"site: <north>", "0: <axis>", *map(str, plants)} <= words
            assert len(drawing.findall(".//{*}line")) == table["tree"].isin(plants).sum()
        page.select_option("#plant-states", label="69")
        drawing = saved(page, page.locator("#save-states"))
        assert len(drawing.findall(".//{*}line")) == (table["tree"] == 69).sum()

        page.evaluate("document.querySelectorAll('details').forEach((x) => (x.open = true))")
        assert page.locator("figure a.save").count() == page.locator("img").count() == 5
        for control in page.locator(".save:not(.png)").all():
            assert len(list(saved(page, control).iter())) > 10


def test_jupyter_shows_the_report_in_a_frame(pine_analysis):
    assert html.unescape(pine_analysis._repr_html_().split('srcdoc="')[1]).startswith(
        "<!doctype html>"
    )


def test_the_report_of_fuji_is_under_3_megabytes(fuji):
    assert len(me.analyze(fuji, n_states=4, n_jobs=1).report().encode()) < 3_000_000


@pytest.fixture(scope="module")
def stand(tmp_path_factory):
    analysis = me.analyze(me.example_path("stand.mtg"), guided=True)
    analysis.report(path := tmp_path_factory.mktemp("stand") / "report.html")
    return analysis, path


def test_the_first_screen_has_the_plant_the_names_and_one_sentence_for_like_caveats(browser, stand):
    analysis, path = stand
    with opened(browser, path, viewport={"width": 1280, "height": 720}) as page:
        for part in ("#stage-states", "#names", "#verdict"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        assert len(pixels(page, lambda r, g, b: (r < 0.2) & (b > 0.45), "#stage-states")) > 500
        names = analysis.summary["state_names"]
        assert page.locator("#names strong").all_inner_texts() == [
            f"{j}: {name}" for j, name in enumerate(names)
        ]
        assert analysis.checks["finding"].str.contains("is blurred").sum() > 1
        assert page.inner_text("#verdict").count("blurred") == 1
        assert analysis.methods.count("are blurred") == 1


def test_the_table_of_states_fits_a_laptop_and_pastes_as_one_line_a_row(browser, stand):
    analysis, path = stand
    hint = "p.sideways:has(+ div > #states)"
    with opened(browser, path, viewport={"width": 1280, "height": 720}) as page:
        expect(page.locator(hint)).to_be_hidden()
        numbers = page.locator("#states td:nth-child(n + 3) .line > span")
        assert set(numbers.evaluate_all("(all) => all.map((x) => x.getClientRects().length)")) == {
            1
        }
        page.locator("#states").select_text()
        lines = page.evaluate("String(getSelection())").strip().split("\n")
        assert len(lines) == analysis.model.n_states + 1
        assert {line.count("\t") for line in lines} == {page.locator("#states th").count() - 1}
    with opened(browser, path, **PHONE) as page:
        expect(page.locator(hint)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


def test_a_moving_border_is_shown_on_the_plant_that_has_most_of_it(browser, stand):
    analysis, path = stand
    table = analysis.profiles.table.join(analysis.replication.vertices["rival_state"])
    tree = analysis.forest.table["tree"]
    with opened(browser, path) as page:
        for line in page.locator("#trades tbody tr").all():
            line.click()
            pair = [int(x.split(":")[0]) for x in line.locator("td").all_inner_texts()[:3:2]]
            traded = table["viterbi_state"].isin(pair) & table["rival_state"].isin(pair)
            counts = traded.groupby(tree).sum()
            expect(page.locator("#plant option:checked")).to_have_text(f"P{counts.idxmax() + 1}")
            expect(page.locator("#magenta")).to_contain_text(f"the {counts.max()} shoots")
            assert tree[int(page.get_attribute("#profiles", "data-vertex"))] == counts.idxmax()


def test_paper_has_the_plants_whole_tables_and_the_methods(browser, stand):
    analysis, path = stand
    with opened(browser, path) as page:
        document = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4")))
        expect(page.locator("#methods blockquote")).to_be_hidden()
        last_rows = page.locator(":is(#states, #trees, #uncertain) tbody tr:last-child")
        ends = [row.locator("td").last.text_content() for row in last_rows.all()]
    text = "".join("".join(sheet.extract_text() for sheet in document.pages).split())
    for words in (*ends, analysis.methods[:80], analysis.command[-20:]):
        assert "".join(words.split()) in text
    images = [np.asarray(x.image.convert("RGB"), int) for y in document.pages for x in y.images]
    assert sum((x[..., 2] > x[..., 0] + 60).sum() > 2000 for x in images if len(x) > 600) >= 2


def test_a_report_of_zones_follows_a_whole_shoot_by_rank(browser, tmp_path):
    zones = me.HiddenMarkovTree([1, 0], [[0.9, 0.1], [0, 1]], {"buds": me.Poisson([1, 3])})
    values = zones.simulate(n_trees=6, depth=25).forest.table
    table = {"shoot": values["tree"] + 1, "node": np.tile(range(1, 26), 6), "buds": values["buds"]}
    analysis = me.analyze(pd.DataFrame(table).reset_index(drop=True), model=zones)
    analysis.report(tmp_path / "report.html")
    entropy = analysis.profiles.table["conditional_entropy"].to_numpy().reshape(6, 25)
    with opened(browser, tmp_path / "report.html") as page:
        assert "The most uncertain nodes" in page.locator("h3").all_inner_texts()
        page.get_by_label("Shoot").select_option(label="4 (25 nodes)")
        assert_allclose(curves(page)[3], entropy[3], atol=1e-4)
        expect(page.locator("#profiles")).to_contain_text("Rank, from the first position")
        assert page.locator("#profiles .tick").all_text_contents()[:2] == ["2", "4"]
        page.locator("#profiles svg").click(position={"x": 55, "y": 100})
        expect(page.locator("#profiles")).to_have_attribute(
            "data-vertex", str(analysis.profiles.table.index[75])
        )
        assert curves(page).shape[1] == 25


def test_unmeasured_shoots_are_said_to_be_so_and_listed_apart(browser, pine_analysis, tmp_path):
    table = pine_analysis.forest.table.reset_index()
    blank = table["vertex"][::7].astype(str).tolist()
    table.loc[::7, list(pine_analysis.model.emissions)] = np.nan
    analysis = me.analyze(table, model=pine_analysis.model)
    analysis.report(tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html") as page:
        measured, unmeasured = (
            set(page.locator(f"{name} td:first-child").all_text_contents())
            for name in ("#uncertain", "#unmeasured")
        )
        assert len(measured - set(blank)) == len(unmeasured & set(blank)) == 15
        expect(page.locator("#chosen")).not_to_contain_text("not measured")
        page.get_by_text("Those that were not measured").click()
        page.locator("#unmeasured tbody tr").first.click()
        expect(page.locator("#chosen")).to_contain_text("not measured")
