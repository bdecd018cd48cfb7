"""Calling a kernel that is chosen at run time, by its address.

A caller is then compiled once, whatever it will call, and only what is called gets compiled.
"""

from __future__ import annotations

from typing import Any

from numba import types
from numba.extending import intrinsic


class Signature:
    """A signature that several kernels share. In a kernel, write `call(address, (arguments))`."""

    def __init__(self, result: Any, *arguments: Any) -> None:
        self._result, self._arguments = result, arguments
        self._compiled: dict[tuple[Any, ...], tuple[int, Any]] = {}

        @intrinsic
        def call(_: Any, address: Any, given: Any) -> Any:
            return result(types.intp, types.Tuple(arguments)), self._build

        self.call = call

    def address(self, kernel: Any, *constants: Any) -> int:
        """`constants` are further arguments that take no room, such as a `Width`."""
        return self._compile(kernel, *constants)[0]

    def entry(self, kernel: Any) -> Any:
        """The same machine code for Python to call, which checks no argument."""
        return self._compile(kernel)[1]

    def _compile(self, kernel: Any, *constants: Any) -> tuple[int, Any]:
        if (key := (kernel, *constants)) not in self._compiled:
            arguments = (*self._arguments, *map(kernel.typeof_pyval, constants))
            entry, compiled = kernel.compile(arguments), kernel.overloads[arguments]
            assert compiled.signature.return_type == self._result, kernel
            name = compiled.fndesc.llvm_func_name
            self._compiled[key] = compiled.library.get_pointer_to_function(name), entry
        return self._compiled[key]

    def _build(self, context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        kind = convention.get_function_type(self._result, self._arguments)
        given = [builder.extract_value(values[1], i) for i in range(len(self._arguments))]
        function = builder.inttoptr(values[0], kind.as_pointer())
        return convention.call_function(builder, function, self._result, self._arguments, given)[1]
