"""Running the Python of a page of the manual, as a reader would."""

import contextlib
import io
import re
import warnings

# What each tutorial has its reader download, as it lies in ../shared.
PUBLIC_FILES = {
    "fuji.md": ["mtg/fuji_42_47.txt"],
    "zones.md": ["mtg/apple_F4?A99.mtg"],
    "shoots.md": ["mtg/agraf.mtg"],
    "scans.md": ["scans/walnut_*"],
    "orchard.md": ["orchard/*"],
    "corsican_pines.md": [f"semi_markov/seq/pin_laricio_{age}.seq" for age in (6, 12, 18, 23)],
}
_EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", re.S)


def run_page(page):
    """For each example, run in the current folder: what it printed, and what the page shows."""
    names = {"__name__": "manual"}
    for code, shown in _EXAMPLE.findall(page.read_text(encoding="utf-8")):
        with contextlib.redirect_stdout(printed := io.StringIO()), warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "The best number of states|p[0-9]+.txt|.* several lat|.*wood was shifted"
            )
            exec(compile(code, page.name, "exec"), names)
        yield printed.getvalue(), shown
