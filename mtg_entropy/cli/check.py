"""`mtg-entropy check`."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import Columns, Encoding, Files, SheetName, option, parse_columns
from mtg_entropy.errors import counted


def check(
    files: Files,
    as_json: Annotated[bool, option("--json", None, "Print the same as JSON.")] = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    columns: Columns = None,
) -> None:
    """List every error and doubt of every file. The exit status is 2 if there is an error."""
    from mtg_entropy.advice.info.file_errors import findings
    from mtg_entropy.formats.files.sheet import ReadOptions
    from mtg_entropy.formats.files.wildcards import expanded

    files, read_options = (
        expanded(files),
        ReadOptions(encoding=encoding, sheet=sheet, columns=parse_columns(columns)),
    )
    found = [finding for file in files for finding in findings(file, read_options)]
    n_errors = sum(finding.severity == "error" for finding in found)
    if as_json:
        console.say(json.dumps([finding._asdict() for finding in found], indent=1))
    else:
        for file, line, severity, message in found:
            place = f"{file}, line {line}" if line else file
            console.say(f"{place}: {severity}: {message}".replace("\n", "\n    "))
        sums = f"{counted(n_errors, 'error')} and {counted(len(found) - n_errors, 'doubt')}"
        console.say(f"{sums} in {counted(len(files), 'file')}.")
    raise typer.Exit(2 if n_errors else 0)
