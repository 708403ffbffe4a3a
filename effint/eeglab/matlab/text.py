"""MATLAB's functions on text. Most also take a cell of texts."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from effint.eeglab.matlab.formats import sprintf
from effint.eeglab.matlab.structs import cellfun
from effint.eeglab.matlab.values import (
    as_array,
    flat,
    is_cell,
    istrue,
    numbers,
    packed,
    text_of,
    unsupported,
    whole,
)
from effint.errors import InputError
from matlab_bridge.matfile.values import cell_array

_WHITESPACE = " \t\n\v\f\r"


def over_cells(function: Callable[..., Any], *values: Any, uniform: bool = False) -> Any:
    """Apply a function to the values, or to each element of those that are cells."""
    if not any(map(is_cell, values)):
        return function(*values)
    cells = [as_array(value) if is_cell(value) else cell_array([value]) for value in values]
    if len({cell.shape for cell in cells} - {(1, 1)}) > 1:
        raise InputError("The cells must be of one size.")
    cells = list(np.broadcast_arrays(*cells))
    if uniform and not cells[0].size:
        return packed(np.empty(cells[0].shape, bool))
    return cellfun(function, *cells, "UniformOutput", uniform)


def _compare(a: Any, b: Any, key: Callable[[str], str]) -> Any:
    def same(left: Any, right: Any) -> bool:
        if not isinstance(left, str) or not isinstance(right, str):
            return False
        return key(left) == key(right)

    return over_cells(same, a, b, uniform=True)


def strcmp(a: Any, b: Any) -> Any:
    """MATLAB's ``strcmp``: false for whatever is not text."""
    return _compare(a, b, str)


def strcmpi(a: Any, b: Any) -> Any:
    """MATLAB's ``strcmpi``."""
    return _compare(a, b, str.lower)


def strncmp(a: Any, b: Any, count: Any) -> Any:
    """MATLAB's ``strncmp``."""
    return _compare(a, b, lambda text: text[: whole(count)])


def strncmpi(a: Any, b: Any, count: Any) -> Any:
    """MATLAB's ``strncmpi``."""
    return _compare(a, b, lambda text: text[: whole(count)].lower())


def strmatch(start: Any, texts: Any, flag: Any = None) -> Any:
    """MATLAB's ``strmatch``, in a cell: the texts that start so, or with 'exact' are equal."""
    wanted = char(start)
    listed = [text_of(one) for one in flat(as_array(cellstr(texts)))]
    if flag is None:
        width = max(map(len, listed), default=0)
        found = [one.ljust(width).startswith(wanted) for one in listed]
    else:
        found = [one.rstrip(" ") == wanted.rstrip(" ") for one in listed]
    return packed(np.flatnonzero(found)[:, None] + 1)


def _search(test: Callable[[str, str], bool], text: Any, pattern: Any, options: Any) -> Any:
    if options and (len(options) != 2 or str(options[0]).lower() != "ignorecase"):
        raise unsupported("search of text", options[0])
    key: Callable[[str], str] = str.lower if options and istrue(options[1]) else str
    patterns = [
        key(text_of(one)) for one in (as_array(pattern).flat if is_cell(pattern) else [pattern])
    ]
    return over_cells(
        lambda one: any(test(key(text_of(one)), part) for part in patterns), text, uniform=True
    )


def contains(text: Any, pattern: Any, *options: Any) -> Any:
    """MATLAB's ``contains``."""
    return _search(str.__contains__, text, pattern, options)


def startsWith(text: Any, pattern: Any, *options: Any) -> Any:
    """MATLAB's ``startsWith``."""
    return _search(str.startswith, text, pattern, options)


def endsWith(text: Any, pattern: Any, *options: Any) -> Any:
    """MATLAB's ``endsWith``."""
    return _search(str.endswith, text, pattern, options)


def _starts(text: Any, pattern: str) -> list[int]:
    """Return where a pattern starts, from 0, overlaps included."""
    matches = re.finditer(f"(?={re.escape(pattern)})", text_of(text))
    return [match.start() for match in matches] if pattern else []


def strfind(text: Any, pattern: Any) -> Any:
    """MATLAB's ``strfind``."""

    def positions(one: Any) -> Any:
        found = _starts(one, text_of(pattern))
        return packed(np.array(found) + 1) if found else np.empty((0, 0))

    return over_cells(positions, text)


def strrep(text: Any, old: Any, new: Any) -> Any:
    """MATLAB's ``strrep``, which replaces overlapping matches too."""

    def replace(one: Any, before: Any, after: Any) -> str:
        parts, done = [], 0
        for start in _starts(one, text_of(before)):
            parts += [one[done:start], text_of(after)]
            done = start + len(before)
        return "".join(parts) + text_of(one)[done:]

    return over_cells(replace, text, old, new)


def strcat(*parts: Any) -> Any:
    """MATLAB's ``strcat``, which drops the trailing spaces of texts unless a cell is given."""
    if any(map(is_cell, parts)):
        return over_cells(lambda *texts: "".join(map(text_of, texts)), *parts)
    return "".join(text_of(part).rstrip(_WHITESPACE) for part in parts)


def strsplit(text: Any, delimiter: Any = None, *options: Any) -> list[str]:
    """MATLAB's ``strsplit``, with 'CollapseDelimiters', which is true by default."""
    if options and (len(options) != 2 or str(options[0]).lower() != "collapsedelimiters"):
        raise unsupported("strsplit", options[0])
    given = as_array(delimiter).flat if is_cell(delimiter) else [delimiter]
    marks = list(_WHITESPACE) if delimiter is None else [_unescaped(mark) for mark in given]
    runs = "+" if not options or istrue(options[1]) else ""
    return re.split(f"(?:{'|'.join(map(re.escape, marks))}){runs}", text_of(text))


def strjoin(texts: Any, delimiter: Any = " ") -> str:
    """MATLAB's ``strjoin``."""
    return _unescaped(delimiter).join(map(text_of, flat(as_array(texts))))


def _unescaped(delimiter: Any) -> str:
    return delimiter if delimiter == "\\" else sprintf(text_of(delimiter).replace("%", "%%"))


def strtrim(text: Any) -> Any:
    """MATLAB's ``strtrim``."""
    return over_cells(lambda one: text_of(one).strip(_WHITESPACE), text)


def deblank(text: Any) -> Any:
    """MATLAB's ``deblank``."""
    return over_cells(lambda one: text_of(one).rstrip(_WHITESPACE + "\0"), text)


def erase(text: Any, part: Any) -> Any:
    """MATLAB's ``erase``, for one text to remove."""
    if is_cell(part):
        raise unsupported("erase", "several texts to remove")
    return over_cells(lambda one: text_of(one).replace(text_of(part), ""), text)


def strtok(text: Any, delimiters: Any = _WHITESPACE, *, nargout: int = 1) -> Any:
    """MATLAB's ``strtok``: the first word, and all after it."""
    marks = re.escape(text_of(delimiters))
    word = re.compile(f"[{marks}]*([^{marks}]*)(.*)", re.S)
    first = over_cells(lambda one: word.sub(r"\1", text_of(one), 1), text)
    rest = over_cells(lambda one: word.sub(r"\2", text_of(one), 1), text)
    return first if nargout == 1 else (first, rest)


def cellstr(text: Any) -> Any:
    """MATLAB's ``cellstr``."""
    return text if is_cell(text) else [deblank(text)]


def upper(text: Any) -> Any:
    """MATLAB's ``upper``."""
    return over_cells(lambda one: one.upper() if isinstance(one, str) else one, text)


def lower(text: Any) -> Any:
    """MATLAB's ``lower``."""
    return over_cells(lambda one: one.lower() if isinstance(one, str) else one, text)


def char(x: Any) -> Any:
    """MATLAB's ``char``, where the result is one row."""
    if is_cell(x):
        if as_array(x).size > 1:
            raise unsupported("char", "a cell of several texts")
        return "".join(map(text_of, as_array(x).flat))
    return packed(numbers(x).astype(np.uint32).view("U1"))


def _each_character(test: Callable[[str], bool], x: Any) -> Any:
    array = as_array(x)
    found = [isinstance(x, str) and test(one) for one in flat(array)]
    return packed(np.array(found, bool).reshape(array.shape))


def isspace(x: Any) -> Any:
    """MATLAB's ``isspace``."""
    return _each_character(str.isspace, x)


def isletter(x: Any) -> Any:
    """MATLAB's ``isletter``."""
    return _each_character(str.isalpha, x)
