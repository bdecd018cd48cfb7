"""Make every picture of the manual again: python docs/make_pictures.py [FILE...].

The tutorials' own code draws theirs, given the public files that they name. A picture whose file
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
run_page = runpy.run_path(str(DOCS.parent / "tests" / "manual.py"))["run_page"]
BROWSER_FLAGS = [
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
]


NEEDS = {"fuji.md": "fuji_42_47.txt", "orchard.md": "treatment.csv", "zones.md": "apple_F47A99.mtg"}


def main(files: list[Path]) -> None:
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for file in files:
            shutil.copy(file, file.name)
        for page in ["earthquakes.md", "pines.md", *(x for x in NEEDS if Path(NEEDS[x]).exists())]:
            for printed, _ in run_page(DOCS / page):
                print(printed, end="")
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
            subprocess.run(
                [*screen, sys.executable, DOCS / "visualea_screenshot.py", "visualea.png"],
                check=True,
            )
        for picture in Path().glob("*.png"):
            shutil.copy(picture, DOCS / "images")


if __name__ == "__main__":
    main([Path(file).resolve() for file in sys.argv[1:]])
