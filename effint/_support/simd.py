"""Vectors of floats for numba kernels, one signal or trial to a lane.

LLVM does not keep a dozen running sums in vector registers unless it is told to. Lanes never mix,
so a signal's result depends neither on its neighbours nor on the number of lanes.

A vector fills one register: `LANES` doubles or `SINGLE_LANES` singles, as the array or number that
it comes from. It has + − × ÷, also with a plain number on the right. A *pair* is two vectors in a
row that are treated as one, such as real and imaginary parts. Everything here emits LLVM's
instructions directly, which costs next to no time to compile. No index is checked.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from llvmlite import binding, ir
from llvmlite.ir import IRBuilder
from numba import extending, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import DTypeLike

Vector = Any  # a value that exists only inside kernels
intrinsic: Any = extending.intrinsic  # its stubs miss that callers skip the first parameter
_Values = Sequence[ir.Value]
# An intrinsic's signature and what emits its instructions; None for types that it does not take.
_Typed = tuple[Signature, Callable[..., ir.Value]] | None


def _register_bytes() -> int:
    try:
        return 64 if binding.get_host_cpu_features().get("avx512f") else 32
    except RuntimeError:  # LLVM cannot list the features of every processor
        return 32


LANES = _register_bytes() // 8
SINGLE_LANES = 2 * LANES
_CACHE_LINE = 64  # bytes, on x86 and most ARM processors
_LN_2 = math.log(2.0)
_EXPONENT_BIAS = 1023  # of a double
# ln m = 2·artanh(r) = 2r + 2r³/3 + …, with r² < 0.03. That takes eleven terms for double precision,
# but only eight of Chebyshev's over that range.
_ARTANH_SERIES = cast(
    list[float],
    Polynomial([2 / odd for odd in range(1, 25, 2)])
    .convert(domain=[0, 0.03], kind=Chebyshev)
    .truncate(8)
    .convert(kind=Polynomial)
    .coef.tolist(),
)
# For |x| ≤ ½ ln 2, eight terms of exp's series reach single precision.
_EXP_SERIES = [1 / math.factorial(power) for power in range(8)]


class _Format(NamedTuple):
    """How a float is laid out."""

    element: ir.Type
    lanes: int
    mantissa_bits: int


_FORMATS = {64: _Format(ir.DoubleType(), LANES, 52), 32: _Format(ir.FloatType(), SINGLE_LANES, 23)}


class _VectorType(types.Type):
    def __init__(self, number: types.Type, parts: int = 1) -> None:
        self.number, self.bits = number, cast(types.Float, number).bitwidth
        self.width = parts * _FORMATS[self.bits].lanes
        super().__init__(name=f"{number}x{self.width}")

    @property
    def floats(self) -> ir.VectorType:
        return ir.VectorType(_FORMATS[self.bits].element, self.width)

    @property
    def integers(self) -> ir.VectorType:
        return ir.VectorType(ir.IntType(self.bits), self.width)


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: object, vector: _VectorType) -> None:
        super().__init__(manager, vector, vector.floats)


def lane_buffer(*shape: int, dtype: DTypeLike = np.float64) -> np.ndarray:
    """An empty array of shape (*shape, lanes) whose vectors do not straddle cache lines."""
    size = math.prod(shape) * LANES * 8
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + size].view(dtype).reshape(*shape, -1)


def _data(
    context: BaseContext, builder: IRBuilder, array_type: types.Array, array: ir.Value
) -> ir.Value:
    return context.make_array(array_type)(context, builder, array).data


def _address(builder: IRBuilder, vector: _VectorType, data: ir.Value, row: ir.Value) -> ir.Value:
    return builder.gep(builder.bitcast(data, vector.floats.as_pointer()), [row])


def _in_every_lane(builder: IRBuilder, vector: _VectorType, number: ir.Value) -> ir.Value:
    first = builder.insert_element(vector.floats(None), number, ir.IntType(32)(0))
    zeros = ir.VectorType(ir.IntType(32), vector.floats.count)(None)
    return builder.shuffle_vector(first, first, zeros)


def _call(builder: IRBuilder, vector: _VectorType, name: str, *args: ir.Value) -> ir.Value:
    shape = ir.FunctionType(vector.floats, [vector.floats] * len(args))
    name = f"llvm.{name}.v{vector.floats.count}f{vector.bits}"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)


def _constant(kind: ir.VectorType, number: float) -> ir.Value:
    return kind([ir.Constant(kind.element, number)] * kind.count)


def _polynomial(
    builder: IRBuilder, vector: _VectorType, x: ir.Value, coefficients: Sequence[float]
) -> ir.Value:
    """By Estrin's scheme, whose steps do not wait for one another as Horner's do."""
    terms = [_constant(vector.floats, coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        joined = [_call(builder, vector, "fmuladd", high, x, low) for low, high in pairs]
        terms, x = joined + terms[2 * len(joined) :], builder.fmul(x, x)
    return terms[0]


def _loading(vector: _VectorType, array: types.Array) -> _Typed:
    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        data = _data(context, builder, array, args[0])
        return builder.load(_address(builder, vector, data, args[1]), align=4)

    return vector(array, types.intp), emit


@intrinsic
def load(_: object, array: types.Array, row: types.Type) -> _Typed:
    """Read the ``row``-th vector of a C-contiguous array."""
    return _loading(_VectorType(array.dtype), array)


@intrinsic
def load_pair(_: object, array: types.Array, row: types.Type) -> _Typed:
    """Read the ``row``-th pair of vectors of a C-contiguous array."""
    return _loading(_VectorType(array.dtype, parts=2), array)


@intrinsic
def store(_: object, array: types.Array, row: types.Type, value: _VectorType) -> _Typed:
    """Write the ``row``-th vector, or pair, of a C-contiguous array."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        data = _data(context, builder, array, args[0])
        builder.store(args[2], _address(builder, value, data, args[1]), align=4)

    fits = isinstance(value, _VectorType) and value.number == array.dtype
    return (types.void(array, types.intp, value), emit) if fits else None


@intrinsic
def splat(_: object, number: types.Type) -> _Typed:
    """Put one float in every lane."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        return _in_every_lane(builder, call.return_type, args[0])

    return _VectorType(number)(number), emit


@intrinsic
def splat_at(_: object, array: types.Array, index: types.Type) -> _Typed:
    """Put ``array.flat[index]`` of a C-contiguous array in every lane."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        place = builder.gep(_data(context, builder, array, args[0]), [args[1]])
        return _in_every_lane(builder, call.return_type, builder.load(place))

    return _VectorType(array.dtype)(array, types.intp), emit


@intrinsic
def multiply_add(_: object, left: _VectorType, right: _VectorType, addend: _VectorType) -> _Typed:
    """``left * right + addend``, fused where the processor can."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        return _call(builder, left, "fmuladd", *args)

    return left(left, left, left), emit


def _picked(
    builder: IRBuilder, first: ir.Value, second: ir.Value, places: Iterable[int]
) -> ir.Value:
    """Some elements of two vectors in a row. Moving whole registers takes no instruction."""
    chosen = [ir.IntType(32)(place) for place in places]
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(chosen))(chosen))


def _parts(builder: IRBuilder, value: ir.Value) -> tuple[ir.Value, ir.Value]:
    lanes = value.type.count // 2
    real, imaginary = (_picked(builder, value, value, range(at, at + lanes)) for at in (0, lanes))
    return real, imaginary


def _joined(builder: IRBuilder, real: ir.Value, imaginary: ir.Value) -> ir.Value:
    return _picked(builder, real, imaginary, range(2 * real.type.count))


@intrinsic
def pair(_: object, first: _VectorType, second: _VectorType) -> _Typed:
    """Two vectors as one."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        return _joined(builder, *args)

    return _VectorType(first.number, parts=2)(first, first), emit


@intrinsic
def times_i(_: object, value: _VectorType) -> _Typed:
    """A complex pair, turned by a quarter."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        real, imaginary = _parts(builder, args[0])
        return _joined(builder, builder.fneg(imaginary), real)

    return value(value), emit


@intrinsic
def times_complex_at(
    _: object, value: _VectorType, array: types.Array, index: types.Type
) -> _Typed:
    """A complex pair times the ``index``-th (real, imaginary) of a C-contiguous array."""
    vector = _VectorType(array.dtype)

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        at = builder.gep(_data(context, builder, array, args[1]), [builder.add(args[2], args[2])])
        cosine, sine = (
            _in_every_lane(builder, vector, builder.load(builder.gep(at, [ir.IntType(32)(part)])))
            for part in range(2)
        )
        real, imaginary = _parts(builder, args[0])
        products = builder.fneg(builder.fmul(imaginary, sine)), builder.fmul(imaginary, cosine)
        return _joined(
            builder,
            _call(builder, vector, "fmuladd", real, cosine, products[0]),
            _call(builder, vector, "fmuladd", real, sine, products[1]),
        )

    return value(value, array, types.intp), emit


@intrinsic
def power(_: object, value: _VectorType) -> _Typed:
    """The squared magnitude of a complex pair."""
    vector = _VectorType(value.number)

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        real, imaginary = _parts(builder, args[0])
        return _call(builder, vector, "fmuladd", real, real, builder.fmul(imaginary, imaginary))

    return vector(value), emit


@intrinsic
def sqrt(_: object, value: _VectorType) -> _Typed:
    """The square root."""

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        return _call(builder, value, "sqrt", *args)

    return value(value), emit


@intrinsic
def start_log(_: object, double: _VectorType) -> _Typed:
    """The first half of a logarithm of positive, normal doubles: a pair for `finish_log`.

    A whole one is so long a chain of steps that the processor waits; two loops take less time.
    """

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        # The value is mantissa · 2^exponent, with the mantissa in [√½, √2).
        def bits_of(number: float) -> ir.Value:
            return _constant(double.integers, int(np.float64(number).view(np.int64)))

        width = _FORMATS[64].mantissa_bits
        bits = builder.bitcast(args[0], double.integers)
        moved = builder.add(bits, builder.sub(bits_of(1.0), bits_of(math.sqrt(0.5))))
        fraction = builder.and_(moved, _constant(double.integers, 2**width - 1))
        mantissa = builder.bitcast(builder.add(fraction, bits_of(math.sqrt(0.5))), double.floats)
        # The lowest bits of 2^52 count in ones, which turns an integer into a float at no cost.
        biased = builder.or_(
            builder.lshr(moved, _constant(double.integers, width)), bits_of(2**width)
        )
        exponent = builder.fsub(
            builder.bitcast(biased, double.floats),
            _constant(double.floats, 2**width + _EXPONENT_BIAS),
        )
        one = _constant(double.floats, 1.0)
        ratio = builder.fdiv(builder.fsub(mantissa, one), builder.fadd(mantissa, one))
        return _joined(builder, exponent, ratio)

    fits = double == _VectorType(types.float64)
    return (_VectorType(types.float64, parts=2)(double), emit) if fits else None


@intrinsic
def finish_log(_: object, started: types.Type) -> _Typed:
    """The natural logarithm, to within rounding, of what `start_log` was given."""
    double = _VectorType(types.float64)

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        exponent, ratio = _parts(builder, args[0])
        series = _polynomial(builder, double, builder.fmul(ratio, ratio), _ARTANH_SERIES)
        octaves = exponent, _constant(double.floats, _LN_2)
        return _call(builder, double, "fmuladd", *octaves, builder.fmul(series, ratio))

    return double(started), emit


@intrinsic
def exp(_: object, value: _VectorType) -> _Typed:
    """The exponential of singles from −87 to 88, to within their own rounding."""
    single = _VectorType(types.float32)

    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        def fused(left: ir.Value, number: float, addend: ir.Value) -> ir.Value:
            factor = _constant(single.floats, number)
            return _call(builder, single, "fmuladd", left, factor, addend)

        # Adding this rounds to a whole number, which then stands in the sum's lowest bits.
        rounder = _constant(single.floats, 1.5 * 2 ** _FORMATS[32].mantissa_bits)
        octaves = fused(args[0], 1 / _LN_2, rounder)
        rest = fused(builder.fsub(octaves, rounder), -_LN_2, args[0])
        series = builder.bitcast(_polynomial(builder, single, rest, _EXP_SERIES), single.integers)
        shift = _constant(single.integers, _FORMATS[32].mantissa_bits)
        exponent = builder.shl(builder.bitcast(octaves, single.integers), shift)
        return builder.bitcast(builder.add(series, exponent), single.floats)

    return single(single), emit


def _define(
    symbol: Callable[..., object], instruct: Callable[[IRBuilder, ir.Value, ir.Value], ir.Value]
) -> None:
    """Let a function of two numbers take two vectors, or a vector and a number."""

    @extending.type_callable(symbol)
    def result_type(context: Context) -> Callable[[types.Type, types.Type], types.Type | None]:
        def typer(left: types.Type, right: types.Type) -> types.Type | None:
            fits = left == right or isinstance(right, types.Float | types.Integer)
            return left if isinstance(left, _VectorType) and fits else None

        return typer

    @extending.lower_builtin(symbol, _VectorType, _VectorType)
    @extending.lower_builtin(symbol, _VectorType, types.Number)
    def emit(context: BaseContext, builder: IRBuilder, call: Signature, args: _Values) -> ir.Value:
        (vector, other), (left, right) = call.args, args
        if other != vector:
            number = context.cast(builder, right, other, vector.number)
            right = _in_every_lane(builder, vector, number)
        return instruct(builder, left, right)


def maximum(left: Vector, right: Vector) -> Vector:
    """The larger in each lane; ``right`` if either is NaN."""
    return np.where(left > right, left, right)


def minimum(left: Vector, right: Vector) -> Vector:
    """The smaller in each lane; ``right`` if either is NaN."""
    return np.where(left < right, left, right)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(maximum, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_define(minimum, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
