"""`mtg-entropy describe`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import READING, Files, option, place_to_write, with_options
from mtg_entropy.options.all_options import Options
from mtg_entropy.options.as_command import as_command
from mtg_entropy.options.declared import MODEL_KIND, ForestOptions
from mtg_entropy.options.option import options_of
from mtg_entropy.runtime.shell_quoting import for_each_shell
from mtg_entropy.runtime.wildcards import expanded

_OF_THE_FOREST = [x.name for x in options_of(ForestOptions).values() if x.group != MODEL_KIND]


@with_options(*_OF_THE_FOREST, *READING)
def describe(
    files: Files,
    by: Annotated[
        list[str] | None,
        option(
            "--by",
            "EXPR",
            "What to sort by. Repeat to cross. Default: the edge type, order, rank and year.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        place_to_write("DIR", "For the results. Default: the file's stem and _description."),
    ] = None,
    *,
    options: Options,
) -> None:
    """Show the plants as measured, with no model.

    It gives means, totals, and what follows what.
    """
    from mtg_entropy.analysis.describe_files import described, save_description

    files = expanded(files)
    folder = out or Path(f"{files[0].stem}_description")
    description, chosen = described(files, options, by or None)
    written = save_description(description, folder, [*files, *options.files])
    command = as_command(files, chosen.departures(), "describe", by or ())
    console.say(
        f"{for_each_shell(command)}\n\n{description}\n\nWrote in {folder}: {', '.join(written)}"
    )
