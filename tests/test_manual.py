import re
import shlex
import shutil

import pytest
import typer.main

from mtg_entropy.cli import app
from tests.conftest import ROOT
from tests.manual import PUBLIC_FILES, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "data" / "README.md"]


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if "```python" in text(p)], ids=lambda p: p.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, request):
    for pattern in PUBLIC_FILES.get(page.name, ()):
        for file in request.getfixturevalue("shared").glob(pattern):
            shutil.copy(file, tmp_path)
    if page.name == "openalea.md":
        request.getfixturevalue("plantgl")
    monkeypatch.chdir(tmp_path)
    for printed, shown in run_page(page):
        assert not shown or printed.split() == shown.split()


def test_every_command_in_the_manual_parses():
    lines = "".join(text(page) for page in PAGES).replace("\\\n", "")
    commands = re.findall(r"(?m)^(?:.* && )?mtg-entropy ([a-z]+ [^ ]+\.\w+.*)", lines)
    assert len(commands) > 8
    for name, *words in (shlex.split(command, comments=True) for command in commands):
        typer.main.get_command(app).commands[name].make_context(name, words)


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not heading or re.search(
                rf"(?im)^#+ {heading.replace('-', '.')}\W*$", text(target)
            ), heading
