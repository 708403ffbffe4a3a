"""A vector of doubles for numba kernels, one signal to a lane.

LLVM does not keep a dozen running sums in vector registers unless it is told to. Lanes never mix,
so a signal's result depends neither on its neighbours nor on the number of lanes.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from effint._support.jit import kernel

intrinsic: Any = extending.intrinsic  # its stubs miss that callers skip the first parameter


def _register_width() -> int:
    try:
        return 8 if binding.get_host_cpu_features().get("avx512f") else 4
    except RuntimeError:  # LLVM cannot list the features of every processor
        return 4


LANES = _register_width()
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)
_MANTISSA_BITS = 52
_BITS_OF_SQRT_HALF = 0x3FE6A09E667F3BCD
_LN_2 = math.log(2.0)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"float64x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


_vector = _VectorType()


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _DOUBLES.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Read the ``row``-th run of LANES doubles from a C-contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=8)

    return _vector(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write the ``row``-th run of LANES doubles of a C-contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=8)

    return types.void(array, types.intp, _vector), emit


@intrinsic
def splat(_: Any, number: Any) -> Any:
    """Put one number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_DOUBLES(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _vector(types.float64), emit


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, addend: Any) -> Any:
    """``left * right + addend``, fused where the processor can."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(_DOUBLES, [_DOUBLES] * 3)
        name = f"llvm.fmuladd.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)

    return _vector(_vector, _vector, _vector), emit


@intrinsic
def _split_exponent(_: Any, value: Any) -> Any:
    """Return m and e such that a positive ``value`` is m·2^e, with m in [√½, √2)."""
    pair = types.UniTuple(_vector, 2)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[0], _INTEGERS)
        shift = _INTEGERS([_MANTISSA_BITS] * LANES)
        exponent = builder.ashr(builder.sub(bits, _INTEGERS([_BITS_OF_SQRT_HALF] * LANES)), shift)
        mantissa = builder.bitcast(builder.sub(bits, builder.shl(exponent, shift)), _DOUBLES)
        narrow = builder.trunc(exponent, ir.VectorType(ir.IntType(32), LANES))
        return context.make_tuple(builder, pair, [mantissa, builder.sitofp(narrow, _DOUBLES)])

    return pair(_vector), emit


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def lanewise(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args)

        return _vector(_vector, _vector), emit

    def apply(left: Any, right: Any) -> Any:
        return lanewise(left, right)

    @overload(symbol)
    def choose(left: Any, right: Any) -> Any:
        return apply if left == right == _vector else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@kernel
def log(value: Any) -> Any:
    """The natural logarithm of positive, normal numbers, to within rounding."""
    mantissa, exponent = _split_exponent(value)
    ratio = (mantissa - splat(1.0)) / (mantissa + splat(1.0))
    square = ratio * ratio
    series = splat(2 / 21)  # ln m = 2·artanh(ratio), and ratio² < 0.03
    for odd in range(19, 0, -2):
        series = multiply_add(series, square, splat(2 / odd))
    return multiply_add(exponent, splat(_LN_2), series * ratio)
