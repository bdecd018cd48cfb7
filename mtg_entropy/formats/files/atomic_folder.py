"""Replacing several files of a folder: all of them, or none."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Sequence
from pathlib import Path

from mtg_entropy.errors import InputError, listing
from mtg_entropy.formats.files.atomic_file import Writers


def write_folder(folder: Path, writers: Writers, outdated: Sequence[str]) -> None:
    """All are written aside first. Each old file is kept until the last new one is in place."""
    if name := next((name for name in writers if (folder / name).is_dir()), None):
        raise InputError(f"{folder / name} is a folder. Move it, or choose another place.")
    drafts, changed, place = folder / f".{secrets.token_hex(6)}", list[str](), folder
    kept = drafts / "earlier"
    try:
        kept.mkdir(parents=True)
        for name, write in writers.items():
            place = folder / name
            try:
                write(drafts / name)
            except InputError as error:
                raise InputError(str(error).replace(str(drafts), str(folder))) from None
        for name in (*outdated, *writers):
            if (place := folder / name).is_file():
                _keep(place, kept / name)
            changed.append(name)  # beforehand, since Ctrl-C may come just after the change
            if name in writers:
                os.replace(drafts / name, place)
            elif place.is_file():
                place.unlink()
    except BaseException as error:  # Ctrl-C too
        untouched = [x for x in changed if (drafts / x if x in writers else folder / x).exists()]
        _restore(folder, kept, [name for name in changed if name not in untouched])
        shutil.rmtree(drafts, ignore_errors=True)
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"{place} cannot be written: {error.strerror or error}. The folder is as it was.\n"
            "Close it in other programs, or choose another place."
        ) from None
    shutil.rmtree(drafts, ignore_errors=True)


def _keep(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy)
    except OSError:  # not every disk has links
        shutil.copy2(file, copy)


def _restore(folder: Path, kept: Path, names: list[str]) -> None:
    stuck = []
    for name in names:
        try:
            if (kept / name).exists():
                os.replace(kept / name, folder / name)
            else:
                (folder / name).unlink(missing_ok=True)
        except OSError:
            stuck.append(name)
    if stuck:
        raise InputError(
            f"{folder} could be neither written nor put back as it was: {listing(stuck)} are new."
            f"\nThe earlier files are in {kept}. Close them in other programs, and run again."
        )
