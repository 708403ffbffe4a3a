"""MATLAB values held exactly ("raw"), and their conversion to and from plain Python.

=========================  ==========================================================
MATLAB                     raw value
=========================  ==========================================================
real 1 x 1 double          ``float``
other numbers, logicals    ``ndarray`` of that class, with two or more dimensions
1 x N char, and ``''``     ``str``
other char arrays          `Chars`
cell array                 ``ndarray`` of objects, with two or more dimensions
struct array               `Struct`
sparse matrix              `Sparse`
object, function handle    `Opaque`
=========================  ==========================================================
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matlab_bridge.matfile.limits import check_depth

__all__ = ["Chars", "Opaque", "Sparse", "Struct", "struct_array", "to_matlab", "to_python"]

Shape = tuple[int, ...]


@dataclass(eq=False)
class Struct:
    """A struct array: one dict of raw values for each element, in MATLAB's (column) order."""

    names: list[str]
    records: list[dict[str, Any]]
    shape: Shape
    class_name: str = ""  # set for objects of classes written without classdef

    def add_field(self, name: str) -> None:
        """Give every element the field, as ``[]``, unless it is there."""
        if name not in self.names:
            self.names.append(name)
            for record in self.records:
                record.setdefault(name, empty())

    def remove_field(self, name: str) -> None:
        """Take the field from every element."""
        self.names.remove(name)
        for record in self.records:
            del record[name]


@dataclass(eq=False)
class Chars:
    """A char array that no ``str`` describes, such as 1 x 0 or a matrix, as UTF-16 code units."""

    codes: NDArray[np.uint16]

    def rows(self) -> list[str]:
        """Return the text of each row."""
        if not self.codes.size:
            return []
        return [decode_text(row) for row in self.codes.reshape(len(self.codes), -1, order="F")]


@dataclass(eq=False)
class Sparse:
    """A sparse matrix in compressed columns, with the names that scipy.sparse uses."""

    data: NDArray[np.number]
    indices: NDArray[np.int64]
    indptr: NDArray[np.int64]
    shape: Shape


@dataclass(eq=False)
class Opaque:
    """An object (string, table, datetime ...) or function handle: carried, never interpreted."""

    class_name: str
    content: Any
    system: str = "MCOS"  # "" for a function handle


@dataclass(eq=False)
class Unread:
    """Stands for samples that were skipped because only the header was asked for."""

    shape: Shape


class Unset(np.ndarray):
    """The ``[]`` in a cell that was never filled. MATLAB's object store tells the two apart."""


class View:
    """Base of the live views, which convert as the raw value that they show."""

    __slots__ = ()

    def _unwrap(self) -> Any:
        raise NotImplementedError


def raw_of(shown: View) -> Any:
    """Return the raw value behind a view: the stored one, not a copy."""
    return shown._unwrap()  # noqa: SLF001 (a public name would hide a MATLAB field)


def empty() -> NDArray[np.float64]:
    """Return MATLAB's ``[]``."""
    return np.empty((0, 0))


def unset() -> NDArray[np.float64]:
    """Return an `Unset`."""
    return Unset((0, 0))


def encode_text(text: str) -> NDArray[np.uint16]:
    """Return text as MATLAB holds it: UTF-16 code units."""
    return np.frombuffer(text.encode("utf-16-le", "surrogatepass"), "<u2")


def decode_text(codes: NDArray[np.number]) -> str:
    """Return the text of UTF-16 code units."""
    return codes.astype("<u2").tobytes().decode("utf-16-le", "surrogatepass")


def char_value(codes: NDArray[np.number]) -> str | Chars:
    """Return the raw value of a char array."""
    if codes.shape == (0, 0) or (codes.size and codes.shape == (1, codes.size)):
        return decode_text(codes)
    return Chars(codes.astype(np.uint16))


def cell_array(items: Iterable[Any], shape: Shape | None = None) -> NDArray[np.object_]:
    """Return a cell array of raw values given in column order; a row unless `shape` is given."""
    flat = np.fromiter(items, dtype=object)
    return flat.reshape(shape or (1, flat.size), order="F")


def is_cell(raw: Any) -> bool:
    """Tell whether a raw value is a cell array."""
    return isinstance(raw, np.ndarray) and raw.dtype.kind == "O"


def is_numeric(raw: Any) -> bool:
    """Tell whether a raw value is a full array of real numbers or logicals."""
    return isinstance(raw, float) or (isinstance(raw, np.ndarray) and raw.dtype.kind in "fiub")


def is_empty(raw: Any) -> bool:
    """Tell whether a raw value is missing (None) or has no elements."""
    if isinstance(raw, str):
        return not raw
    return raw is None or 0 in getattr(raw.codes if isinstance(raw, Chars) else raw, "shape", ())


def as_number(raw: Any) -> float:
    """Return the one number in a raw value, or NaN."""
    if isinstance(raw, float | int | np.number):
        return float(raw)
    if isinstance(raw, np.ndarray) and raw.size == 1:
        return as_number(raw.item())
    return np.nan


def as_text(raw: Any) -> str:
    """Return a raw value as a label: numbers as text (1.0 gives "1"), empties as ""."""
    if isinstance(raw, str):
        return raw
    if isinstance(raw, Chars):
        return "\n".join(row.rstrip() for row in raw.rows())
    if isinstance(raw, float | int):
        return str(int(raw)) if float(raw).is_integer() else repr(float(raw))
    if isinstance(raw, np.ndarray):
        return " ".join(map(as_text, raw.ravel(order="F").tolist()))
    return ""


def records_of(raw: Any) -> list[dict[str, Any]]:
    """Return the elements of a struct array, and none for anything else, such as ``[]``."""
    return raw.records if isinstance(raw, Struct) else []


def first_record(raw: Any) -> dict[str, Any]:
    """Return the fields of a struct such as ``EEG.etc``, and none for anything else."""
    return next(iter(records_of(raw)), {})


def set_fields(parent: dict[str, Any], name: str, values: Mapping[str, Any]) -> None:
    """Put raw values into the struct ``parent[name]``, which is made if there is none."""
    if not records_of(parent.get(name)):
        parent[name] = Struct([], [{}], (1, 1))
    for key, raw in values.items():
        parent[name].add_field(key)
        parent[name].records[0][key] = raw


def struct_array(items: Iterable[Mapping[str, Any]], names: Sequence[str] = ()) -> Struct:
    """Return a 1 x N struct array.

    Parameters
    ----------
    items
        One mapping of plain Python values for each element. A field that it lacks is ``[]``.
    names
        Fields to put first, which an array without elements has too.
    """
    rows = list(items)
    fields = list(dict.fromkeys([*names, *(name for row in rows for name in row)]))
    records = [{name: to_matlab(row.get(name)) for name in fields} for row in rows]
    return Struct(fields, records, (1, len(records)) if records else (0, 0))


def to_matlab(value: Any, *, keep_class: bool = False) -> Any:
    """Return the raw value for a plain Python one.

    A dict becomes a 1 x 1 struct; a list, tuple or object array a cell array; None ``[]``; a
    1-D array a row. Numbers become double, unless `keep_class` spares numpy's; bools logical.
    """
    return _to_matlab(value, keep_class, 0)


def _to_matlab(value: Any, keep_class: bool, depth: int) -> Any:
    if type(value) in (float, str) or isinstance(value, Struct | Chars | Sparse | Opaque):
        return value
    if type(value) is int:
        return float(value)
    check_depth(depth)
    if value is None:
        return empty()
    if isinstance(value, np.float64):
        return float(value)
    if isinstance(value, Unset):
        return value
    if isinstance(value, View):
        return copy_tree(raw_of(value))
    if isinstance(value, str | PathLike):
        return str(fspath(value))
    if isinstance(value, Mapping):
        record = {key: _to_matlab(item, keep_class, depth + 1) for key, item in value.items()}
        return Struct(list(record), [record], (1, 1))
    if isinstance(value, list | tuple):
        items = (_to_matlab(item, keep_class, depth + 1) for item in value)
        return cell_array(items, None if value else (0, 0))
    if hasattr(value, "tocsc"):
        matrix = value.tocsc().sorted_indices()
        data = matrix.data if matrix.dtype.kind == "b" else matrix.data * np.float64(1)
        return Sparse(data, matrix.indices, matrix.indptr, matrix.shape)
    return _array_to_matlab(value, keep_class, depth)


def _array_to_matlab(value: Any, keep_class: bool, depth: int) -> Any:
    array = np.atleast_2d(np.asarray(value))
    while array.ndim > 2 and array.shape[-1] == 1:  # MATLAB has no trailing axes of length one
        array = array[..., 0]
    kind = array.dtype.kind
    if kind == "U" or (kind == "O" and np.ndim(value) > 0):
        items = array.ravel(order="F").tolist()
        return cell_array((_to_matlab(item, keep_class, depth + 1) for item in items), array.shape)
    if kind not in "fiubc" and array.dtype.names != ("real", "imag"):
        raise TypeError(f"MATLAB has nothing like a {type(value).__name__} ({array.dtype})")
    if kind in "fiuc" and not (keep_class and isinstance(value, np.ndarray | np.generic)):
        array = array.astype(complex if kind == "c" else float)
    return array.item() if array.shape == (1, 1) and array.dtype == float else array


def to_python(raw: Any) -> Any:
    """Return a plain Python copy of a raw value, or of a view.

    A 1 x 1 struct becomes a dict, and any other a list of dicts. A row cell, or ``{}``, becomes
    a list, and any other cell an object array. One number becomes a Python number; arrays keep
    their two or more dimensions. A char matrix becomes a list of its rows.
    """
    if isinstance(raw, View):
        raw = raw_of(raw)
    if isinstance(raw, Struct):
        records = [{name: to_python(record[name]) for name in raw.names} for record in raw.records]
        return records[0] if len(records) == 1 else records
    if isinstance(raw, Chars):
        return raw.rows() or ""
    if not isinstance(raw, np.ndarray):
        return raw
    if not is_cell(raw):
        return raw.item() if raw.size == 1 else np.array(raw)
    cell = map_cell(to_python, raw)
    return list(cell.flat) if raw.shape in ((0, 0), (1, raw.size)) else cell


def map_cell(function: Callable[[Any], Any], cell: NDArray[np.object_]) -> NDArray[np.object_]:
    """Return a cell array of the same shape, with `function` applied to each value."""
    return cell_array(map(function, cell.ravel(order="F")), cell.shape)


def copy_tree(raw: Any) -> Any:
    """Return a copy of a raw value that shares nothing editable with it."""
    if isinstance(raw, Struct):
        records = [{name: copy_tree(item) for name, item in row.items()} for row in raw.records]
        return Struct(list(raw.names), records, raw.shape, raw.class_name)
    if isinstance(raw, np.ndarray):
        return map_cell(copy_tree, raw) if is_cell(raw) else raw.copy(order="K")
    return raw
