"""Numbers as text, and text as numbers, by MATLAB's rules."""

import re
import sys
from collections import deque
from math import floor, isfinite, log10
from typing import Any

import numpy as np

from effint.eeglab.matlab.structs import cellfun
from effint.eeglab.matlab.values import (
    as_array,
    flat,
    is_cell,
    is_row,
    numbers,
    packed,
    text_of,
    unsupported,
    whole,
)
from effint.errors import InputError

_CONVERSION = re.compile(r"%([-+ 0#]*)(\d*)(?:\.(\d*))?l?([diufeEgGxXosc])")
_PIECE = re.compile(rf"%%|{_CONVERSION.pattern}|%|\\x[0-9a-fA-F]+|\\[0-7]+|\\.?|[^%\\]+", re.S)
_ESCAPES = dict(zip("abfnrtv\\", "\a\b\f\n\r\t\v\\", strict=True))
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf|nan)", re.I)
# num2str shows four decimals of a number, within the digits that a double has.
_DECIMALS, _MOST_DIGITS = 4, 16
_SPARE_COLUMNS = 7  # by which a field of num2str is wider than its digits


def sprintf(template: Any, *values: Any) -> str:
    """MATLAB's ``sprintf``: arrays are taken apart, and the format repeats until all is used."""
    pieces = [match.group() for match in _PIECE.finditer(text_of(template))]
    waiting: deque[Any] = deque()
    for value in values:
        waiting.extend([value] if isinstance(value, str) else _reals(value) or [""])
    parts: list[str] = []
    while True:
        before = len(parts), len(waiting)
        has_conversion = False
        for piece in pieces:
            if not (conversion := _CONVERSION.fullmatch(piece)):
                parts.append(_literal(piece))
                continue
            if values and not waiting:
                return "".join(parts)
            has_conversion = True
            value = waiting.popleft() if waiting else ""
            if isinstance(value, str) and value and conversion[4] != "s":
                waiting.extendleft(reversed(value[1:]))
                value = float(ord(value[0]))
            parts.append(_convert(value, *conversion.groups()))
        if not waiting or not has_conversion or before == (len(parts), len(waiting)):
            return "".join(parts)


def _reals(value: Any) -> list[float]:
    return list(flat(numbers(value)).real.tolist())


def _literal(piece: str) -> str:
    if piece == "%%":
        return "%"
    if piece[0] not in "%\\":
        return piece
    if piece[1:] in _ESCAPES:
        return _ESCAPES[piece[1:]]
    if len(piece) > 2 or piece[1:].isdigit():
        return chr(int(piece[2:], 16) if piece[1] == "x" else int(piece[1:], 8))
    raise unsupported("sprintf", f"this use of {piece} in a format")


def _convert(value: float | str, flags: str, width: str, precision: str | None, kind: str) -> str:
    digits = "" if precision is None else f".{precision or 0}"
    as_text = f"%{'-' * ('-' in flags)}{width}s"
    if isinstance(value, str):
        value = f"%{digits}s" % value
        return value.rjust(int(width or 0), "0") if flags == "0" else as_text % value
    if not isfinite(value):
        return as_text % (
            "NaN" if value != value else "-Inf" if value < 0 else "+Inf"["+" not in flags :]
        )
    if kind in "sc" and value.is_integer() and 0 <= value <= sys.maxunicode:
        return as_text % chr(int(value))
    if kind in "diuxXo" and value.is_integer() and abs(value) < 2**63:
        return f"%{flags}{width}{digits}{kind}" % int(value)
    return f"%{flags}{width}{digits}{kind if kind in 'feEgG' else 'e'}" % value


def num2str(x: Any, form: Any = None) -> str:
    """MATLAB's ``num2str``, for a real number or a row; `form` is a format or the digits."""
    if isinstance(x, str):
        return x
    array = numbers(x)
    if not array.size:
        return ""
    if not is_row(array) or np.iscomplexobj(array):
        raise unsupported("num2str", "complex numbers or several rows")
    if isinstance(form, str):
        return sprintf(form, array).strip()
    finite = array[np.isfinite(array)]
    largest = float(np.abs(finite).max(initial=0))
    leading = floor(log10(largest)) + 1 if largest else 1
    if form is None and (finite % 1 == 0).all():
        width = max(leading, 3 * (finite.size < array.size)) + 2
        return sprintf(f"%{width}d", array).strip()
    digits = min(max(leading, 1) + _DECIMALS, _MOST_DIGITS) if form is None else whole(form)
    return sprintf(f"%{digits + _SPARE_COLUMNS + bool((array < 0).any())}.{digits}g", array).strip()


def mat2str(x: Any, digits: Any = 15) -> str:
    """MATLAB's ``mat2str``, for real numbers and logicals."""
    array = as_array(x)
    if array.dtype.kind not in "fb" or array.ndim > 2:
        raise unsupported("mat2str", x)
    if not array.size:
        return "zeros({},{})".format(*array.shape)

    def show(value: Any) -> str:
        return str(value).lower() if array.dtype == bool else sprintf(f"%.{whole(digits)}g", value)

    text = ";".join(" ".join(map(show, row)) for row in array)
    return text if array.size == 1 else f"[{text}]"


def str2double(text: Any) -> Any:
    """MATLAB's ``str2double``, for real numbers: NaN where the text holds none."""
    if is_cell(text):
        return cellfun(lambda one: str2double(one if isinstance(one, str) else ""), text)
    word = text.strip().replace(",", "") if isinstance(text, str) else ""
    return np.float64(word.lower().replace("d", "e") if _NUMBER.fullmatch(word) else "nan")


def str2num(text: Any) -> Any:
    """MATLAB's ``str2num``, for a row of plain numbers. Nothing is evaluated."""
    words = text_of(text).strip().removeprefix("[").removesuffix("]").replace(",", " ").split()
    if not all(map(_NUMBER.fullmatch, words)):
        raise unsupported("str2num", text)
    return packed(np.array([str2double(word) for word in words])) if words else np.empty((0, 0))


def fprintf(*arguments: Any) -> None:
    """MATLAB's ``fprintf``, to the screen or to a file from `fopen`."""
    target, *rest = (1, *arguments) if isinstance(arguments[0], str) else arguments
    stream = target if hasattr(target, "write") else {1: sys.stdout, 2: sys.stderr}.get(target)
    if stream is None or not rest:
        raise InputError("fprintf needs a format, after the open file if there is one.")
    stream.write(sprintf(*rest))
