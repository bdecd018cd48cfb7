"""Numba's compiler, without the work that our kernels do not need.

Numba optimises every function by itself and makes machine code of it, even of a piece that is only
ever inlined. Here that is done once, for a whole kernel.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from mtg_entropy.runtime.garbage import without_collection


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith("_ZN7cpython"):  # it only unpacks the arguments
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)


class _PieceLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba would now write an address into the machine code, and there is none."""
        return SimpleNamespace(set_env=lambda *_: None)


class KernelCompiler(Compiler):
    library: Any = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with without_collection():
            return super().compile_extra(function)


class PieceCompiler(KernelCompiler):
    library = _PieceLibrary
