"""`mtg-entropy analyze`."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import Files, option, place_to_write, with_options
from mtg_entropy.options.all_options import OPTIONS, Options
from mtg_entropy.options.declared import ADD
from mtg_entropy.runtime.shell_quoting import for_each_shell
from mtg_entropy.runtime.wildcards import expanded
from mtg_entropy.runtime.workers.progress_bars import progress_bar


@with_options(*OPTIONS)
def analyze(
    files: Files,
    out: Annotated[
        Path | None,
        place_to_write("DIR", "For the results. Default: the file's stem and _entropy."),
    ] = None,
    no_views: Annotated[
        bool, option("--no-views", None, "Make no picture and no report.", ADD)
    ] = False,
    *,
    options: Options,
) -> None:
    """Sort the shoots into states, and show the doubt.

    Start with --guided, and no other option. It fits a hidden Markov tree or semi-Markov chain,
    says whether to report it, and writes report.html. What you leave out is chosen from the data.
    """
    files = expanded(files)
    folder = out or Path(f"{files[0].stem}_entropy")
    with ExitStack() as to_the_end:
        with progress_bar("Reading"):
            from mtg_entropy.analysis.output_folder import check_folder, save_folder
            from mtg_entropy.analysis.pipeline import run_analysis
            from mtg_entropy.analysis.printed_summary import printed_summary
            from mtg_entropy.analysis.rescue import keeping
            from mtg_entropy.cli.compile_ahead import compiling_ahead

            check_folder(folder, [*files, *options.files])
            to_the_end.enter_context(compiling_ahead(options.pool.n_jobs))
            results = run_analysis(files, options)
        with keeping(results.profiles.model, folder), progress_bar("Writing"):
            written = save_folder(results, folder, not no_views)
    if len(files) > 3:
        written = list(dict.fromkeys(re.sub(".*_annotated", "*_annotated", x) for x in written))
    # The steps of a guided analysis end on the command.
    opening = "" if results.steps else f"{for_each_shell(results.command)}\n\n"
    console.say(f"{opening}{printed_summary(results)}\n\nWrote in {folder}: {', '.join(written)}")
    if not no_views:
        console.say(f"\nOpen {folder / 'report.html'} to see the plants.")
