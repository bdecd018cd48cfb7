"""Compiled kernels on disk. Whatever is wrong with an entry, the answer is to compile again.

Numba's own cache overlooks a change in another file, trusts what it reads, and shares one index
among processes. Here an entry is one file, replaced whole. It opens with a seal over its content
and over all that the machine code depends on, so a stale entry looks just like a damaged one.
"""

from __future__ import annotations

import hashlib
import logging
import os
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from mtg_entropy.runtime.compiling import numba_internals

_IMPORTS = re.compile(rb"^from (mtg_entropy[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_HOME = Path(__file__).parents[3]
when_cold: list[Callable[[], None]] = []  # each is called once, at the next entry that is lacking
_SEAL = hashlib.sha256().digest_size
_NOT_KEPT = "The compiled recursions cannot be kept, so the next run will compile them again."


class KernelCache:
    """Neither of its methods ever fails: a kernel then runs uncached."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Now, and not at the first call: an upgrade may replace the files under a running Python.
        self._key = _key(Path(function.__code__.co_filename))

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            entry = self._file(signature, context).read_bytes()
            if entry[:_SEAL] == self._seal(entry[_SEAL:]):
                return numba_internals.from_bytes(entry[_SEAL:], context)
        _say_once("Compiling what this run needs. It is kept for later runs.")
        while when_cold:
            when_cold.pop()()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            content = numba_internals.as_bytes(result)
            file = self._file(signature, numba_internals.context_of(result))
            _replace(file, self._seal(content) + content)
        except (OSError, RuntimeError):  # the latter if no folder at all is writable
            _say_once(f"{_NOT_KEPT} Set NUMBA_CACHE_DIR to a folder that is writable and has room.")
        except Exception:
            say_that_numba_differs()

    def _file(self, signature: Any, context: Any) -> Path:
        """Machines that share a folder each have their own. An upgrade overwrites the old one."""
        function = self._function
        machine = numba_internals.machine_of(context)
        variant = repr((signature, machine, sys.implementation.cache_tag))
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}-{digest}.kernel"
        return numba_internals.cache_folder(function) / name

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(self._key + content).digest()


def say_that_numba_differs() -> None:
    _say_once(f"{_NOT_KEPT} Numba {numba.__version__} does not store them as we expect.")


def _key(source: Path) -> bytes:
    """Of a file, all that it imports from the package however indirectly, and the compiler."""
    files, waiting = {source}, [source]
    while waiting:
        imported = _read(waiting.pop())[1] - files
        files |= imported
        waiting += imported
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = numba.config.OPT, numba.config.BOUNDSCHECK
    return b"".join([repr((versions, settings)).encode(), *sorted(_read(f)[0] for f in files)])


@cache
def _read(source: Path) -> tuple[bytes, set[Path]]:
    """The digest of a file, and the files of ours that it imports."""
    try:
        text = source.read_bytes()
    except OSError:  # typed at a prompt: nothing on disk can vouch for it
        return uuid.uuid4().bytes, set()
    modules = {
        name.decode()
        for module, names in _IMPORTS.findall(text)
        for name in (module, *(module + b"." + x for x in re.findall(rb"\b[a-z]\w*", names)))
    }
    files = (_HOME / f"{module.replace('.', '/')}.py" for module in modules)
    return hashlib.sha256(text).digest(), {file for file in files if file.is_file()}


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_suffix(f".{uuid.uuid4().hex[:12]}")
    try:
        draft.write_bytes(content)
        os.replace(draft, file)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _say_once(message: str) -> None:
    logging.getLogger("mtg_entropy").warning(message)
