"""Make every picture of the manual again: python docs/make_pictures.py [PAGE...].

The tutorials' own code draws theirs, from the public files in ../shared. A picture whose file
or program is absent stays as it is.
"""

import contextlib
import importlib.util
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from playwright.sync_api import sync_playwright

import mtg_entropy as me

DOCS = Path(__file__).resolve().parent
MANUAL = runpy.run_path(str(DOCS.parent / "tests" / "manual.py"))
BROWSER_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
]


def run_tutorial(page: str) -> None:
    patterns = MANUAL["PUBLIC_FILES"].get(page, ())
    files = [x for pattern in patterns for x in (DOCS.parents[1] / "shared").glob(pattern)]
    for file in files:
        shutil.copy(file, file.name)
    for printed, _ in MANUAL["run_page"](DOCS / page) if files or not patterns else ():
        print(printed, end="")


def draw_the_rest() -> None:
    me.analyze(me.example_path("pines.mtg")).save("results")
    shutil.copy("results/plant.png", "plant.png")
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


def main(pages: list[str]) -> None:
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for page in pages or [
            "earthquakes.md",
            "pines.md",
            "paper.md",
            "describe.md",
            *MANUAL["PUBLIC_FILES"],
        ]:
            run_tutorial(page)
        if not pages:
            draw_the_rest()
        for picture in Path().glob("*.png"):
            shutil.copy(picture, DOCS / "images")


if __name__ == "__main__":
    main([Path(page).name for page in sys.argv[1:]])
