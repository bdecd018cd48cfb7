"""One number for each state, held in the processor's vector registers.

The recursions work on vectors of a few numbers, too short for a compiler to vectorise by
itself. Inside a kernel, `Lanes` add, subtract, multiply and divide like small NumPy arrays.
They are loaded from and stored to arrays whose last axis is padded to the width.

Numba compiles for types and not for values, so the width travels as the length of a tuple.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from mtg_entropy._jit import inline

Width = tuple[int, ...]


def width_for(n_states: int) -> Width:
    """8 lanes, or the next power of two: one compilation serves every model up to 8 states."""
    return (0,) * max(8, 1 << (n_states - 1).bit_length())


def aligned(shape: tuple[int, ...], width: Width) -> np.ndarray:
    """An uninitialised array of lanes, none of which straddles a cache line."""
    memory = np.empty(prod(shape) * len(width) + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + len(memory) - 8].reshape(*shape, len(width))


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.DoubleType(), lanes.width))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    kind, row_kind = signature.args[:2]
    start = context.make_array(kind)(context, builder, arguments[0]).data
    row = context.cast(builder, arguments[1], row_kind, types.intp)
    return builder.gep(builder.bitcast(start, context.get_value_type(lanes).as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any, width: Any) -> Any:
    """`array[row]`, of a contiguous (rows, width) array."""
    lanes = Lanes(len(width))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, lanes)
        return builder.load(address, align=8, typ=context.get_value_type(lanes))

    return (lanes(array, row, width), build) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    """`array[row] = lanes`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(
            arguments[2], _address(context, builder, signature, arguments, lanes), align=8
        )

    return (types.void(array, row, lanes), build) if array.layout == "C" else None


def _broadcast(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    if kind == lanes:
        return value
    blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(blank, number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, blank, _constant(cgutils.int32_t, [0] * lanes.width))


def _constant(kind: Any, values: list[Any]) -> Any:
    return ir.Constant(ir.VectorType(kind, len(values)), values)


@intrinsic
def full(_: Any, value: Any, width: Any) -> Any:
    """The same number in every lane."""
    lanes = Lanes(len(width))

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(context, builder, arguments[0], value, lanes)

    return lanes(value, width), build


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes, by halves."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, half = arguments[0], lanes.width // 2
        while half:
            low, high = (
                builder.shuffle_vector(vector, vector, _constant(cgutils.int32_t, list(chosen)))
                for chosen in (range(half), range(half, 2 * half))
            )
            vector, half = builder.fadd(low, high), half // 2
        return builder.extract_element(vector, cgutils.int32_t(0))

    return types.float64(lanes), build


def _define(symbols: list[Callable[..., Any]], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, Lanes) else right

        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args)
            operands = [_broadcast(context, builder, value, kind, lanes) for value, kind in pairs]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return lanes(left, right), build

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba wants the two to match
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: apply(left, right)
        return None

    for symbol in symbols:
        overload(symbol)(choose)


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
_define([operator.truediv], "fdiv")


@intrinsic
def _split(_: Any, lanes: Any) -> Any:
    """m and e such that x = m · 2^e, with m between √½ and √2, for positive normal numbers."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.get_value_type(lanes)
        root_half, shift = (
            _constant(ir.IntType(64), [n] * lanes.width) for n in (0x3FE6A09E667F3BCD, 52)
        )
        bits = builder.bitcast(arguments[0], shift.type)
        exponent = builder.ashr(builder.sub(bits, root_half), shift)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), floats)
        parts = mantissa, builder.sitofp(exponent, floats)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(lanes, 2)(lanes), build


@inline
def log(x: Any) -> Any:
    """The logarithm of each lane, to rounding, by log m = 2 atanh((m − 1) / (m + 1))."""
    mantissa, exponent = _split(x)
    z = (mantissa - 1.0) / (mantissa + 1.0)
    square = z * z
    series = square * (1 / 21) + 1 / 19
    for odd in range(17, 0, -2):
        series = series * square + 1 / odd
    return exponent * 0.6931471805599453 + series * z * 2.0
