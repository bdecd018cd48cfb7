"""Writing files so that a failure leaves the old ones, and no half of a new one."""

from __future__ import annotations

import os
import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mtg_entropy.errors import InputError, error_about, message_about
from mtg_entropy.formats.files.encodings import PathLike

Writers = dict[str, Callable[[Path], None]]  # what writes each file of a folder


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft beside `path`, with its suffix, that takes its place if the block succeeds."""
    target = Path(path)
    if target.is_dir():
        raise error_about(target, "is a folder.", "Give the name of a file to write.")
    draft = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        os.replace(draft, target)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


class Unwritable(InputError):
    """The system would not have a file written."""

    reason: OSError


def unwritable(target: Path, reason: OSError, outcome: str = "") -> Unwritable:
    error = message_about(
        Unwritable,
        target,
        f"cannot be written: {reason.strerror or reason}.{outcome}",
        "Close it in other programs, or choose another place.",
    )
    error.reason = reason
    return error


def refuse_to_overwrite(inputs: Iterable[Path | None], outputs: Iterable[PathLike]) -> None:
    existing = [Path(output) for output in outputs if Path(output).exists()]
    for source in inputs:
        for output in existing:
            if source is not None and source.exists() and output.samefile(source):
                raise error_about(
                    output,
                    "is an input, and writing there would overwrite it.",
                    "Choose another place for the output (--out).",
                )


def write_text(path: PathLike, pieces: Iterable[str]) -> None:
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as stream:
        stream.writelines(pieces)


def write_bytes(path: PathLike, pieces: Iterable[bytes]) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        stream.writelines(pieces)
