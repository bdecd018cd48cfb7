"""The real plants of the tutorials. None is bundled: each is downloaded once, and then checked."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mtg_entropy.errors import InputError, error_about, listing, unknown
from mtg_entropy.runtime.workers.progress import report
from mtg_entropy.runtime.workers.progress_bars import progress_bar

_PATIENCE = 30  # seconds without a byte


class DataSet(NamedTuple):
    title: str
    credit: str
    licence: str
    command: str  # to try
    address: str  # of one commit
    files: dict[str, list[str]]  # by our name: its path there, and its hash
    key: str = ""  # to its classes and features, where the files give none


@cache
def data_sets() -> dict[str, DataSet]:
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {name: DataSet(**fields) for name, fields in table.items()}


def fetch_example(name: str) -> list[Path]:
    """The files of a public data set, such as "fuji", which are downloaded the first time.

    They are kept in the user's cache folder, or in that of the variable MTG_ENTROPY_DATA.
    `mtg-entropy example` lists the sets, and gives the credit and the licence of each.
    """
    import pooch

    if name not in data_sets():
        raise unknown("example", name, data_sets())
    found, paths = data_sets()[name], list[Path]()
    folder = pooch.utils.cache_location(pooch.os_cache("mtg-entropy"), "MTG_ENTROPY_DATA") / name
    with progress_bar():
        for file, (path, checksum) in found.files.items():
            report(f"Fetching {name}", len(paths), len(found.files))
            paths.append(_fetched(found.address + path, checksum, folder / file, found))
    return paths


def _fetched(address: str, checksum: str, path: Path, found: DataSet) -> Path:
    """A file that is cut or altered never reaches the cache."""
    import pooch

    logger, downloader = pooch.get_logger(), pooch.HTTPDownloader(timeout=_PATIENCE)
    level = logger.level
    logger.setLevel("WARNING")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(address, checksum, path.name, path.parent, downloader=downloader)
        return path
    except PermissionError:
        raise error_about(
            path.parent, "cannot be written.", "Set MTG_ENTROPY_DATA to a folder of yours."
        ) from None
    except OSError as error:  # as those of the network are too
        reason = error.strerror or type(error).__name__
        cause = f"it could not be fetched from {address} ({reason})."
    except ValueError:
        cause = f"what came from {address} is not the published file, since its hash differs."
    finally:
        logger.setLevel(level)
    others = [x for x in found.files if x != path.name and not path.with_name(x).exists()]
    remedy = f"Try again. Or download it elsewhere, and put it in {path.parent} as {path.name}."
    remedy += f" Likewise for {listing(others, 4)}." if others else ""
    raise InputError(cause, remedy, at=path.name)
