import shutil

import pytest

from tests import samples
from tests.conftest import absent

BLUE, RED, GREY = (0x24, 0x40, 0xA8), (0xD0, 0x10, 0x1F), (178, 178, 178)
# A blue trunk of two internodes, a red branch to the right, and a grey tip.
ROWS = """/P1 = 0, 0, 0; ^/U1 = , , , 0; ^/E1; ^<E2 = 0, 0, 10; |+U2 = , , , 1; |^/E1 = 8, 0, 10;
^<U3; ^/E1 = 0, 0, 14"""
TOPS = {3: (0, 0, 5), 4: (0, 0, 10), 6: (8, 0, 10), 8: (0, 0, 14)}
COLORS = {3: BLUE, 4: BLUE, 6: RED, 8: GREY}


@pytest.fixture
def small(tmp_path):
    return samples.read(tmp_path, ROWS, "XX REAL, YY REAL, ZZ REAL, doubt REAL")


# No page may need WebGL.
FLAGS = [
    *("--disable-gpu", "--disable-3d-apis", "--no-first-run", "--disable-quic"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        absent("Chromium is not on the PATH, as it never is under Wine")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)
