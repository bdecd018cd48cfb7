"""The one way in which this package compiles a function."""

from __future__ import annotations

import logging
import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# `contract` only fuses a product with a sum. The other fast-math flags would assume that no
# value is infinite, and log 0 is everywhere here.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk.

    Numba writes beside the source or, if that is read-only, in the user's cache folder.
    """
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder at all is writable
        return numba.njit(**_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A piece of a kernel: pasted into its caller, which saves counting references to arrays."""
    return numba.njit(inline="always", **_OPTIONS)(function)


class _CompilationNotice(event.Listener):
    """Numba raises this event only when its cache cannot serve."""

    told = False

    def on_start(self, happening: Any) -> None:
        ours = happening.data["dispatcher"].py_func.__module__.startswith("mtg_entropy")
        if ours and not self.told and multiprocessing.parent_process() is None:
            self.told = True
            logging.getLogger("mtg_entropy").warning(
                "Compiling the recursions for this machine. Later runs will not need to."
            )

    def on_end(self, happening: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompilationNotice())
