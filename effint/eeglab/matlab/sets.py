"""Finding, sorting and comparing: numbers, or cells of texts."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from effint.eeglab.matlab.arrays import along
from effint.eeglab.matlab.indexing import index
from effint.eeglab.matlab.structs import each, fieldnames
from effint.eeglab.matlab.values import (
    Array,
    as_array,
    flat,
    is_cell,
    is_row,
    is_struct,
    numbers,
    packed,
    unsupported,
    whole,
)
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import cell_array


def find(x: Any, count: Any = None, direction: str = "first", *, nargout: int = 1) -> Any:
    """MATLAB's ``find``: positions from 1, or rows and columns."""
    array = as_array(x) if as_array(x).dtype == bool else numbers(x)
    if direction not in ("first", "last"):
        raise unsupported("find", direction)
    found = np.flatnonzero(flat(array))
    if count is not None:
        found = found[: whole(count)] if direction == "first" else found[-whole(count) :]
    shape = (1, -1) if is_row(array) else (-1, 1)
    if array.shape in ((0, 0), (1, 1)) and not found.size:
        shape = (0, 0)
    if nargout == 1:
        return packed(found.reshape(shape) + 1)
    places = np.divmod(found, max(len(array), 1))[::-1]
    return tuple(packed(place.reshape(shape) + 1) for place in places)


def sort(x: Any, *options: Any, nargout: int = 1) -> Any:
    """MATLAB's ``sort``, which keeps the order of equal elements."""
    words = [option.lower() for option in options if isinstance(option, str)]
    if words not in ([], ["ascend"], ["descend"]) or np.iscomplexobj(as_array(x)):
        raise unsupported("sort", words or "complex numbers")
    dim = next((option for option in options if not isinstance(option, str)), None)
    array, axis = along(_members(x) if is_cell(x) else as_array(x), dim)
    if words == ["descend"]:
        backwards = np.argsort(np.flip(array, axis), axis, kind="stable")
        order = array.shape[axis] - 1 - np.flip(backwards, axis)
    else:
        order = np.argsort(array, axis, kind="stable")
    result = packed(np.take_along_axis(array, order, axis))
    return result if nargout == 1 else (result, packed(order + 1))


def sortrows(x: Any, columns: Any = None, *, nargout: int = 1) -> Any:
    """MATLAB's ``sortrows``, for numbers. A negative column sorts downwards."""
    if is_cell(x) or isinstance(x, str):
        raise unsupported("sortrows", "cells or text")
    array = numbers(x)
    chosen = range(1, array.shape[1] + 1) if columns is None else flat(numbers(columns))
    order = np.arange(len(array))
    for column in map(whole, reversed(list(chosen))):
        keys = index(array[order], ":", abs(column))
        _, moved = sort(keys, "descend" if column < 0 else "ascend", nargout=2)
        order = order[flat(numbers(moved)).astype(int) - 1]
    return packed(array[order]) if nargout == 1 else (packed(array[order]), _numbered(order))


def _members(x: Any, as_cell: bool = False) -> Array:
    if as_cell and isinstance(x, str):
        return cell_array([x])
    array = as_array(x)
    if (as_cell or array.dtype.kind == "O") and not all(isinstance(one, str) for one in array.flat):
        raise InputError("A cell can only be sorted or compared if all is text.")
    return array.astype(object) if as_cell else array


def _pair(a: Any, b: Any) -> tuple[Array, Array]:
    if is_cell(a) or is_cell(b):
        return _members(a, True), _members(b, True)
    if isinstance(a, str) and isinstance(b, str):
        return as_array(a), as_array(b)
    return numbers(a), numbers(b)


def _firsts(array: Array) -> dict[Any, int]:
    """Return the first position of each value. Every NaN is a value of its own."""
    firsts: dict[Any, int] = {}
    for position, value in enumerate(flat(array).tolist()):
        firsts.setdefault(value, position)
    return firsts


def _distinct(name: str, array: Array, order: str) -> Array:
    """Return the position of each value's first appearance, sorted by value unless 'stable'."""
    if order not in ("sorted", "stable"):
        raise unsupported(name, order)
    positions = np.array(list(_firsts(array).values()), int)
    if order == "stable":
        return positions
    return positions[np.argsort(flat(array)[positions], kind="stable")]


def _oriented(values: Array, as_row: bool) -> Any:
    return packed(values if as_row else values[:, None])


def _numbered(positions: Iterable[int]) -> Any:
    return _oriented(np.array(list(positions), float) + 1, False)


def _rows(x: Any) -> Array:
    """Return a column with each row as one value, which sorts as ``sortrows`` does."""
    if np.isnan(array := numbers(x)).any():
        raise unsupported("'rows'", "NaN")
    return cell_array(map(tuple, array.tolist())).T


def unique(x: Any, *options: str, nargout: int = 1) -> Any:
    """MATLAB's ``unique``, sorted or 'stable', of elements or 'rows'."""
    array = _rows(x) if "rows" in options else _members(x)
    order = " ".join(word for word in options if word != "rows") or "sorted"
    positions = _distinct("unique", array, order)
    if "rows" in options:
        values = packed(as_array(x)[positions])
    else:
        values = _oriented(flat(array)[positions], is_row(array))
    if nargout == 1:
        return values if array.shape != (0, 0) else x
    rank = {position: k for k, position in enumerate(positions)}
    firsts = _firsts(array)
    inverse = (rank[firsts.get(value, k)] for k, value in enumerate(flat(array).tolist()))
    return (values, _numbered(positions), _numbered(inverse))[:nargout]


def _located(a: Array, b: Array) -> Array:
    """Return for each element of `a` its first position in `b`, from 1, or 0."""
    firsts = _firsts(b)
    found = [firsts.get(value, -1) + 1 for value in flat(a).tolist()]
    return np.array(found, int).reshape(a.shape, order="F")


def ismember(a: Any, b: Any, flag: str | None = None, *, nargout: int = 1) -> Any:
    """MATLAB's ``ismember``, of elements or 'rows'."""
    if flag not in (None, "rows"):
        raise unsupported("ismember", flag)
    found = _located(_rows(a), _rows(b)) if flag else _located(*_pair(a, b))
    return packed(found > 0) if nargout == 1 else (packed(found > 0), packed(found))


def setdiff(a: Any, b: Any, order: str = "sorted", *, nargout: int = 1) -> Any:
    """MATLAB's ``setdiff``."""
    left, right = _pair(a, b)
    positions = _distinct("setdiff", left, order)
    positions = positions[flat(_located(left, right))[positions] == 0]
    values = _oriented(flat(left)[positions], is_row(left) and (left.size > 1 or is_row(right)))
    return values if nargout == 1 else (values, _numbered(positions))


def intersect(a: Any, b: Any, order: str = "sorted", *, nargout: int = 1) -> Any:
    """MATLAB's ``intersect``."""
    left, right = _pair(a, b)
    positions, found = _distinct("intersect", left, order), flat(_located(left, right))
    positions = positions[found[positions] > 0]
    values = _oriented(flat(left)[positions], is_row(left) and is_row(right))
    if nargout == 1:
        return values
    return (values, _numbered(positions), _numbered(found[positions] - 1))[:nargout]


def union(a: Any, b: Any, order: str = "sorted") -> Any:
    """MATLAB's ``union``."""
    arrays = _pair(a, b)
    both = np.concatenate([flat(array) for array in arrays])
    as_row = all(is_row(array) or array.shape == (0, 0) for array in arrays)
    return _oriented(both[_distinct("union", both, order)], as_row)


def setxor(a: Any, b: Any) -> Any:
    """MATLAB's ``setxor``."""
    values = as_array(union(a, b))
    is_shared = np.logical_and(*(_located(values, one) for one in _pair(a, b)))
    return _oriented(values[~is_shared], is_row(values))


def issorted(x: Any) -> bool:
    """MATLAB's ``issorted``, for rising order."""
    array, axis = along(_members(x), None)
    return bool((np.diff(np.argsort(array, axis, kind="stable"), axis=axis) > 0).all())


def isequal(a: Any, b: Any, *others: Any) -> bool:
    """MATLAB's ``isequal``."""
    if others:
        return all(isequal(a, other) for other in (b, *others))
    left, right = as_array(a), as_array(b)
    if left.shape != right.shape or is_cell(a) != is_cell(b):
        return False
    if is_cell(a):
        return all(map(isequal, flat(left), flat(right)))
    with_fields = [is_struct(x) or isinstance(x, Dataset) for x in (a, b)]
    if not any(with_fields):
        return bool((numbers(left) == numbers(right)).all())
    if not all(with_fields):
        return False
    names = set(as_array(fieldnames(a)).flat)
    return names == set(as_array(fieldnames(b)).flat) and all(
        isequal(each(a, name), each(b, name)) for name in names
    )
