"""`mtg-entropy simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import (
    READING,
    file_argument,
    file_to_read,
    option,
    place_to_write,
    with_options,
)
from mtg_entropy.errors import InputError
from mtg_entropy.options.all_options import Options


@with_options("scale", "seed", *READING, "plants")
def simulate(
    model: Annotated[Path, file_argument("MODEL", "A .json, .hmt or .hsc model.")],
    out: Annotated[
        Path | None, place_to_write("FILE", "A .csv or .mtg file. Default: MODEL_simulated.csv.")
    ] = None,
    like: Annotated[
        Path | None, file_to_read("--like", "Keep the shape of the trees in this MTG or table.")
    ] = None,
    trees: Annotated[int, option("--trees", "N", "How many new trees to grow. Default: 1.")] = 1,
    depth: Annotated[
        int | None,
        option(
            "--depth",
            "N",
            "Their generations. Default: 6; without branching 100, or until they end.",
        ),
    ] = None,
    branching: Annotated[
        str | None,
        option(
            "--branching",
            "NAME",
            "The variable that counts branches. Default: one named or defined so.",
        ),
    ] = None,
    *,
    options: Options,
) -> None:
    """Draw states and values from a model.

    They go on new trees, or on the shape of yours.
    """
    from mtg_entropy.analysis.inputs import shape_of
    from mtg_entropy.forest.forest import trees_of
    from mtg_entropy.formats.files.atomic_file import refuse_to_overwrite
    from mtg_entropy.model.file_reader import load_model
    from mtg_entropy.model.models import parts_of
    from mtg_entropy.model.simulation import branching_variable

    out = out or Path(f"{model.stem}_simulated.csv")
    refuse_to_overwrite([model, like, *options.files], [out])
    loaded, shape = load_model(model), None
    if like is not None and (trees != 1 or depth is not None or branching):
        raise InputError(
            "--like keeps the shape of a file.", "Leave out --trees, --depth and --branching."
        )
    if like is not None:
        shape = shape_of(like, parts_of(loaded), options)
    elif options.forest.scale is not None:
        raise InputError("--scale chooses a scale of the file given with --like.", "Give that too.")
    else:
        branching = branching or branching_variable(parts_of(loaded))
        if depth is None and not parts_of(loaded).hidden.complete:
            depth = 6 if branching else 100
    simulation = loaded.simulate(
        shape, n_trees=trees, depth=depth, branching=branching, seed=options.search.seed
    )
    simulation.save(out)
    size = trees_of(simulation.forest).size
    console.say(f"Wrote {out}: {size}, simulated, with their states as true_state.")
