"""`mtg-entropy analyze`."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import (
    Columns,
    Encoding,
    Files,
    Plants,
    Scale,
    Seed,
    SheetName,
    SkipUnreadable,
    file_to_read,
    option,
    parse_columns,
    parse_states,
    parse_variables,
    place_to_write,
)
from mtg_entropy.formats.files.wildcards import expanded
from mtg_entropy.runtime.workers.progress_bars import progress_bar


def analyze(
    context: typer.Context,
    files: Files,
    guided: Annotated[
        bool,
        option("--guided", None, "Choose what you leave open, cure the faults, and say why."),
    ] = False,
    scale: Scale = None,
    var: Annotated[
        list[str] | None,
        option(
            "--var",
            "NAME[=EXPR][:FAMILY]",
            'A variable, such as Length or "n=count(E):poisson". Repeat for more. Families: '
            "categorical, poisson, negative_binomial, binomial, gaussian, lognormal, gamma, "
            "zero_inflated_gamma.",
        ),
    ] = None,
    states: Annotated[
        str | None, option("--states", "N|A-B", "The numbers of states to try. Default: 1-8.")
    ] = None,
    criterion: Annotated[
        str,
        option("--criterion", "NAME", "What chooses: bic (default), icl, nec, aic or replication."),
    ] = "bic",
    group_by: Annotated[
        str | None,
        option("--group-by", "EXPR", 'Merge successors that share a value, such as "index()".'),
    ] = None,
    where: Annotated[
        str | None,
        option("--where", "EXPR", 'Keep only what meets a condition, such as "order() < 3".'),
    ] = None,
    date: Annotated[
        str | None, option("--date", "D", "For features with dates: a date, a year, first or last.")
    ] = None,
    axes: Annotated[
        bool, option("--axes", None, "Take each axis as a sequence of its own.")
    ] = False,
    known_states: Annotated[
        str | None,
        option("--known-states", "EXPR", "The feature that gives the state where it is known."),
    ] = None,
    missing: Annotated[
        list[str] | None,
        option(
            "--missing", "CODE", "A code that stands for no value, such as -9. Repeat for more."
        ),
    ] = None,
    skip_unreadable: SkipUnreadable = False,
    plants: Plants = None,
    compare: Annotated[
        str | None,
        option("--compare", "EXPR", "Compare the groups that a feature of the plants makes."),
    ] = None,
    unit: Annotated[
        str | None,
        option("--unit", "EXPR", "What was randomised, such as the plot. Default: the plant."),
    ] = None,
    blocks: Annotated[
        str | None, option("--blocks", "EXPR", "What the units were randomised within.")
    ] = None,
    transitions_by: Annotated[
        str | None,
        option("--transitions-by", "EXPR", 'One matrix for each level, as of "order()".'),
    ] = None,
    effects: Annotated[
        list[str] | None,
        option(
            "--effect",
            "NAME[=EXPR]:KIND",
            'What moves the measures beside their state, such as "year=index():random". Repeat '
            "for more. Kinds: slope, slope_by_state, levels, random.",
        ),
    ] = None,
    edge_types: Annotated[
        bool, option("--edge-types", None, "One matrix for successors and one for branches.")
    ] = False,
    compare_edge_types: Annotated[
        bool, option("--compare-edge-types", None, "Fit both kinds of model, and choose.")
    ] = False,
    within: Annotated[
        str | None,
        option("--within", "CLASS", "A sequence of the components of each, as of U or U,W."),
    ] = None,
    semi_markov: Annotated[
        bool, option("--semi-markov", None, "Fit zones along sequences, each with its length.")
    ] = False,
    compare_semi_markov: Annotated[
        bool, option("--compare-semi-markov", None, "Fit with zones and without, and choose.")
    ] = False,
    stationary: Annotated[
        bool, option("--stationary", None, "Start from the stationary law.")
    ] = False,
    left_right: Annotated[
        bool, option("--left-right", None, "Allow no transition to a lower state.")
    ] = False,
    model: Annotated[
        Path | None,
        file_to_read("--model", "Apply this model (.json, .hmt or .hsc) without fitting."),
    ] = None,
    unseen: Annotated[
        str,
        option(
            "--unseen", "error|missing", "For values that this model cannot emit. Default: error."
        ),
    ] = "error",
    start: Annotated[
        Path | None, file_to_read("--start", "Fit from this model alone. Its zeros stay.")
    ] = None,
    fixed: Annotated[
        list[str] | None,
        option(
            "--fixed", "NAME", "Keep from the start: initial, transition, occupancy or a variable."
        ),
    ] = None,
    restarts: Annotated[
        int | None,
        option("--restarts", "N", "Random starts for each number of states. Default: 20."),
    ] = None,
    max_iterations: Annotated[
        int | None, option("--max-iterations", "N", "Of one run of EM. Default: 5000.")
    ] = None,
    tolerance: Annotated[
        float | None,
        option("--tolerance", "X", "The gain at which a run ends. Default: 1e-9 to 1e-3, by size."),
    ] = None,
    bootstrap: Annotated[
        int, option("--bootstrap", "N", "Intervals from N replicates, such as 200.")
    ] = 0,
    relevance: Annotated[
        bool, option("--relevance", None, "Test each variable against noise, by entropy.")
    ] = False,
    crosstab: Annotated[
        list[str] | None,
        option("--crosstab", "EXPR", 'Count and draw the states by this, as "order()".'),
    ] = None,
    alternatives: Annotated[
        int, option("--alternatives", "K", "Save the K best restorations of each patch and tree.")
    ] = 0,
    diagnose: Annotated[
        bool, option("--diagnose", None, "Save residuals, and observed and fitted distributions.")
    ] = False,
    check_predictions: Annotated[
        bool, option("--check-predictions", None, "Set your plants against 200 simulated ones.")
    ] = False,
    state_names: Annotated[
        str | None,
        option("--state-names", "A,B,...", "From state 0 on. If a name holds a comma, part by ;."),
    ] = None,
    replicate: Annotated[
        bool,
        option("--replicate/--no-replicate", None, "Test the states on two halves. Default: yes."),
    ] = True,
    seed: Seed = 0,
    n_jobs: Annotated[
        int | None, option("--jobs", "N", "Threads. Default: all cores. Results are the same.")
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run the fits on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None,
        place_to_write("DIR", "For the results. Default: the file's stem and _entropy."),
    ] = None,
    no_views: Annotated[bool, option("--no-views", None, "Make no picture and no report.")] = False,
    encoding: Encoding = None,
    sheet: SheetName = None,
    columns: Columns = None,
) -> None:
    """Fit a hidden Markov tree or semi-Markov chain, and write states and entropies onto the plant.

    What you leave out is chosen from the data, and the full command is printed.
    """
    files = expanded(files)
    given = {name: value for name, value in context.params.items() if value not in (None, (), [])}
    given["variables"], given["families"] = parse_variables(var)
    given["n_states"], folder = parse_states(states), out or Path(f"{files[0].stem}_entropy")
    given["columns"] = parse_columns(columns)
    given["edge_types"] = "both" if compare_edge_types else edge_types
    given["semi_markov"] = "both" if compare_semi_markov else semi_markov
    with ExitStack() as to_the_end:
        with progress_bar("Reading"):
            from mtg_entropy.analysis.output_folder import check_folder, save_folder
            from mtg_entropy.analysis.pipeline import run_analysis
            from mtg_entropy.analysis.printed_summary import printed_summary
            from mtg_entropy.cli.compile_ahead import compiling_ahead
            from mtg_entropy.options.all_options import Options

            check_folder(folder, [*files, model, start, plants])
            to_the_end.enter_context(compiling_ahead(n_jobs))
            results = run_analysis(files, Options.from_names(given))
        with progress_bar("Writing"):
            written = save_folder(results, folder, not no_views)
    if len(files) > 3:
        written = list(dict.fromkeys(re.sub(".*_annotated", "*_annotated", x) for x in written))
    opening = "" if results.steps else f"{results.command}\n\n"  # or the steps end on it
    console.say(f"{opening}{printed_summary(results)}\n\nWrote in {folder}: {', '.join(written)}")
