"""Words as a user would type them."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable


def command_line(words: Iterable[object]) -> str:
    """Double quotes where they suffice, since they work in every shell, on Windows too."""
    return " ".join(_quoted(str(word)) for word in words)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w@%+=:./-]+", word):
        return word
    special = r'["$`]' if os.name == "nt" else r'["$`\\!]'
    return shlex.quote(word) if re.search(special, word) else f'"{word}"'
