"""Build the manual as a site: python docs/make_site.py FOLDER.

The pages are the Markdown of the repository, in the order of docs/index.md. This adds a page
for each public name and a notebook for each tutorial, and hands it all to Sphinx.
"""

from __future__ import annotations

import inspect
import posixpath
import re
import shutil
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import mtg_entropy as me

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = {
    "project": "mtg-entropy",
    "release": me.__version__,
    "extensions": ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"],
    "myst_heading_anchors": 3,
    "smartquotes": False,  # or --guided would lose a dash
    "default_role": "literal",
    "autodoc_member_order": "bysource",
    "autodoc_typehints": "none",
    "autodoc_preserve_defaults": True,
    "napoleon_custom_sections": [("Attributes", "params_style")],
    "add_module_names": False,
    "toc_object_entries_show_parents": "hide",
    "html_theme": "furo",
    "html_title": "mtg-entropy",
    "html_show_copyright": False,
    "html_copy_source": False,
}
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_EXAMPLE = r"```python\n(?s:(.*?))\n```\n(?:\n```text\n(?s:.*?)```\n)?"  # with what it prints


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def parts_of_the_manual() -> dict[str, list[str]]:
    """The pages under each heading of the index, as paths from the top of the repository."""
    parts = (part.split("\n", 1) for part in read(ROOT / "docs" / "index.md").split("\n## ")[1:])
    return {
        title: [posixpath.normpath(f"docs/{x}") for x in re.findall(r"\]\((\S+\.md)\)", table)]
        for title, table in parts
    }


def notebook_of(page: str) -> nbformat.NotebookNode:
    """Without the page's pictures and printed lines, which the reader's own run will give."""
    page = re.sub(r"!\[.*\]\(.*\)\n", "", page)
    page = re.sub(r"\[([^][]*)\]\((?!http)[^)]*\)", r"\1", page)  # no other page lies beside it
    pieces = zip(cycle([new_markdown_cell, new_code_cell]), re.split(_EXAMPLE, page))
    cells = [cell(text.strip()) for cell, text in pieces if text.strip()]
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def offer_as_notebook(path: Path) -> None:
    page, notebook = read(path), path.with_suffix(".ipynb")
    write(notebook, nbformat.writes(notebook_of(page)))
    offer = f"{{download}}`Download this tutorial as a notebook <{notebook.name}>`"
    write(path, page.replace("\n", f"\n\n{offer}\n", 1))


def describe_the_names(docs: Path) -> None:
    """A page a name, to which the table of the reference then leads."""
    for name in me.__all__:
        page = f"{name}\n{'=' * len(name)}\n\n{directive_for(name)}"
        write(docs / "names" / f"{stem_of(name)}.rst", page)

    def linked(match: re.Match[str]) -> str:
        return f"[{match[0]}](names/{stem_of(match[1])})" if match[1] in me.__all__ else match[0]

    before, table = read(docs / "reference.md").split("\n## Library\n")
    table = re.sub(r"(?m)^\|[^|]*", lambda cell: re.sub(r"`(\w+)`", linked, cell[0]), table)
    pages = [f"names/{stem_of(name)}" for name in sorted(me.__all__, key=str.lower)]
    write(docs / "reference.md", f"{before}\n## Library\n{table}{contents(pages)}")


def directive_for(name: str) -> str:
    found = getattr(me, name)
    if not inspect.isclass(found):
        return f".. autofunction:: mtg_entropy.{name}\n"
    is_made_by_hand = hasattr(found, "family") or name.startswith(("Hidden", "Geometry"))
    attributes = inspect.getdoc(found).partition("Attributes:")[2]
    described = ", ".join(["self", *re.findall(r"(?m)^    (\w[\w, ]*):", attributes)])
    return (
        f".. autoclass:: mtg_entropy.{name}{'' if is_made_by_hand else '()'}\n"
        "   :members:\n   :undoc-members:\n   :inherited-members: BaseException\n"
        f"   :exclude-members: {described}\n"
    )


def stem_of(name: str) -> str:
    """`fit` and `Fit` must not share a file on Windows."""
    return name if name.islower() else f"{name}_class"


def contents(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])


def gather(source: Path) -> None:
    shutil.copytree(ROOT / "docs", source / "docs", ignore=shutil.ignore_patterns("*.py*"))
    write(source / "data" / "README.md", read(ROOT / "data" / "README.md"))
    for name in ("LICENSE", "CITATION.cff"):
        shutil.copy(ROOT / name, source)
    parts = parts_of_the_manual()
    menu = "".join(contents(pages, title) for title, pages in parts.items())
    write(source / "index.md", read(ROOT / "README.md") + contents(["docs/index"]) + menu)
    for page in parts["Tutorials"]:
        offer_as_notebook(source / page)
    describe_the_names(source / "docs")
    write(source / "conf.py", "".join(f"{key} = {x!r}\n" for key, x in SETTINGS.items()))


def main(site: str) -> int:
    from sphinx.cmd.build import build_main

    with tempfile.TemporaryDirectory() as folder:
        gather(Path(folder, "source"))
        flags = ["--quiet", "--fail-on-warning", "--doctree-dir", f"{folder}/parsed"]
        return build_main([*flags, f"{folder}/source", site])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
