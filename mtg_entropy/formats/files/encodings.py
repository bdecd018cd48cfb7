"""From a path to text, whatever the encoding."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mtg_entropy import limits
from mtg_entropy.errors import InputError, error_about
from mtg_entropy.formats.files.code_pages import likeliest_page
from mtg_entropy.formats.files.doubts import Doubts

PathLike = str | os.PathLike[str]

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@contextmanager
def opening_errors(file: Path) -> Iterator[None]:
    """What the system has against reading it becomes an `InputError`."""
    try:
        if file.is_dir():
            raise error_about(file, "is a folder.", "Give the path of a file.")
        yield
    except FileNotFoundError:
        raise InputError("no such file.", "Check the name and the folder.", at=file) from None
    except OSError as error:
        raise error_about(
            file,
            f"cannot be read: {error.strerror}.",
            "Check its permissions, and close it in other programs.",
        ) from None


def read_bytes(path: PathLike) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.")
    file = Path(path)
    with opening_errors(file), file.open("rb") as stream:
        size, blocks = os.fstat(stream.fileno()).st_size, []
        too_large = size > limits.FILE_BYTES
        while not too_large and (block := stream.read(max(size, 1 << 20))):  # a pipe has none
            blocks.append(block)
            too_large = sum(map(len, blocks)) > limits.FILE_BYTES
    if too_large:
        raise error_about(
            file, f"is over the limit of {limits.FILE_BYTES >> 20} MB.", "Split it by plant."
        )
    return b"".join(blocks)


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), None, Doubts(str(path)))


def decode(data: bytes, encoding: str | None, doubts: Doubts) -> str:
    """Text with line feeds for line ends. A guessed code page is noted as a doubt."""
    known = marked_encoding(data, encoding)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(
            f"There is no encoding {encoding!r}.", "Try utf-8, utf-16, cp1252 or mac_roman."
        ) from None
    except UnicodeError as error:
        line = len(data[: getattr(error, "start", 0) + 1].splitlines())
        if known:
            raise doubts.error(
                line, f"this is not {known} text.", "Name another encoding, or save it as UTF-8."
            ) from None
        page, text = _guess(data)
        doubts.add(
            "encoding",
            line,
            f"not UTF-8, so read as {page}.",
            "If accents come out wrong, name the encoding.",
        )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise error_about(
            doubts.name, "is not text.", "Give an MTG, a table, or an Excel or OpenDocument file."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def marked_encoding(data: bytes, stated: str | None = None) -> str | None:
    """The one that its first bytes give away, if any. A byte order mark overrules the user."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return marked or stated or _unmarked_utf16(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every other byte."""
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(data: bytes) -> tuple[str, str]:
    """The name of the likeliest encoding, and the text."""
    text = data.decode("utf-8", "surrogateescape")
    strays = re.compile("[\udc80-\udcff]")
    if len(re.findall("[\xa0-\xff]", text)) > len(
        strays.findall(text)
    ):  # two files pasted together
        mended = strays.sub(
            lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text
        )
        return "a mix of UTF-8 and cp1252", mended
    page = likeliest_page(data)
    return page, data.decode(page, "replace")
