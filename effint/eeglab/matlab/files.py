"""Paths, folders and files, under MATLAB's names."""

import os
import re
from pathlib import Path
from typing import Any, TextIO

from effint.eeglab.matlab.formats import sprintf
from effint.eeglab.matlab.text import over_cells
from effint.eeglab.matlab.values import numbers, stored, text_of, unsupported
from matlab_bridge import Dataset
from matlab_bridge.matfile import read_mat, write_mat
from matlab_bridge.matfile.values import Struct, struct_array
from matlab_bridge.matfile.views import StructView

_LISTED = ("name", "folder", "bytes", "isdir")
# What MATLAB's exist answers.
_IS_FILE, _IS_FOLDER = 2, 7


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


def load(name: Any) -> StructView:
    """MATLAB's ``s = load(name)``, for a MAT file."""
    variables = dict(read_mat(_mat_file(name)))
    return StructView(Struct(list(variables), [variables], (1, 1)))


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


def dlmwrite(name: Any, matrix: Any, delimiter: Any = ",") -> None:
    """MATLAB's ``dlmwrite``, which keeps five digits."""
    if len(mark := sprintf(delimiter)) != 1:
        raise unsupported("dlmwrite", delimiter)
    _write_rows(name, matrix, mark, "%.5g")


def writematrix(matrix: Any, name: Any) -> None:
    """MATLAB's ``writematrix``, of numbers to a .csv or .txt file."""
    if Path(text_of(name)).suffix.lower() not in (".csv", ".txt", ".dat"):
        raise unsupported("writematrix", name)
    _write_rows(name, matrix, ",", "%.7g" if numbers(matrix).dtype == "float32" else "%.15g")


def _write_rows(name: Any, matrix: Any, delimiter: str, form: str) -> None:
    array = numbers(matrix)
    if isinstance(matrix, str) or array.dtype.kind == "c":
        raise unsupported("writing of a matrix", "text or complex numbers")
    rows = array.reshape(len(array), -1, order="F") if array.size else array[:0]
    lines = (delimiter.join(sprintf(form, value) for value in row) + "\n" for row in rows)
    Path(text_of(name)).expanduser().write_text("".join(lines), "utf-8")
