"""Sums, extremes and their kin: along the first dimension longer than one, unless one is given."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.operators import elementwise
from effint.eeglab.matlab.values import (
    Array,
    as_array,
    flat,
    is_vector,
    numbers,
    packed,
    padded,
    unsupported,
    whole,
)
from effint.errors import InputError


def _axes(name: str, x: Any, options: tuple[Any, ...]) -> tuple[Array, Any, set[str]]:
    """Read a dimension, several, or 'all', and the words on NaN."""
    array = numbers(x)
    words = {option.lower() for option in options if isinstance(option, str)}
    dims = [option for option in options if not isinstance(option, str)]
    for word in words - {"all", "omitnan", "includenan"}:
        raise unsupported(name, word)
    if len(dims) > 1:
        raise InputError(f"{name} takes one dimension, or a row of them.")
    if "all" in words or (not dims and array.shape == (0, 0)):
        return flat(array)[:, None], 0, words
    if not dims or numbers(dims[0]).size == 1:
        return *along(array, dims[0] if dims else None), words
    axes = tuple(whole(dim) - 1 for dim in flat(numbers(dims[0])))
    return padded(array, int(np.max(axes)) + 1), axes, words


def _reduce(
    name: str, x: Any, options: tuple[Any, ...], plain: Any, skipping: Any, **keywords: Any
) -> Any:
    array, axis, words = _axes(name, x, options)
    # Long sums of single numbers lose digits, so they are made in double.
    precise = array.astype(np.result_type(array, float), copy=False)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        function = skipping if "omitnan" in words else plain
        result = function(precise, axis=axis, keepdims=True, **keywords)
    return packed(result.astype(np.float32) if array.dtype == np.float32 else result)


def sum(x: Any, *options: Any) -> Any:
    """MATLAB's ``sum``."""
    return _reduce("sum", x, options, np.sum, np.nansum)


def prod(x: Any, *options: Any) -> Any:
    """MATLAB's ``prod``."""
    return _reduce("prod", x, options, np.prod, np.nanprod)


def mean(x: Any, *options: Any) -> Any:
    """MATLAB's ``mean``."""
    return _reduce("mean", x, options, np.mean, np.nanmean)


def median(x: Any, *options: Any) -> Any:
    """MATLAB's ``median``."""
    if not numbers(x).size:
        return mean(x, *options)
    return _reduce("median", x, options, np.median, np.nanmedian)


def var(x: Any, *options: Any) -> Any:
    """MATLAB's ``var``: by N - 1, or by N if the second argument is 1."""
    by_count = False
    if options and not isinstance(options[0], str):
        weight, options = numbers(options[0]), options[1:]
        if weight.size > 1 or weight.sum() not in (0, 1):
            raise unsupported("var and std", "weights")
        by_count = bool(weight.sum())
    by_n = _reduce("var", x, options, np.var, np.nanvar)
    if by_count:
        return by_n
    by_less = _reduce("var", x, options, np.var, np.nanvar, ddof=1)
    return packed(np.where(numbers(by_n) == 0, numbers(by_n), numbers(by_less)))  # one value: 0


def std(x: Any, *options: Any) -> Any:
    """MATLAB's ``std``: by N - 1, or by N if the second argument is 1."""
    return np.sqrt(var(x, *options))


def any(x: Any, *options: Any) -> Any:
    """MATLAB's ``any``, which ignores NaN."""
    array, axis, _ = _axes("any", x, options)
    return packed(((array != 0) & ~np.isnan(array)).any(axis, keepdims=True))


def all(x: Any, *options: Any) -> Any:
    """MATLAB's ``all``."""
    array, axis, _ = _axes("all", x, options)
    return packed(array.all(axis, keepdims=True))


def max(x: Any, other: Any = None, *options: Any, nargout: int = 1) -> Any:
    """MATLAB's ``max``, which skips NaN; the second output is the position, from 1."""
    return _extreme("max", 1, np.fmax, x, other, options, nargout)


def min(x: Any, other: Any = None, *options: Any, nargout: int = 1) -> Any:
    """MATLAB's ``min``, which skips NaN; the second output is the position, from 1."""
    return _extreme("min", -1, np.fmin, x, other, options, nargout)


def _extreme(
    name: str, sign: int, pairwise: Any, x: Any, other: Any, options: tuple[Any, ...], nargout: int
) -> Any:
    if other is not None and not options:
        if nargout > 1 or np.iscomplexobj(x) or np.iscomplexobj(other):
            raise unsupported(name, "positions or complex numbers with two arrays")
        return elementwise(pairwise, x, other)
    array, axis, words = _axes(name, x, options)
    if "includenan" in words or (other is not None and numbers(other).size):
        raise unsupported(name, options)
    if isinstance(axis, tuple):
        if nargout > 1 or np.iscomplexobj(array):
            raise unsupported(name, "positions or complex numbers over several dimensions")
        return packed(pairwise.reduce(array, axis, keepdims=True))
    if not array.shape[axis]:
        nothing = np.empty((0, 0)) if is_vector(array) else array
        return nothing if nargout == 1 else (nothing, nothing)
    keys = sign * (np.abs(array) if np.iscomplexobj(array) else array)
    positions = (keys == np.fmax.reduce(keys, axis, keepdims=True)).argmax(axis, keepdims=True)
    values = np.take_along_axis(array, positions, axis)
    found = packed(values.astype(bool) if as_array(x).dtype == bool else values)
    return found if nargout == 1 else (found, packed(positions + 1))


def cumsum(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``cumsum``."""
    return packed(np.cumsum(*along(numbers(x), dim)))


def cumprod(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``cumprod``."""
    return packed(np.cumprod(*along(numbers(x), dim)))


def diff(x: Any, order: Any = 1, dim: Any = None) -> Any:
    """MATLAB's ``diff``."""
    array = numbers(x)
    for _ in range(whole(order) if numbers(order).size else 1):
        if dim is None and (array.size == 1 or array.shape == (0, 0)):
            return np.empty((0, 0))
        array, axis = along(array, dim)
        array = np.diff(array, axis=axis)
    return packed(array)


def _integrand(arguments: tuple[Any, ...]) -> tuple[Array, Array, int]:
    """Read ``(y)``, ``(y, dim)``, ``(x, y)`` or ``(x, y, dim)``: the values, points and axis."""
    if len(arguments) == 1 or (len(arguments) == 2 and numbers(arguments[1]).size == 1):
        is_one_point = len(arguments) == 2 and numbers(arguments[0]).size == 1
        arguments = arguments if is_one_point else (1, *arguments)
    points = flat(numbers(arguments[0]))
    array, axis = along(numbers(arguments[1]), arguments[2] if len(arguments) > 2 else None)
    return array, points * np.arange(array.shape[axis]) if points.size == 1 else points, axis


def trapz(*arguments: Any) -> Any:
    """MATLAB's ``trapz(y)``, ``trapz(x, y)`` and ``trapz(x, y, dim)``."""
    array, points, axis = _integrand(arguments)
    return packed(np.expand_dims(np.trapezoid(array, points, axis=axis), axis))


def cumtrapz(*arguments: Any) -> Any:
    """MATLAB's ``cumtrapz``, with the arguments of `trapz`."""
    array, points, axis = _integrand(arguments)
    return packed(integrate.cumulative_trapezoid(array, points, axis=axis, initial=0))


def gradient(x: Any, spacing: Any = 1) -> Any:
    """MATLAB's ``gradient``, of a vector or along a matrix's rows, at even spacing."""
    array = numbers(x)
    if numbers(spacing).size != 1:
        raise unsupported("gradient", "a list of points")
    axis = along(array, None)[1] if is_vector(array) else 1
    return packed(np.gradient(array, numbers(spacing).item(), axis=axis))


def _fourier(transform: Callable[..., Array], x: Any, count: Any, dim: Any) -> Array:
    array, axis = along(numbers(x), dim)
    return transform(array, whole(count) if count is not None and np.size(count) else None, axis)


def fft(x: Any, count: Any = None, dim: Any = None) -> Any:
    """MATLAB's ``fft``."""
    return packed(_fourier(np.fft.fft, x, count, dim))


def ifft(x: Any, count: Any = None, dim: Any = None) -> Any:
    """MATLAB's ``ifft``: real, where the imaginary part is only rounding."""
    result = _fourier(np.fft.ifft, x, count, dim)
    rounding = np.finfo(result.dtype).resolution * np.abs(result).max(initial=0)
    return packed(result.real if (np.abs(result.imag) <= rounding).all() else result)
