"""Make every picture of the manual again: python docs/make_pictures.py [PAGE...].

The tutorials' own code draws theirs, from the public files in ../shared. A picture whose file
or program is absent stays as it is.
"""

import contextlib
import importlib.util
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image
from playwright.sync_api import sync_playwright

import mtg_entropy as me

DOCS = Path(__file__).resolve().parent
SHARED = DOCS.parents[1] / "shared"
MANUAL = runpy.run_path(str(DOCS.parent / "tests" / "manual.py"))
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
]


def run_tutorial(page: Path) -> None:
    if examples := MANUAL["examples_of"](page):
        if not SHARED.is_dir():
            return
        MANUAL["fill_cache"](Path("cache"), examples, SHARED)
    for printed, _ in MANUAL["run_page"](page):
        print(printed, end="")


def draw_the_rest() -> None:
    me.analyze(me.example_path("stand.mtg"), guided=True).save("results")
    if chromium := shutil.which("chromium"):
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=BROWSER_FLAGS)
            tab = browser.new_page(viewport={"width": 1300, "height": 890})
            tab.goto(Path("results/report.html").resolve().as_uri())
            tab.wait_for_selector("#profiles[data-vertex]")
            tab.screenshot(path="report.png")
    if shutil.which("xvfb-run") and importlib.util.find_spec("openalea"):
        screen = ["xvfb-run", "-a", "-s", "-screen 0 2000x1000x24"]
        script = [sys.executable, DOCS / "visualea_screenshot.py", "visualea.png"]
        subprocess.run([*screen, *script], check=True)


def main(pages: list[Path]) -> None:
    matplotlib.use("Agg")
    os.environ["MTG_ENTROPY_DATA"] = "cache"
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in pages or [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]:
            if "images/" in page.read_text(encoding="utf-8") and page.name != "openalea.md":
                run_tutorial(page)
        if not pages:
            draw_the_rest()
        for large in Path().glob("apple/plant.png"):
            Image.open(large).convert("RGB").reduce(2).save("plant.png", optimize=True)
        for picture in Path().glob("*.png"):
            shutil.copy(picture, DOCS / "images")


if __name__ == "__main__":
    main([Path(page).resolve() for page in sys.argv[1:]])
