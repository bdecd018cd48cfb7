import ctypes
import os
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import mtg_entropy as me

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXAMPLES", 80)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = ROOT.parent / "shared"
IS_WINE = os.name == "nt" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version")


def pytest_collection_modifyitems(items):
    """Whatever starts the command takes seconds."""
    for item in items:
        if "run" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def absent(reason):
    """Skip on a newcomer's machine. CI has all this, so there it is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def words_of(command):
    """Of a command that we printed. On Windows, a backslash is part of a path."""
    return shlex.split(command.replace("\\", "/") if os.name == "nt" else command)


def python(script, cwd=None, **environment):
    """A script in a fresh Python. The limit is only there to turn a hang into a failure."""
    environment = {"PYTHONPATH": ROOT, "MPLBACKEND": "Agg"} | environment  # or it opens a window
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        absent("the public sample files are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def openalea():
    with warnings.catch_warnings(action="ignore"):
        return pytest.importorskip("openalea.mtg", reason="openalea.mtg is not installed")


@pytest.fixture(scope="session")
def fuji(shared):
    g = me.read_mtg(shared / "mtg" / "fuji_42_47.txt")
    return me.Forest.from_mtg(g, "V", ["NbInternode", "ASNbComponents"])


@pytest.fixture
def pines():
    return me.read_mtg(me.example_path("pines.mtg"))


@pytest.fixture(scope="session")
def pine_model():
    return me.load_model(me.example_path("pines_model.json"))


@pytest.fixture(scope="session")
def pine_analysis(pine_model):
    return me.analyze(me.example_path("pines.mtg"), start=pine_model)


@pytest.fixture(scope="session")
def guided_stand():
    """The README's analysis, which several pages and tests show."""
    return me.analyze(me.read_mtg(me.example_path("stand.mtg")), guided=True)


@pytest.fixture
def run(tmp_path):
    """The real command, in a process of its own."""

    def run(*words, status=0, env=None):
        command = [sys.executable, "-m", "mtg_entropy", *map(str, words)]
        environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"} | (env or {})
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, encoding="utf-8", env=environment
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def plantgl(openalea):
    return pytest.importorskip("openalea.plantgl.all", reason="PlantGL is not installed")


@pytest.fixture
def no_windows():
    from mtg_entropy.views.plots.figures import detached

    with detached():
        yield
