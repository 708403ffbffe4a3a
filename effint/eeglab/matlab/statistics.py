"""Descriptive statistics, correlation and fits, under MATLAB's names."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import interpolate, special, stats

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.operators import minus, power, rdivide
from effint.eeglab.matlab.reductions import mean, median, std
from effint.eeglab.matlab.values import (
    Array,
    flat,
    is_vector,
    istrue,
    numbers,
    packed,
    unsupported,
    whole,
)
from effint.errors import InputError


def _dimension(x: Any, dim: Any) -> int:
    return along(numbers(x), dim)[1] + 1


def rms(x: Any, *options: Any) -> Any:
    """MATLAB's ``rms``."""
    return np.sqrt(mean(np.abs(numbers(x)) ** 2, *options))


def zscore(x: Any, by_count: Any = 0, dim: Any = None) -> Any:
    """MATLAB's ``zscore``, which gives zeros for a constant."""
    dim = _dimension(x, dim)
    spread = numbers(std(x, by_count, dim))
    return rdivide(minus(x, mean(x, dim)), np.where(spread == 0, 1, spread))


def _moment(name: str, order: int, x: Any, biased: Any, dim: Any) -> Any:
    if numbers(biased).size and not istrue(biased):
        raise unsupported(name, "the correction for bias")
    options = _dimension(x, dim), "omitnan"
    centred = minus(x, mean(x, *options))
    spread = mean(power(centred, 2), *options)
    return rdivide(mean(power(centred, order), *options), power(spread, order / 2))


def skewness(x: Any, biased: Any = 1, dim: Any = None) -> Any:
    """MATLAB's ``skewness``, which skips NaN."""
    return _moment("skewness", 3, x, biased, dim)


def kurtosis(x: Any, biased: Any = 1, dim: Any = None) -> Any:
    """MATLAB's ``kurtosis``, which skips NaN and is 3 for a normal distribution."""
    return _moment("kurtosis", 4, x, biased, dim)


def prctile(x: Any, percents: Any, dim: Any = None) -> Any:
    """MATLAB's ``prctile``, which skips NaN and puts sorted value k of n at (k - 0.5) / n."""
    array, axis = along(numbers(x), dim)
    wanted = numbers(percents)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        found = np.nanpercentile(array.astype(float), flat(wanted), axis, method="hazen")
    if dim is None and is_vector(array):
        return packed(found.reshape(wanted.shape, order="F"))
    return packed(np.moveaxis(found, 0, axis))


def quantile(x: Any, fractions: Any, dim: Any = None) -> Any:
    """MATLAB's ``quantile``, for fractions from 0 to 1."""
    return prctile(x, 100 * numbers(fractions), dim)


def iqr(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``iqr``."""
    return minus(quantile(x, 3 / 4, dim), quantile(x, 1 / 4, dim))


def mad(x: Any, by_median: Any = 0, dim: Any = None) -> Any:
    """MATLAB's ``mad``: the mean absolute deviation, or with 1 the median one, without NaN."""
    centre = median if istrue(by_median) else mean
    options = _dimension(x, dim), "omitnan"
    return centre(np.abs(minus(x, centre(x, *options))), *options)


def range_(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``range``, which skips NaN."""
    array, axis = along(numbers(x), dim)
    return minus(*(end.reduce(array, axis, keepdims=True) for end in (np.fmax, np.fmin)))


def histc(x: Any, edges: Any) -> Any:
    """MATLAB's ``histc``, whose last count is of the values that equal the last edge."""
    limits = flat(numbers(edges))
    limits = np.append(limits, limits[-1])
    array, axis = along(numbers(x), None if numbers(x).size != 1 else 2)
    return packed(np.apply_along_axis(lambda own: np.histogram(own, limits)[0], axis, array))


def histcounts(x: Any, edges: Any) -> Any:
    """MATLAB's ``histcounts``, with the edges given."""
    if numbers(edges).size < 2:
        raise unsupported("histcounts", "a number of bins")
    return packed(np.histogram(numbers(x), flat(numbers(edges)))[0])


def mode(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``mode``: the least of the most frequent values, without NaN."""

    def most_frequent(values: Array) -> Array:
        found, counts = np.unique(values[~np.isnan(values)], return_counts=True)
        return found[[counts.argmax()]] if found.size else np.array([np.nan])

    array, axis = along(numbers(x), dim)
    if array.shape == (0, 0):
        return np.nan
    return packed(np.apply_along_axis(most_frequent, axis, array))


def _variables(x: Any, y: Any) -> Array:
    """Return a row for each variable: a matrix's columns, or two arrays."""
    array = numbers(x)
    if y is not None:
        return np.array([flat(array), flat(numbers(y))])
    return flat(array) if is_vector(array) else array.T


def cov(x: Any, y: Any = None) -> Any:
    """MATLAB's ``cov``, of a matrix's columns or of two arrays."""
    if y is not None and numbers(y).size == 1:
        raise unsupported("cov", "a weight")
    return packed(np.cov(_variables(x, y)).T)


def _pvalue(r: Array, count: int) -> Array:
    return special.betainc((count - 2) / 2, 0.5, 1 - r**2)


def corrcoef(x: Any, y: Any = None, *, nargout: int = 1) -> Any:
    """MATLAB's ``corrcoef``, of a matrix's columns or of two arrays, and its p-values."""
    variables = _variables(x, y)
    r = np.atleast_2d(np.corrcoef(variables).T)
    if nargout == 1:
        return packed(r)
    if np.iscomplexobj(r):
        raise unsupported("corrcoef", "p-values of complex numbers")
    return packed(r), packed(np.where(np.eye(len(r)), 1, _pvalue(r, variables.shape[-1])))


def corr(x: Any, *arguments: Any, nargout: int = 1) -> Any:
    """MATLAB's ``corr`` of each pair of columns: Pearson's, with its p-value, or Spearman's."""
    is_paired = bool(arguments) and not isinstance(arguments[0], str)
    left, right = numbers(x), numbers(arguments[0] if is_paired else x)
    words = [str(word).lower() for word in arguments[is_paired:]]
    if len(left) != len(right) or np.iscomplexobj(left) or np.iscomplexobj(right):
        raise InputError("corr needs real arrays with the same number of rows.")
    if words == ["type", "spearman"] and nargout == 1:
        left, right = stats.rankdata(left, axis=0), stats.rankdata(right, axis=0)
    elif words not in ([], ["type", "pearson"]):
        raise unsupported("corr", f"{' '.join(words)} with {nargout} outputs")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        r = np.corrcoef(left.T, right.T)[: left.shape[1], left.shape[1] :]
    if nargout == 1:
        return packed(r)
    if not is_paired:
        raise unsupported("corr", "p-values of one matrix")
    return packed(r), packed(_pvalue(r, len(left)))


def movmean(x: Any, window: Any, dim: Any = None) -> Any:
    """MATLAB's ``movmean``, whose window shrinks at the ends."""
    array, axis = along(numbers(x), dim)
    if numbers(window).size == 2:
        before, after = map(whole, flat(numbers(window)))
    else:
        before, after = whole(window) // 2, (whole(window) - 1) // 2
    taps, count = np.ones(before + after + 1), array.shape[axis]

    def summed(values: Array) -> Array:
        return np.convolve(values, taps)[after : after + count]

    return packed(
        np.apply_along_axis(lambda own: summed(own) / summed(np.ones(count)), axis, array)
    )


def accumarray(
    groups: Any, values: Any, size: Any = None, function: Callable[..., Any] | None = None
) -> Any:
    """MATLAB's ``accumarray``: the sum, or a function's number, for each in the column `groups`."""
    array = numbers(groups)
    if array.shape[1:] != (1,) or (array % 1 != 0).any():
        raise unsupported("accumarray", "anything but a column of whole numbers")
    members, weights = (
        flat(array).astype(int) - 1,
        np.broadcast_to(flat(numbers(values)), array.size),
    )
    found = np.bincount(members, weights)
    for member in np.unique(members):
        if function:
            found[member] = numbers(function(packed(weights[members == member, None]))).item()
    if size is not None and numbers(size).size:
        length, *others = map(whole, flat(numbers(size)))
        if others != [1] or length < found.size:
            raise InputError(f"accumarray's size must be [n 1], with n at least {found.size}.")
        found = np.pad(found, (0, length - found.size))
    return packed(found[:, None])


def polyfit(x: Any, y: Any, degree: Any) -> Any:
    """MATLAB's ``polyfit``."""
    return packed(np.polyfit(flat(numbers(x)), flat(numbers(y)), whole(degree)))


def polyval(coefficients: Any, x: Any) -> Any:
    """MATLAB's ``polyval``."""
    return packed(np.polyval(flat(numbers(coefficients)), numbers(x)))


def interp1(x: Any, values: Any, wanted: Any, method: str = "linear") -> Any:
    """MATLAB's ``interp1``. Outside `x`, 'linear' gives NaN; 'spline' and 'pchip' go on."""
    known, table, at = flat(numbers(x)), numbers(values), numbers(wanted)
    order = np.argsort(known)
    if not isinstance(method, str) or (not is_vector(table) and not is_vector(at)):
        raise unsupported("interp1", "these arguments")
    rows = flat(table)[:, None] if is_vector(table) else table
    if len(rows) != known.size:
        raise InputError(f"interp1 has {known.size} points but {len(rows)} values.")
    curve = {
        "linear": lambda *given: interpolate.interp1d(*given, axis=0, bounds_error=False),
        "spline": interpolate.CubicSpline,
        "pchip": interpolate.PchipInterpolator,
    }[method.lower()](known[order], rows[order])
    found = curve(flat(at))
    return packed(found.reshape(at.shape, order="F") if is_vector(table) else found)


def dsearchn(points: Any, wanted: Any) -> Any:
    """MATLAB's ``dsearchn``: for each row of `wanted` the nearest row of `points`, from 1."""
    known, rows = numbers(points), numbers(wanted)
    if known.shape[1:] != rows.shape[1:]:
        raise InputError("dsearchn needs arrays with the same number of columns.")
    nearest = [((known - row) ** 2).sum(1).argmin() for row in rows]
    return packed(np.array(nearest)[:, None] + 1)
