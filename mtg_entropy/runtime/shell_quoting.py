"""Words as a user would type them: in a POSIX shell, or on Windows in cmd and PowerShell."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable

PROGRAM = "mtg-entropy"
# Commands in the papers of our users may hold this word, for PowerShell 5. We pass over it.
AS_IN_CMD = "--%"
IS_WINDOWS = os.name == "nt"


def command_line(words: Iterable[object]) -> str:
    """Double quotes where they suffice, since they work in every shell."""
    return " ".join(map(_for_windows if IS_WINDOWS else _for_posix, map(str, words)))


class Command(str):
    """A whole command, which also knows how PowerShell wants it where that differs."""

    in_powershell = ""


def whole_command(words: Iterable[object]) -> Command:
    """Inside double quotes, PowerShell has signs of its own."""
    texts = [PROGRAM, *map(str, words)]
    found = Command(command_line(texts))
    if IS_WINDOWS and re.search(r'[$`“”„]|""|\\"', found):
        found.in_powershell = " ".join(map(_for_powershell, texts))
    return found


def for_each_shell(command: str) -> str:
    """To print."""
    other = getattr(command, "in_powershell", "")
    return f"{command}\nIn PowerShell 7.3 or later:\n  {other}" if other else command


def _for_powershell(word: str) -> str:
    return word if _for_windows(word) == word else "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


def _for_posix(word: str) -> str:
    if re.fullmatch(r"[\w@%+=:./-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _for_windows(word: str) -> str:
    """A quote is doubled, which keeps cmd inside the word. So are the backslashes before one."""
    if re.fullmatch(r"[\w+./][\w+=:./\\-]*|-[\w-]+", word):
        return word
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'
