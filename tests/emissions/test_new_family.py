import re
import shutil
from pathlib import Path

import pytest

import mtg_entropy as me
from tests.conftest import ROOT, python

SCRIPT = """
import mtg_entropy as me
from typer.testing import CliRunner
from mtg_entropy.cli import app

assert "exponential" in CliRunner().invoke(app, ["analyze", "--help"]).output
truth = me.HiddenMarkovTree([1, 0], [[0.9, 0.1], [0.1, 0.9]], {"x": me.Exponential([10, 1])})
forest = truth.simulate(depth=3000).forest
analysis = me.analyze(forest, n_states=2, families={"x": "exponential"}, bootstrap=5, n_jobs=1)
analysis.model.save("model.json")
print(*me.load_model("model.json").emissions["x"].mean.round())
"""


@pytest.mark.slow
def test_the_manuals_new_family_needs_no_line_outside_its_file(tmp_path):
    package = shutil.copytree(Path(me.__file__).parent, tmp_path / "mtg_entropy")
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    source = re.search(r"(?s)```python\n(.*?)```", page)[1]
    (package / "emissions" / "exponential.py").write_text(source)
    assert python(SCRIPT, tmp_path, PYTHONPATH=tmp_path).stdout.split() == ["10.0", "1.0"]
