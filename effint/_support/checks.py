"""Checks of users' arguments. Each returns the value in one plain form, or says what is wrong."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from effint.errors import InputError


def one_of(name: str, value: object, allowed: Sequence[str]) -> str:
    """One of several words."""
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(allowed)}.")
    return value


def finite(name: str, value: object) -> float:
    """One finite number."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not abs(float(value)) < 1e12:
        raise InputError(f"{name} is {value!r}; it must be a finite number.")
    return float(value)


def positive(name: str, value: object) -> float:
    """One number above zero."""
    if (number := finite(name, value)) <= 0:
        raise InputError(f"{name} is {number:g}; it must be above 0.")
    return number


def whole(name: str, value: object, lowest: int = 1) -> int:
    """One whole number."""
    if (number := finite(name, value)) < lowest or not number.is_integer():
        raise InputError(f"{name} is {number:g}; it must be a whole number from {lowest}.")
    return int(number)


def as_list(value: object) -> list[Any]:
    """The plain Python items of a sequence, an array or a single value."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist()
    items = list(value) if isinstance(value, list | tuple | set | range) else [value]
    return [item.item() if isinstance(item, np.generic) else item for item in items]


def numbers(name: str, value: object) -> tuple[float, ...]:
    """One or more finite numbers."""
    if not (items := as_list(value)):
        raise InputError(f"{name} is empty; give one or more numbers.")
    return tuple(finite(name, item) for item in items)


def span(name: str, value: object, unit: str = "s") -> tuple[float, float]:
    """A start and a later end."""
    ends = numbers(name, value)
    if len(ends) != 2 or ends[0] >= ends[1]:
        shown = ", ".join(f"{end:g}" for end in ends)
        raise InputError(f"{name} is ({shown}) {unit}; it must be two numbers, the lower first.")
    return ends[0], ends[1]


def real_array(name: str, value: object, *axes: str) -> np.ndarray:
    """Real numbers with the named axes, not copied. Masked values become NaN."""
    layout = f"({', '.join(axes)}{',' * (len(axes) == 1)})"
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; give an array {layout}.") from None
    if len(axes) == 1 and array.ndim == 2 and 1 in array.shape:  # MATLAB's rows and columns
        array = array.ravel()
    if array.dtype.kind not in "fiu" or array.ndim != len(axes) or not array.size:
        raise InputError(
            f"{name} must hold real numbers with the shape {layout}, "
            f"but it holds {array.dtype} with the shape {array.shape}."
        )
    return array
