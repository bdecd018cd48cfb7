"""Running a page of the manual, as a reader would."""

import contextlib
import hashlib
import io
import re
import shlex
import shutil
import subprocess
import sys
import warnings

from mtg_entropy.public_data import data_sets

_BLOCK = re.compile(r"```(sh|python)\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.S)


def examples_of(page):
    """The public data sets that a page has its reader fetch."""
    return re.findall(r"(?m)^mtg-entropy example (\w+)$", page.read_text(encoding="utf-8"))


def fill_cache(cache, names, shared):
    """Only with the very files that are pinned, so that nothing is downloaded."""
    for name in names:
        (cache / name).mkdir(parents=True, exist_ok=True)
        for file, (_, checksum) in data_sets()[name].files.items():
            found = {hashlib.sha256(x.read_bytes()).hexdigest(): x for x in shared.rglob(file)}
            shutil.copyfile(found[checksum], cache / name / file)


def run_page(page):
    """For each example, run in the current folder: what it printed, and what the page shows.

    Commands are run once the page has fetched its files. Other pages name files of the reader's.
    """
    names, has_files = {"__name__": "manual"}, False
    for language, code, shown in _BLOCK.findall(page.read_text(encoding="utf-8")):
        has_files = has_files or code.startswith("mtg-entropy example ")
        if language == "python":
            yield _printed_by(compile(code, page.name, "exec"), names), shown
        elif has_files:
            for command in re.findall(r"(?m)^mtg-entropy (.*)", code):
                _run(shlex.split(command))


def _printed_by(code, names):
    with contextlib.redirect_stdout(printed := io.StringIO()), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "The best number of states|p[0-9]+.txt|.* several lat|.*wood was shifted"
        )
        exec(code, names)
    return printed.getvalue()


def _run(words):
    done = subprocess.run([sys.executable, "-m", "mtg_entropy", *words], capture_output=True)
    expected = 2 if words[0] == "check" else 0  # the orchard has one unreadable row
    assert done.returncode == expected, (words, done.stderr)
