"""Distributions and t-tests of MATLAB's Statistics Toolbox."""

from typing import Any

import numpy as np
from scipy import special

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.operators import elementwise, minus, plus, rdivide, times
from effint.eeglab.matlab.reductions import mean, var
from effint.eeglab.matlab.structs import struct
from effint.eeglab.matlab.values import Array, flat, is_vector, numbers, packed, unsupported

_TEST_DEFAULTS = {"alpha": 0.05, "tail": "both", "dim": None}  # MATLAB's


def normcdf(x: Any, centre: Any = 0, spread: Any = 1) -> Any:
    """MATLAB's ``normcdf``."""
    return packed(special.ndtr(rdivide(minus(x, centre), spread)))


def norminv(p: Any, centre: Any = 0, spread: Any = 1) -> Any:
    """MATLAB's ``norminv``."""
    return plus(times(special.ndtri(numbers(p)), spread), centre)


def tcdf(t: Any, freedom: Any) -> Any:
    """MATLAB's ``tcdf``."""
    return elementwise(special.stdtr, freedom, t)


def tinv(p: Any, freedom: Any) -> Any:
    """MATLAB's ``tinv``."""
    return elementwise(special.stdtrit, freedom, p)


def _options(name: str, pairs: tuple[Any, ...], defaults: dict[str, Any]) -> dict[str, Any]:
    names = [str(one).lower() for one in pairs[::2]]
    for unknown in [one for one in names if one not in defaults] + names[len(pairs) // 2 :]:
        raise unsupported(name, unknown)
    values = [one.lower() if isinstance(one, str) else one for one in pairs[1::2]]
    return defaults | dict(zip(names, values, strict=True))


def _moments(x: Any, dim: int) -> tuple[Array, Array, Array]:
    """Return the count, mean and variance of the values that are not NaN."""
    array = numbers(x).astype(float)
    count = (~np.isnan(along(array, dim)[0])).sum(dim - 1, keepdims=True)
    found = count, mean(array, dim, "omitnan"), var(array, 0, dim, "omitnan")
    return numbers(found[0]), numbers(found[1]), numbers(found[2])


def ttest(x: Any, *arguments: Any, nargout: int = 1) -> Any:
    """MATLAB's ``[h, p, ci, stats] = ttest(x, mean_or_y)``, with 'Alpha', 'Tail' and 'Dim'."""
    has_other = bool(arguments) and not isinstance(arguments[0], str)
    other = arguments[0] if has_other and numbers(arguments[0]).size else 0.0
    options = _options("ttest", arguments[has_other:], _TEST_DEFAULTS)
    if numbers(other).size > 1:
        if numbers(other).shape != numbers(x).shape:
            raise unsupported("ttest", "pairs of arrays that differ in size")
        x, other = minus(x, other), 0.0
    dim = along(numbers(x), options["dim"])[1] + 1
    count, centre, variance = _moments(x, dim)
    with np.errstate(all="ignore"):
        error = np.sqrt(variance / count)
        found = _decided(centre, other, error, count - 1, np.sqrt(variance), dim, options)
    return found[0] if nargout == 1 else found[:nargout]


def ttest2(x: Any, y: Any, *pairs: Any, nargout: int = 1) -> Any:
    """MATLAB's ``[h, p, ci, stats] = ttest2(x, y)``, with `ttest`'s options and 'Vartype'."""
    options = _options("ttest2", pairs, _TEST_DEFAULTS | {"vartype": "equal"})
    if options["vartype"] not in ("equal", "unequal"):
        raise unsupported("ttest2", options["vartype"])
    x, y = numbers(x), numbers(y)
    if is_vector(x) and is_vector(y) and options["dim"] is None:
        y = flat(y)[None] if len(x) == 1 else flat(y)[:, None]
    dim = along(x, options["dim"])[1] + 1
    (n, first, a), (m, second, b) = _moments(x, dim), _moments(y, dim)
    with np.errstate(all="ignore"):
        if options["vartype"] == "equal":
            freedom = n + m - 2
            spread = np.sqrt(((n - 1) * a + (m - 1) * b) / freedom)
            error = spread * np.sqrt(1 / n + 1 / m)
        else:  # Welch's test
            error, spread = np.sqrt(a / n + b / m), np.sqrt(_joined(a, b, dim))
            freedom = error**4 / ((a / n) ** 2 / (n - 1) + (b / m) ** 2 / (m - 1))
        found = _decided(first - second, 0.0, error, freedom, spread, dim, options)
    return found[0] if nargout == 1 else found[:nargout]


def _joined(first: Array, second: Array, dim: int) -> Array:
    return np.concatenate([along(one, dim)[0] for one in (first, second)], dim - 1)


def _decided(
    estimate: Array,
    null: Any,
    error: Array,
    freedom: Array,
    spread: Array,
    dim: int,
    options: dict[str, Any],
) -> tuple[Any, ...]:
    """Return a t-test's four outputs."""
    alpha, tail, t = options["alpha"], options["tail"], (estimate - null) / error
    if tail not in ("both", "left", "right"):
        raise unsupported("t-test", tail)
    sides = 1 + (tail == "both")
    p = sides * special.stdtr(freedom, {"both": -np.abs(t), "left": t, "right": -t}[tail])
    reach = special.stdtrit(freedom, 1 - alpha / sides) * error
    low = estimate - (np.inf if tail == "left" else reach)
    high = estimate + (np.inf if tail == "right" else reach)
    stats = struct("tstat", packed(t), "df", packed(freedom), "sd", packed(spread))
    rejected = np.where(np.isnan(p), np.nan, p <= alpha)
    return packed(rejected), packed(p), packed(_joined(low, high, dim)), stats
