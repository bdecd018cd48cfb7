"""The command line, with a file for each command. It prints, and never computes.

Read `analyze.py` first. `flags.py` has the flags that several commands share.
"""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from mtg_entropy._version import __version__
from mtg_entropy.cli import analyze, check, console, describe, example, info, simulate, view
from mtg_entropy.cli.grouped_help import GroupedHelp
from mtg_entropy.errors import InputError
from mtg_entropy.runtime.shell_quoting import AS_IN_CMD, PROGRAM

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    example.example,
    info.info,
    analyze.analyze,
    view.view,
    describe.describe,
    check.check,
    simulate.simulate,
):
    app.command(cls=GroupedHelp if _command is analyze.analyze else None)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        console.say(f"mtg-entropy {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Sort the shoots of a plant into a few states, and show where those states are uncertain.

    \b
    With a file of yours:  mtg-entropy analyze FILE --guided
    Without one:           mtg-entropy example
    """


def main() -> None:
    console.prepare()
    try:
        # On Windows, Typer would take any word for a pattern of files, even the * of --missing "*".
        app([x for x in sys.argv[1:] if x != AS_IN_CMD], PROGRAM, windows_expand_args=False)
    except InputError as error:
        console.tell(f"Error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
