"""`mtg-entropy example`."""

from __future__ import annotations

from pathlib import Path
from textwrap import fill
from typing import Annotated

import typer

from mtg_entropy.cli import console
from mtg_entropy.errors import error_about, listing
from mtg_entropy.runtime.shell_quoting import PROGRAM


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Without one, the sets are listed.")
    ] = None,
) -> None:
    """Copy real plants to try into this folder."""
    from mtg_entropy.formats.files.atomic_file import write_bytes
    from mtg_entropy.public_data import data_sets, fetch_example

    if name is None:
        rows = (f"{name:16}{x.title}" for name, x in data_sets().items())
        console.say("\n".join([*rows, f"\nTo get one:\n  {PROGRAM} example fuji"]))
        return
    contents = {Path(path.name): path.read_bytes() for path in fetch_example(name)}
    for path, content in contents.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise error_about(path, "is here already, with other contents.", "Use another folder.")
    for path, content in contents.items():
        write_bytes(path, [content])
    found = data_sets()[name]
    about = fill(f"{found.title}. {found.key}", 100)
    console.say(
        f"{about}\nCredit: {found.credit}.\nLicence: {found.licence}.\n"
        f"Wrote {listing(contents, 5)}.\n\nTry:\n  {PROGRAM} {found.command}"
    )
