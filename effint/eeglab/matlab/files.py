"""Paths, folders and files, under MATLAB's names."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from effint._support.text import read_text
from effint.eeglab.matlab.formats import sprintf
from effint.eeglab.matlab.text import over_cells
from effint.eeglab.matlab.values import numbers, packed, stored, text_of, unsupported, whole
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import Struct, struct_array
from matlab_bridge.matfile.views import StructView

_LISTED = ("name", "folder", "bytes", "isdir")
# What MATLAB's exist answers.
_IS_FILE, _IS_FOLDER = 2, 7
_TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".asc")  # load reads these as numbers in rows
_WRITTEN_DIGITS = 5  # dlmwrite's default


def fullfile(*parts: Any) -> Any:
    """MATLAB's ``fullfile``."""

    def join(*texts: Any) -> str:
        path = "/".join(filter(None, map(text_of, texts))).replace(os.sep, "/")
        return re.sub(r"(?<=.)//+", "/", path).replace("/", os.sep)

    return over_cells(join, *parts)


def fileparts(path: Any, *, nargout: int = 1) -> Any:
    """MATLAB's ``fileparts``: the folder, the name and the extension."""
    folder, file = os.path.split(text_of(path))
    name, dot, extension = file.rpartition(".")
    parts = (folder, name, dot + extension) if dot else (folder, file, "")
    return parts[:nargout] if nargout > 1 else folder


def dir(pattern: Any = ".") -> StructView:
    """MATLAB's ``dir``, with `name`, `folder`, `bytes` and `isdir`, sorted by name.

    As in MATLAB, a folder's listing starts with ``.`` and ``..``.
    """
    path = Path(text_of(pattern)).expanduser().absolute()
    path = path / "*" if path.is_dir() else path
    # Only the star is a wildcard in MATLAB.
    wanted = re.sub(r"[?\[]", r"[\g<0>]", str(path.relative_to(path.anchor)))
    found = [(match.parent, match.name) for match in Path(path.anchor).glob(wanted)]
    if path.name in ("*", "*.*"):
        folders = {folder for folder, _ in found} | (
            {path.parent} if path.parent.is_dir() else set()
        )
        found += [(folder, name) for folder in folders for name in (".", "..")]
    listing = struct_array((_entry(*place) for place in sorted(found)), _LISTED)
    listing.shape = (len(found), 1)
    return StructView(listing)


def _entry(folder: Path, name: str) -> dict[str, Any]:
    path = folder / name
    size = path.stat().st_size if path.is_file() else 0
    return dict(zip(_LISTED, (name, str(folder.resolve()), size, path.is_dir()), strict=True))


def exist(name: Any, kind: str | None = None) -> int:
    """MATLAB's ``exist``, for a file or a folder; there is no search path."""
    if kind is None:
        if text_of(name).isidentifier():
            raise unsupported("exist", f"{name} without 'file', 'dir' or 'var'")
        kind = "file"
    if kind not in ("file", "dir"):
        raise unsupported("exist", kind)
    path = Path(text_of(name)).expanduser()
    if text_of(name) and path.is_dir():
        return _IS_FOLDER
    return _IS_FILE if kind == "file" and path.is_file() else 0


def mkdir(*parts: Any) -> None:
    """MATLAB's ``mkdir``."""
    Path(fullfile(*parts)).expanduser().mkdir(parents=True, exist_ok=True)


def _mat_file(name: Any) -> Path:
    path = Path(text_of(name)).expanduser()
    return path if path.suffix else path.with_suffix(".mat")


def save(name: Any, /, **variables: Any) -> None:
    """MATLAB's ``save``, of the variables that are given by name. It overwrites."""
    write_mat(_mat_file(name), {key: _savable(value) for key, value in variables.items()})


def _savable(value: Any) -> Any:
    if not isinstance(value, Dataset):
        return stored(value)
    record = value.fields | {"data": value.data}
    return Struct(list(record), [record], (1, 1))


def load(name: Any, *names: str) -> Any:
    """MATLAB's ``load``: a struct of a MAT file's variables, or the numbers in a text."""
    if _mat_file(name).suffix.lower() in _TEXT_SUFFIXES and not names:
        lines = [line.partition("%")[0] for line in _lines(name)]
        rows = [_cells(line.replace(",", " ").replace(";", " "), None) for line in lines]
        if len(set(map(len, rows)) - {0}) > 1:
            raise InputError(f"The lines of {name} differ in their count of numbers.")
        return _table(name, list(filter(None, rows)))
    variables = dict(read_mat(_mat_file(name)))
    for absent in (one for one in names if one not in variables):
        raise InputError(f"{name} has no variable {absent!r}.")
    variables = {key: value for key, value in variables.items() if not names or key in names}
    return StructView(Struct(list(variables), [variables], (1, 1)))


def csvread(name: Any, row: Any = 0, column: Any = 0) -> Any:
    """MATLAB's ``csvread``, from a row and column that count from 0. Empty fields are 0."""
    return dlmread(name, ",", row, column)


def dlmread(name: Any, delimiter: Any = "", row: Any = 0, column: Any = 0) -> Any:
    """MATLAB's ``dlmread``. Without a delimiter it is the first line's comma, or else spaces."""
    lines = [line for line in _lines(name)[whole(row) :] if line.strip()]
    mark = sprintf(delimiter) or ("," if "," in "".join(lines[:1]) else None)
    return _table(name, [_cells(line, mark)[whole(column) :] for line in lines])


def _lines(name: Any) -> list[str]:
    return read_text(Path(text_of(name)).expanduser()).splitlines()


def _cells(line: str, mark: str | None) -> list[str]:
    return line.rstrip(" ").removesuffix(mark or "").split(mark)


def _table(name: Any, rows: list[list[str]]) -> Any:
    table = np.zeros((len(rows), max(map(len, rows), default=0)))
    for held, row in zip(table, rows, strict=True):
        try:
            held[: len(row)] = [float(cell.strip() or 0) for cell in row]
        except ValueError as error:
            raise InputError(f"{name} holds more than numbers ({error}).") from None
    return packed(table)


def fopen(name: Any, mode: str) -> TextIO:
    """MATLAB's ``fopen``, to write or append text. A failure is an error, not -1."""
    if mode not in ("w", "wt", "w+", "a", "at", "a+"):
        raise unsupported("fopen", mode)
    path = Path(text_of(name)).expanduser()
    # MATLAB closes files when it ends; a line that is written at once cannot be lost either.
    return path.open("w" if "w" in mode else "a", 1, "utf-8", newline=None if "t" in mode else "")


def fileread(name: Any) -> str:
    """MATLAB's ``fileread``, for UTF-8."""
    return Path(text_of(name)).expanduser().read_bytes().decode()


def csvwrite(name: Any, matrix: Any) -> None:
    """MATLAB's ``csvwrite``, which keeps five digits."""
    dlmwrite(name, matrix)


def dlmwrite(name: Any, matrix: Any, *options: Any) -> None:
    """MATLAB's ``dlmwrite``, with '-append', 'delimiter' and 'precision'."""
    pairs = [one for one in options if one != "-append"]
    appends = len(pairs) < len(options)
    pairs = ["delimiter", *pairs] if len(pairs) == 1 else pairs
    given = {"delimiter": ",", "precision": _WRITTEN_DIGITS}
    if len(pairs) % 2 or not set(names := [str(one).lower() for one in pairs[::2]]) <= set(given):
        raise unsupported("dlmwrite", pairs)
    delimiter, digits = (given | dict(zip(names, pairs[1::2], strict=True))).values()
    if len(mark := sprintf(delimiter)) != 1:
        raise unsupported("dlmwrite", delimiter)
    form = digits if isinstance(digits, str) else f"%.{whole(digits)}g"
    _write_rows(name, matrix, mark, form, appends)


def writematrix(matrix: Any, name: Any) -> None:
    """MATLAB's ``writematrix``, of numbers to a .csv or .txt file."""
    if Path(text_of(name)).suffix.lower() not in (".csv", ".txt", ".dat"):
        raise unsupported("writematrix", name)
    _write_rows(name, matrix, ",", "%.7g" if numbers(matrix).dtype == "float32" else "%.15g")


def _write_rows(name: Any, matrix: Any, delimiter: str, form: str, appends: bool = False) -> None:
    array = numbers(matrix)
    if isinstance(matrix, str) or array.dtype.kind == "c":
        raise unsupported("writing of a matrix", "text or complex numbers")
    rows = array.reshape(len(array), -1, order="F") if array.size else array[:0]
    lines = (delimiter.join(sprintf(form, value) for value in row) + "\n" for row in rows)
    text = "".join(lines)
    with Path(text_of(name)).expanduser().open("a" if appends else "w", encoding="utf-8") as file:
        file.write(text)
