"""What a reader sees of a page, and does to it."""

import contextlib
import io
from xml.etree import ElementTree

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}


@contextlib.contextmanager
def opened(browser, path, **device):
    page = browser.new_page(**({"viewport": {"width": 1300, "height": 900}} | device))
    faults = []
    own = path.parent.as_uri(), "data:", "blob:"
    page.on("request", lambda x: x.url.startswith(own) or faults.append(x.url))
    page.on("console", lambda x: x.type == "error" and faults.append(x.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert not faults


def pixels(page, wanted, stage="#stage"):
    """Where on the screen the plant has a colour, as (x, y) rows."""
    scene = page.locator(stage)
    expect(scene).not_to_have_attribute("aria-busy", "true")
    picture, box = imread(io.BytesIO(scene.screenshot())), scene.bounding_box()
    return np.argwhere(wanted(*picture.transpose(2, 0, 1)[:3]))[:, ::-1] + [box["x"], box["y"]]


def is_red(r, g, b):
    return (r > 0.55) & (g < 0.3) & (b < 0.2)


def is_blue(r, g, b):
    return (r < 0.2) & (g < 0.3) & (b > 0.45)


def is_marked(r, g, b):
    return (r > 0.9) & (g < 0.6) & (b > 0.8)


def point_at(page, place):
    page.mouse.move(*place.tolist(), steps=3)
    expect(page.locator("#tooltip")).to_be_visible()
    return page.inner_text("#tooltip")


def saved(page, control):
    with page.expect_download() as download:
        control.click()
    assert download.value.suggested_filename.endswith(".svg")
    return ElementTree.parse(download.value.path()).getroot()


def canvas(page, stage="#stage"):
    """The wood, once it has come to rest."""
    expect(page.locator(stage)).not_to_have_attribute("aria-busy", "true")
    return page.locator(f"{stage} canvas").evaluate("(canvas) => canvas.toDataURL()")


def middle(page, stage="#stage"):
    page.locator(stage).scroll_into_view_if_needed()
    box = page.locator(stage).bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def turn_and_zoom(page):
    x, y = middle(page).tolist()
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 120, y + 30, steps=4)
    page.mouse.up()
    page.click("#closer")


def touch(page, *paths):
    """Each finger goes from one place to another."""
    session = page.context.new_cdp_session(page)
    for share in np.linspace(0, 1, 9):
        places = [(a + share * (b - a)).tolist() for a, b in paths]
        points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(places)]
        kind = "touchMove" if share else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def curves(page):
    """The values of each profile, read against the grid of its panel."""
    found = []
    for panel in page.locator("#profiles .panel").all():
        grid = panel.locator("line").all()
        ticks = [[float(x.get_attribute(name)) for x in grid] for name in ("y1", "data-value")]
        for line in panel.locator("polyline").all():
            heights = [float(x.split(",")[1]) for x in line.get_attribute("points").split()]
            found.append(np.polyval(np.polyfit(*ticks, 1), heights))
    return np.array(found)
