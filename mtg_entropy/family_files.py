"""The families of laws, found in their files, so that a new one needs no line anywhere else.

The files are searched and not imported: that would load Numba, and `--help` would wait for it.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

# A class whose line `family = ...` has no comment. One says why users may not choose the others.
_FAMILY = re.compile(r'^class (\w+)\(.*\n(?:(?: .*)?\n)*?    family = "(\w+)"$', re.MULTILINE)


class FamilyFile(NamedTuple):
    family: str  # as users type it
    class_name: str
    module: str  # within the package


@cache
def family_files() -> list[FamilyFile]:
    return [
        FamilyFile(family, class_name, f"emissions.{path.stem}")
        for path in sorted(Path(__file__).with_name("emissions").glob("*.py"))
        for class_name, family in _FAMILY.findall(path.read_text(encoding="utf-8"))
    ]
