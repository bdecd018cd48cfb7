"""Patterns such as `p*.txt`, which the shell of Windows hands over as they were typed."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mtg_entropy.errors import InputError


def expanded(items: Iterable[Any]) -> list[Any]:
    """Each pattern gives way to its files. A file of that very name, or no path, stays as it is."""
    found = []
    for item in items:
        text = os.fspath(item) if isinstance(item, str | os.PathLike) else ""
        if not re.search(r"[*?\[]", text) or os.path.exists(text):
            found.append(item)
        elif files := sorted(filter(os.path.isfile, glob.glob(text))):
            found += map(Path, files)
        else:
            raise InputError(f"{text}: no file has such a name. Check the pattern and the folder.")
    return found


def abridged(paths: Sequence[Any]) -> list[str]:
    """For a printed command: many files as one pattern, if it gives just those in their order."""
    names = list(map(str, paths))
    head = os.path.commonprefix(names)  # noqa: RUF071
    tail = os.path.commonprefix([x[len(head) :][::-1] for x in names])[::-1]  # noqa: RUF071
    pattern = f"{head}*{tail}"
    return [pattern] if len(names) > 4 and sorted(glob.glob(pattern)) == names else names
