import re
import runpy

import nbclient
import pytest
import typer.main

import mtg_entropy as me
from mtg_entropy.cli import app
from mtg_entropy.formats.mtg.graph import contents_of
from tests.conftest import ROOT, words_of
from tests.manual import examples_of, fill_cache, run_page

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "data" / "README.md"]
SITE = runpy.run_path(str(ROOT / "docs" / "make_site.py"))


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture
def stand_fitted_once(guided_stand, monkeypatch):
    """A page that asks for that very analysis gets the one that was made."""
    analyze, stand = me.analyze, me.example_path("stand.mtg")

    def remembering(source, *arguments, **options):
        path = contents_of(source).path if isinstance(source, me.MTG) else source
        is_same = not arguments and options == {"guided": True} and str(path) == str(stand)
        return guided_stand if is_same else analyze(source, *arguments, **options)

    monkeypatch.setattr(me, "analyze", remembering, raising=False)


@pytest.mark.slow
@pytest.mark.usefixtures("stand_fitted_once")
@pytest.mark.parametrize("page", [p for p in PAGES if "```python" in text(p)], ids=lambda p: p.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path, monkeypatch, request):
    if examples := examples_of(page):
        fill_cache(tmp_path / "cache", examples, request.getfixturevalue("shared"))
        monkeypatch.setenv("MTG_ENTROPY_DATA", str(tmp_path / "cache"))
        monkeypatch.setenv("PYTHONPATH", str(ROOT))
    if page.name == "openalea.md":
        request.getfixturevalue("plantgl")
    monkeypatch.chdir(tmp_path)
    for printed, shown in run_page(page):
        assert not shown or printed.split() == shown.split()


def test_every_command_in_the_manual_parses():
    lines = "".join(text(page) for page in PAGES)
    commands = re.findall(r"(?m)^(?:.* && )?mtg-entropy ([a-z]+ [^ ]+\.\w+.*)", lines)
    assert len(commands) > 8
    assert not [x for x in commands if re.search(r"\\$|'| #", x)]  # cmd knows none of these
    for name, *words in (words_of(command) for command in commands):
        typer.main.get_command(app).commands[name].make_context(name, words)


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            assert not heading or re.search(
                rf"(?im)^#+ {heading.replace('-', '.')}\W*$", text(target)
            ), heading


def test_the_index_lists_every_page_once():
    parts = SITE["parts_of_the_manual"]()
    assert list(parts) == ["Tutorials", "How-to pages", "Explanations", "Reference"]
    listed = [ROOT / page for pages in parts.values() for page in pages]
    assert sorted([*listed, ROOT / "docs" / "index.md"]) == sorted(PAGES[1:])


@pytest.mark.slow
def test_a_tutorial_runs_as_a_notebook_and_shows_its_own_picture(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = SITE["notebook_of"](text(ROOT / "docs" / "earthquakes.md"))
    assert not any(".md)" in cell.source or "```text" in cell.source for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300, extra_arguments=["--ip=127.0.0.1"])
    outputs = [x for cell in notebook.cells for x in cell.get("outputs", ())]
    assert "G = 14.74" in "".join(x.get("text", "") for x in outputs)
    assert sum("image/png" in x.get("data", ()) for x in outputs) == 1


def test_the_citation_is_of_this_version():
    assert f"\nversion: {me.__version__}\n" in text(ROOT / "CITATION.cff")
