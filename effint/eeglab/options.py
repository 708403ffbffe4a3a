"""Options as MATLAB gives them: name–value pairs, or keywords, checked against a table."""

from collections.abc import Callable, Mapping, Sequence, Sized
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.errors import InputError

Reader = Callable[[str, Any], object]  # takes an option's name and whatever MATLAB value it has
_LONGEST_SHOWN = 60  # characters of a value in a message, so that it fits a line
_LIKENESS = 0.75  # of a mistyped name to an option's: about one letter in four may differ


class Option(NamedTuple):
    """An option's default, and the function that checks a value given for it."""

    default: object
    read: Reader


def gather_options(pairs: Sequence[object], keywords: Mapping[str, object]) -> dict[str, Any]:
    """Merge pairs and keywords under lower-case names. The last of a repeated option wins."""
    for name in pairs[::2]:
        if not isinstance(name, str):
            raise InputError(
                f"Expected an option's name, but found {_brief(name)}. "
                "Options come in pairs, such as 'baseline', 0."
            )
    if len(pairs) % 2:
        raise InputError(f"The option {pairs[-1]!r} has no value. Options come in pairs.")
    given = [*zip(pairs[::2], pairs[1::2], strict=True), *keywords.items()]
    return {str(name).lower(): value for name, value in given}


def read_options(
    function: str, given: Mapping[str, object], table: Mapping[str, Option]
) -> dict[str, Any]:
    """Check the given options, and fill in the default of each that is absent or empty."""
    for name in given:
        if name not in table:
            close = get_close_matches(name, table, n=1, cutoff=_LIKENESS)
            advice = f"Did you mean {close[0]!r}?" if close else f"It has: {', '.join(table)}."
            raise InputError(f"effint's {function} has no option {name!r}. {advice}")
    return {
        name: option.default if is_empty(given.get(name)) else option.read(name, given[name])
        for name, option in table.items()
    }


def is_empty(value: object) -> bool:
    """Whether a value stands for MATLAB's ``[]``."""
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, Sized) and len(value) == 0)


def choice(*allowed: str) -> Callable[[str, object], str]:
    """A reader of one of several words, in any case."""

    def read(name: str, value: object) -> str:
        if not isinstance(value, str) or value.lower() not in allowed:
            words = " or ".join(map(repr, allowed))
            raise InputError(f"{name!r} is {_brief(value)}; it must be {words}.")
        return value.lower()

    return read


def switch(name: str, value: object) -> bool:
    """Read 'on' or 'off', or a Python truth value."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return choice("on", "off")(name, value) == "on"


def flag(name: str, value: object) -> bool:
    """Read 0 or 1, or anything that `switch` reads; 'yes' and 'no' too. Empty is 0."""
    if is_empty(value):
        return False
    if isinstance(value, str):
        return choice("on", "off", "yes", "no")(name, value) in ("on", "yes")
    if (found := number(name, value)) not in (0, 1):
        raise InputError(f"{name!r} is {found:g}; it must be 0 or 1.")
    return bool(found)


def as_given(name: str, value: object) -> object:
    """Leave a value to be read later, when the dataset is at hand."""
    return value


def text(name: str, value: object) -> str:
    """Read a piece of text."""
    if not isinstance(value, str):
        raise InputError(f"{name!r} is {_brief(value)}; it must be text.")
    return value


def matrix(name: str, value: object) -> FloatArray:
    """Read real numbers in any shape, NaN included, as a copy."""
    try:
        numbers = np.asarray(value)
        if numbers.dtype.kind in "biufO":
            return numbers.astype(np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name!r} is {_brief(value)}; it must hold real numbers.")


def vector(name: str, value: object) -> FloatArray:
    """Read finite numbers from a row, a column or a scalar."""
    numbers = matrix(name, value)
    if numbers.squeeze().ndim > 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name!r} is {_brief(value)}; it must be a row of finite numbers.")
    return numbers.ravel()


def number(name: str, value: object) -> float:
    """Read one finite number."""
    numbers = matrix(name, value)
    if numbers.size != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name!r} is {_brief(value)}; it must be one finite number.")
    return float(numbers.item())


def positive(name: str, value: object) -> float:
    """Read one number above zero."""
    found = number(name, value)
    if found <= 0:
        raise InputError(f"{name!r} is {found:g}; it must be above 0.")
    return found


def count(name: str, value: object) -> int:
    """Read a whole number from 1. MATLAB's doubles, such as 200.0, are whole too."""
    found = number(name, value)
    if found < 1 or not found.is_integer():
        raise InputError(f"{name!r} is {found:g}; it must be a whole number from 1.")
    return int(found)


def limits(name: str, value: object) -> tuple[float, float]:
    """Read ``[low high]``."""
    numbers = vector(name, value)
    if len(numbers) != 2 or numbers[0] >= numbers[1]:
        raise InputError(f"{name!r} is {_brief(value)}; it must be two numbers, the lower first.")
    return float(numbers[0]), float(numbers[1])


def _brief(value: object) -> str:
    shown = " ".join(repr(value.tolist() if isinstance(value, np.ndarray) else value).split())
    return shown if len(shown) <= _LONGEST_SHOWN else shown[: _LONGEST_SHOWN - 3] + "..."
