"""MATLAB's operators and arithmetic, for when numpy's might differ.

MATLAB lines up the first dimensions of two arrays and numpy the last. MATLAB also counts
logicals and characters as numbers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from effint._support.numbers import round_half_away
from effint.eeglab.matlab.values import (
    Array,
    flat,
    is_row,
    is_vector,
    numbers,
    packed,
    padded,
    unsupported,
    whole,
)
from effint.errors import InputError

_LARGEST_WHOLE = 2**53  # up to here a double holds every whole number


def elementwise(function: Callable[[Array, Array], Any], a: Any, b: Any) -> Any:
    """Apply a function to two arrays with MATLAB's implicit expansion."""
    left, right = numbers(a), numbers(b)
    ndim = max(left.ndim, right.ndim)
    left, right = padded(left, ndim), padded(right, ndim)
    if any(m != n and 1 not in (m, n) for m, n in zip(left.shape, right.shape, strict=True)):
        raise InputError(f"Arrays of shapes {left.shape} and {right.shape} cannot be combined.")
    with np.errstate(all="ignore"):
        return packed(function(left, right))


def _operator(name: str, sign: str, function: Callable[[Array, Array], Any]) -> Callable[..., Any]:
    def operate(a: Any, b: Any) -> Any:
        return elementwise(function, a, b)

    operate.__name__ = operate.__qualname__ = name
    operate.__doc__ = f"MATLAB's ``{sign}``, element by element."
    return operate


def _power(base: Array, exponent: Array) -> Any:
    is_real = np.isrealobj(base) and np.isrealobj(exponent)
    if is_real and ((base < 0) & (exponent % 1 > 0)).any():
        base = base.astype(complex)
    return base**exponent


def _remainder(a: Array, b: Array, rounding: Callable[[Array], Array]) -> Any:
    """As in MATLAB, a quotient within rounding of a whole number leaves nothing: mod(0.3, 0.1)."""
    quotient = a / b
    near = np.abs(quotient - np.rint(quotient)) <= np.finfo(float).eps * np.abs(quotient)
    return np.where(near & (b % 1 != 0), 0.0, a - rounding(quotient) * b)


def _bits(array: Array) -> Array:
    if ((array % 1 != 0) | (array < 0) | (array > _LARGEST_WHOLE)).any():
        raise InputError("Bits are those of whole numbers from 0 to 2^53.")
    return array.astype(np.int64)


plus = _operator("plus", "a + b", np.add)
minus = _operator("minus", "a - b", np.subtract)
times = _operator("times", "a .* b", np.multiply)
rdivide = _operator("rdivide", "a ./ b", np.divide)
power = _operator("power", "a .^ b", _power)
eq = _operator("eq", "a == b", np.equal)
ne = _operator("ne", "a ~= b", np.not_equal)
lt = _operator("lt", "a < b", lambda a, b: a.real < b.real)
le = _operator("le", "a <= b", lambda a, b: a.real <= b.real)
gt = _operator("gt", "a > b", lambda a, b: a.real > b.real)
ge = _operator("ge", "a >= b", lambda a, b: a.real >= b.real)
and_ = _operator("and_", "a & b", np.logical_and)
or_ = _operator("or_", "a | b", np.logical_or)
xor = _operator("xor", "xor(a, b)", np.logical_xor)
atan2 = _operator("atan2", "atan2(a, b)", np.arctan2)
mod = _operator("mod", "mod(a, b)", lambda a, b: np.where(b == 0, a, _remainder(a, b, np.floor)))
hypot = _operator("hypot", "hypot(a, b)", lambda a, b: np.hypot(np.abs(a), np.abs(b)))
bitand = _operator("bitand", "bitand(a, b)", lambda a, b: _bits(a) & _bits(b))
bitor = _operator("bitor", "bitor(a, b)", lambda a, b: _bits(a) | _bits(b))
bitshift = _operator("bitshift", "bitshift(a, b)", lambda a, b: _bits(np.floor(_bits(a) * 2.0**b)))
rem = _operator("rem", "rem(a, b)", lambda a, b: _remainder(a, b, np.trunc))


def matrices(*values: Any) -> list[Array]:
    """Return values as numbers in two dimensions."""
    arrays = [numbers(value) for value in values]
    if any(array.ndim > 2 for array in arrays):
        raise InputError("A matrix operation needs arrays of two dimensions.")
    return arrays


def mtimes(a: Any, b: Any) -> Any:
    """MATLAB's ``a * b``: the matrix product, unless one is a single number."""
    if 1 in (numbers(a).size, numbers(b).size):
        return times(a, b)
    return packed(np.matmul(*matrices(a, b)))


def mldivide(a: Any, b: Any) -> Any:
    r"""MATLAB's ``a \ b``, where the solution is unique."""
    if numbers(a).size == 1:
        return rdivide(b, a)
    left, right = matrices(a, b)
    solution, _, rank, _ = np.linalg.lstsq(left, right)
    if rank < left.shape[1]:
        raise unsupported("matrix division", "a system with many solutions")
    return packed(solution)


def mrdivide(a: Any, b: Any) -> Any:
    """MATLAB's ``a / b``, where the solution is unique."""
    if numbers(b).size == 1:
        return rdivide(a, b)
    left, right = matrices(a, b)
    return packed(numbers(mldivide(right.T, left.T)).T)


def mpower(a: Any, b: Any) -> Any:
    """MATLAB's ``a ^ b``, for two numbers or a whole power of a matrix."""
    if numbers(a).size == numbers(b).size == 1:
        return power(a, b)
    return packed(np.linalg.matrix_power(matrices(a)[0], whole(b)))


def inv(a: Any) -> Any:
    """MATLAB's ``inv``."""
    return packed(np.linalg.inv(*matrices(a)))


def pinv(a: Any) -> Any:
    """MATLAB's ``pinv``."""
    (matrix,) = matrices(a)
    return packed(np.linalg.pinv(matrix, max(matrix.shape) * np.finfo(matrix.dtype).eps))


def rank(a: Any, tolerance: Any = None) -> int:
    """MATLAB's ``rank``."""
    (matrix,) = matrices(a)
    values = np.linalg.svd(matrix, compute_uv=False)
    if tolerance is None:
        tolerance = max(matrix.shape) * np.spacing(values.max(initial=0))
    return int((values > tolerance).sum())


def dot(a: Any, b: Any) -> Any:
    """MATLAB's ``dot``, of two vectors or of the columns of two matrices."""
    left, right = matrices(a, b)
    if is_vector(left) and is_vector(right):
        return np.vdot(left, right)
    if left.shape != right.shape:
        raise InputError("dot needs two arrays of one size.")
    return packed((left.conj() * right).sum(0))


def nextpow2(x: Any) -> Any:
    """MATLAB's ``nextpow2``."""
    fraction, exponent = np.frexp(np.abs(numbers(x)))
    return packed(np.where(np.isfinite(fraction), exponent - (fraction == 0.5), fraction))


def norm(a: Any, order: Any = 2) -> Any:
    """MATLAB's ``norm``."""
    (matrix,) = matrices(a)
    if not matrix.size:
        return 0.0
    return np.linalg.norm(flat(matrix) if is_vector(matrix) and order != "fro" else matrix, order)


def diag(a: Any) -> Any:
    """MATLAB's ``diag``, for the main diagonal."""
    (matrix,) = matrices(a)
    return packed(np.diag(flat(matrix)) if is_vector(matrix) else np.diag(matrix)[:, None].copy())


def conv(a: Any, b: Any, shape: str = "full") -> Any:
    """MATLAB's ``conv``."""
    left, right = matrices(a, b)
    if not is_vector(left) or not is_vector(right):
        raise InputError("conv needs two vectors.")
    full = np.convolve(flat(left), flat(right))
    parts = {
        "full": full,
        "same": full[right.size // 2 :][: left.size],
        "valid": full[right.size - 1 : left.size],
    }
    if shape not in parts:
        raise unsupported("conv", shape)
    leader = right if shape == "full" and right.size >= left.size else left
    return packed(parts[shape] if is_row(leader) else parts[shape][:, None])


def round(x: Any, digits: Any = 0) -> Any:
    """MATLAB's ``round``, which takes halves away from zero."""
    scale = 10.0 ** whole(digits)
    with np.errstate(invalid="ignore"):
        return packed(round_half_away(numbers(x) * scale) / scale)
