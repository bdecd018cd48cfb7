"""The folder of results. Every file is written in full before any old one is replaced."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from mtg_entropy.analysis.results import Results
from mtg_entropy.analysis.tables import NAMES, tables
from mtg_entropy.errors import InputError
from mtg_entropy.files.output import Writers, refuse_to_overwrite, replacing, write_csv, write_text
from mtg_entropy.files.text import PathLike
from mtg_entropy.forest.column import Property
from mtg_entropy.model.profiles import WRITTEN
from mtg_entropy.mtg.writer import write_annotated

_OUR_NAMES = re.compile(
    r"([^/\\:]*_)?annotated\.mtg|(model|summary)\.json|(plant|sequence|comparison)\.png|report\.html"
    rf"|({'|'.join(NAMES)})\.csv"
)


def check_folder(folder: PathLike, inputs: Iterable[object]) -> None:
    """Find out before the fit, and not after, that the results could not be saved."""
    place = Path(folder)
    existing = next(path for path in (place, *place.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Choose another place (--out).")
    ours = [file for file in place.glob("*") if _OUR_NAMES.fullmatch(file.name)]
    refuse_to_overwrite([Path(x) for x in inputs if isinstance(x, str | os.PathLike)], ours)


def save_folder(results: Results, folder: PathLike, views: bool) -> list[str]:
    """Returns the names of the files."""
    place, sources = Path(folder), results.trees.sources
    check_folder(place, [*results.options.files, *(source.path for source in sources)])
    writers = _annotated(results) | {"model.json": results.profiles.model.save}
    writers |= {f"{name}.csv": partial(write_csv, table=table) for name, table in tables(results)}
    if views:
        from mtg_entropy.analysis.pictures import pictures

        writers |= pictures(results)
    summary = results.summary | {"files": [*writers, "summary.json"]}
    writers["summary.json"] = partial(write_text, pieces=[json.dumps(summary, indent=1), "\n"])
    outdated = _earlier_files(place) - writers.keys()
    with ExitStack() as drafts:
        for name, write in writers.items():
            write(drafts.enter_context(replacing(place / name)))
    for name in outdated:  # or the picture of an earlier model would pass for this one's
        with suppress(OSError):
            (place / name).unlink()
    return list(writers)


def _earlier_files(place: Path) -> set[str]:
    try:
        names = json.loads((place / "summary.json").read_text(encoding="utf-8"))["files"]
        return {name for name in names if _OUR_NAMES.fullmatch(name)}
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def _annotated(results: Results) -> Writers:
    sources = results.trees.sources

    def write(number: int, path: Path) -> None:
        source = sources[number]
        assert source.graph is not None
        columns = results.inferred.columns(source, WRITTEN).items()
        found = {name: Property(source.members, column) for name, column in columns}
        write_annotated(source.graph, {**source.added, **found}, path)

    return {
        "annotated.mtg" if len(sources) == 1 else f"{source.key}_annotated.mtg": partial(
            write, number
        )
        for number, source in enumerate(sources)
        if source.graph is not None
    }
