"""Words as a user would type them: in a POSIX shell, or on Windows in cmd and PowerShell alike."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable

PROGRAM = "mtg-entropy"
# After this word PowerShell reads quotes as cmd does. cmd hands it to us, and we pass over it.
AS_IN_CMD = "--%"
IS_WINDOWS = os.name == "nt"


def command_line(words: Iterable[object]) -> str:
    """Double quotes where they suffice, since they work in every shell."""
    return " ".join(map(_for_windows if IS_WINDOWS else _for_posix, map(str, words)))


def whole_command(arguments: str) -> str:
    """From what `command_line` gave. Inside double quotes, PowerShell has signs of its own."""
    is_cmd_only = IS_WINDOWS and re.search(r'[$`“”„]|""|\\"', arguments)
    return " ".join([PROGRAM, *[AS_IN_CMD] * bool(is_cmd_only), arguments])


def _for_posix(word: str) -> str:
    if re.fullmatch(r"[\w@%+=:./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _for_windows(word: str) -> str:
    """A quote is doubled, which keeps cmd inside the word. So are the backslashes before one."""
    if re.fullmatch(r"[\w+./][\w+=:./\\-]*|-[\w-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
