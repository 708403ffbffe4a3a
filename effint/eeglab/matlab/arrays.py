"""Making, measuring, joining and reshaping arrays, under MATLAB's names."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, prod
from typing import Any

import numpy as np

from effint.eeglab.matlab.indexing import index
from effint.eeglab.matlab.values import (
    Array,
    as_array,
    copy,
    flat,
    is_cell,
    is_datasets,
    is_struct,
    numbers,
    packed,
    padded,
    unsupported,
    whole,
)
from effint.errors import InputError
from matlab_bridge.matfile.values import Shape, cell_array, empty, raw_of
from matlab_bridge.matfile.views import StructView

# A range reaches its limit if it misses it by no more than this many roundings, as in MATLAB.
_RANGE_TOLERANCE = 2 * np.finfo(float).eps


def colon(start: Any, *step_and_stop: Any) -> Array:
    """MATLAB's ``start:stop`` or ``start:step:stop``, with `stop` included."""
    limits = [numbers(limit) for limit in (start, *step_and_stop)]
    if not all(limit.size for limit in limits):
        return np.empty(0)
    first, *middle, last = (float(limit.flat[0]) for limit in limits)
    (step,) = middle or [1.0]
    if step == 0 or (last - first) * step < 0:
        return np.empty(0)
    slack = _RANGE_TOLERANCE * max(abs(first), abs(last))
    if first.is_integer() and step.is_integer():
        return first + step * np.arange(floor((last - first) / step) + 1)
    count = floor((last - first) / step + 0.5)
    count -= np.sign(step) * (first + count * step - last) > slack
    reached = first + count * step
    last = last if abs(reached - last) <= slack else reached
    # MATLAB counts from both ends, which decides whether an element equals a typed number.
    steps = np.arange(count + 1)
    values = np.where(2 * steps < count, first + steps * step, last - (count - steps) * step)
    return np.where(2 * steps == count, (first + last) / 2, values)


def linspace(start: Any, stop: Any, count: Any = 100) -> Any:
    """MATLAB's ``linspace``."""
    first, last, points = (numbers(value).item() for value in (start, stop, count))
    return last if floor(points) == 1 else np.linspace(first, last, max(floor(points), 0))


def logspace(start: Any, stop: Any, count: Any = 50) -> Any:
    """MATLAB's ``logspace``, in which a `stop` of pi is the last value itself."""
    return 10 ** linspace(start, np.log10(np.pi) if stop == np.pi else stop, count)


def columns(x: Any) -> Iterator[Any]:
    """Return the values that MATLAB's ``for k = x`` goes through.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> list(ml.columns(np.eye(2)))[1].shape
    (2, 1)
    """
    count = prod(as_array(x).shape[1:]) if as_array(x).size else 0
    return iter([copy(index(x, ":", k + 1)) for k in range(count)])


def size(x: Any, dim: Any = None, *, nargout: int = 1) -> Any:
    """MATLAB's ``size``."""
    shape = _shape(x)
    if dim is not None and numbers(dim).size > 1:
        return np.array([size(x, one) for one in flat(numbers(dim))], float)
    if dim is not None:
        if whole(dim) < 1:
            raise InputError("Dimensions count from 1.")
        return shape[whole(dim) - 1] if whole(dim) <= len(shape) else 1
    if nargout == 1:
        return np.array(shape, float)
    shape += (1,) * nargout
    return (*shape[: nargout - 1], prod(shape[nargout - 1 :]))


def _shape(x: Any) -> Shape:
    return raw_of(x).shape if isinstance(x, StructView) else as_array(x).shape


def numel(x: Any) -> int:
    """MATLAB's ``numel``."""
    return prod(_shape(x))


def length(x: Any) -> int:
    """MATLAB's ``length``: the longest dimension, or 0 if there are no elements."""
    return max(_shape(x)) if numel(x) else 0


def ndims(x: Any) -> int:
    """MATLAB's ``ndims``."""
    return len(_shape(x))


def isempty(x: Any) -> bool:
    """MATLAB's ``isempty``."""
    return numel(x) == 0


def isscalar(x: Any) -> bool:
    """MATLAB's ``isscalar``."""
    return numel(x) == 1


def isrow(x: Any) -> bool:
    """MATLAB's ``isrow``."""
    return _shape(x) == (1, numel(x))


def iscolumn(x: Any) -> bool:
    """MATLAB's ``iscolumn``."""
    return _shape(x) == (numel(x), 1)


def isvector(x: Any) -> bool:
    """MATLAB's ``isvector``."""
    return isrow(x) or iscolumn(x)


def ind2sub(sizes: Any, positions: Any, *, nargout: int = 1) -> Any:
    """MATLAB's ``ind2sub``."""
    wanted = _from_zero(positions)
    shape = (*map(whole, flat(numbers(sizes))), *[1] * nargout)
    found = np.unravel_index(flat(wanted), (*shape[: nargout - 1], prod(shape[nargout - 1 :])), "F")
    places = tuple(packed(one.reshape(wanted.shape, order="F") + 1) for one in found)
    return places if nargout > 1 else places[0]


def sub2ind(sizes: Any, *subscripts: Any) -> Any:
    """MATLAB's ``sub2ind``, with a subscript for each dimension."""
    shape = tuple(map(whole, flat(numbers(sizes))))
    return packed(np.ravel_multi_index(tuple(map(_from_zero, subscripts)), shape, order="F") + 1)


def _from_zero(subscript: Any) -> Array:
    if ((array := numbers(subscript)) % 1 != 0).any():
        raise InputError("Subscripts must be whole numbers.")
    return array.astype(int) - 1


def isa(x: Any, name: str) -> bool:
    """MATLAB's ``isa``, which also stands for ``ischar``, ``iscell`` and their kin."""
    if is_struct(x) or is_datasets(x):
        return name == "struct"
    dtype = as_array(x).dtype
    classes = {"O": ["cell"], "U": ["char"], "b": ["logical"]}.get(dtype.kind)
    precision = "single" if dtype in (np.float32, np.complex64) else "double"
    return name in (classes or ["numeric", "float", precision])


def class_(x: Any) -> str:
    """MATLAB's ``class``."""
    classes = ("struct", "cell", "char", "logical", "single", "double")
    return next(name for name in classes if isa(x, name))


def isreal(x: Any) -> bool:
    """MATLAB's ``isreal``."""
    return as_array(x).dtype.kind not in "cO"


def double(x: Any) -> Any:
    """MATLAB's ``double``."""
    array = numbers(x)
    return packed(array.astype(np.result_type(array, float)))


def single(x: Any) -> Any:
    """MATLAB's ``single``."""
    array = numbers(x)
    return packed(array.astype(np.complex64 if array.dtype.kind == "c" else np.float32))


def _dimensions(sizes: tuple[Any, ...]) -> Shape:
    for word in sizes:
        if isinstance(word, str):
            raise unsupported("sizes", word)
    lengths = [max(whole(length), 0) for given in sizes for length in flat(numbers(given))]
    return tuple(lengths * 2 if len(lengths) == 1 else lengths) or (1, 1)


def zeros(*sizes: Any) -> Any:
    """MATLAB's ``zeros``. One size gives a square."""
    return full(0.0, *sizes)


def ones(*sizes: Any) -> Any:
    """MATLAB's ``ones``. One size gives a square."""
    return full(1.0, *sizes)


def full(value: float, *sizes: Any) -> Any:
    """MATLAB's ``nan``, ``inf``, ``true`` and ``false`` with sizes, for that `value`."""
    has_class = bool(sizes) and isinstance(sizes[-1], str) and sizes[-1] in ("single", "double")
    shape = _dimensions(sizes[: len(sizes) - has_class])
    return packed(np.full(shape, value, sizes[-1] if has_class else None, order="F"))


def cell(*sizes: Any) -> Any:
    """MATLAB's ``cell``."""
    shape = _dimensions(sizes or (0,))
    return packed(cell_array((empty() for _ in range(prod(shape))), shape))


def cat(dim: Any, *parts: Any) -> Any:
    """MATLAB's ``cat``."""
    axis = whole(dim) - 1
    like = next((part for part in parts if is_struct(part) or is_datasets(part)), None)
    if any(is_cell(part) and not is_datasets(part) for part in parts):
        like, kept = None, [part for part in parts if is_cell(part) or numel(part)]
        arrays = [as_array(part if is_cell(part) else [part]) for part in kept]
    else:
        arrays = _of_one_class(parts, like)
    # [] joins anything, and so does an empty row or column that would not fit.
    filled = [array for array in arrays if array.size or sum(array.shape) > 1]
    filled = filled or [array for array in arrays if any(array.shape)][:1] or arrays[:1]
    if not filled:
        return empty()
    ndim = max(axis + 1, *(array.ndim for array in filled))
    try:
        joined = np.concatenate([padded(array, ndim) for array in filled], axis)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in filled[:5])
        raise InputError(f"Shapes {shapes} cannot be joined along dimension {axis + 1}.") from None
    return packed(copy(joined) if joined.dtype.kind == "O" else joined, like)


def _of_one_class(parts: tuple[Any, ...], like: Any) -> list[Array]:
    if like is not None:
        kept = [part for part in parts if numel(part) or part is like]
        if is_struct(like) and any(
            not is_struct(part) or set(raw_of(part).names) != set(raw_of(like).names)
            for part in kept
        ):
            raise InputError("A struct can only be joined to structs with the same fields.")
        return [as_array(part) for part in kept]
    arrays = [as_array(part) for part in parts]
    if any(array.dtype.kind == "U" for array in arrays):
        return [numbers(array).astype(np.uint32).view("U1") for array in arrays]
    if any(array.dtype.kind != "b" for array in arrays):
        return [numbers(array) for array in arrays]
    return arrays


def horzcat(*parts: Any) -> Any:
    """MATLAB's ``[a, b]``."""
    return cat(2, *parts)


def vertcat(*parts: Any) -> Any:
    """MATLAB's ``[a; b]``."""
    return cat(1, *parts)


def cell2mat(cells: Any) -> Any:
    """MATLAB's ``cell2mat``, for a cell of two dimensions."""
    if as_array(cells).ndim > 2:
        raise unsupported("cell2mat", "more than two dimensions")
    return vertcat(*(horzcat(*row) for row in as_array(cells)))


def reshape(x: Any, *sizes: Any) -> Any:
    """MATLAB's ``reshape``, in column order; one size may be ``[]``."""
    given = [whole(n) for one in sizes for n in (flat(numbers(one)) if numel(one) else [-1])]
    return packed(as_array(x).reshape(given, order="F"), x)


def squeeze(x: Any) -> Any:
    """MATLAB's ``squeeze``, which leaves a row a row, and makes 1 x 1 x N a column."""
    array = as_array(x)
    return packed(array if array.ndim == 2 else padded(array.squeeze(), 2), x)


def permute(x: Any, order: Any) -> Any:
    """MATLAB's ``permute``."""
    axes = [whole(dim) - 1 for dim in flat(numbers(order))]
    return packed(padded(as_array(x), len(axes)).transpose(axes), x)


def transpose(x: Any) -> Any:
    """MATLAB's ``x.'``."""
    if ndims(x) > 2:
        raise InputError("Only an array of two dimensions can be transposed.")
    return packed(as_array(x).T, x)


def ctranspose(x: Any) -> Any:
    """MATLAB's ``x'``, which also conjugates."""
    return np.conj(transpose(x)) if as_array(x).dtype.kind == "c" else transpose(x)


def repmat(x: Any, *sizes: Any) -> Any:
    """MATLAB's ``repmat``."""
    array, counts = as_array(x), _dimensions(sizes)
    tiled = np.tile(padded(array, len(counts)), counts + (1,) * (array.ndim - len(counts)))
    return packed(copy(tiled) if tiled.dtype.kind == "O" else tiled, x)


def flip(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``flip``."""
    array, axis = along(as_array(x), dim)
    return packed(np.flip(array, axis), x)


def circshift(x: Any, steps: Any, dim: Any = None) -> Any:
    """MATLAB's ``circshift``."""
    shifts = [whole(step) for step in flat(numbers(steps))]
    if len(shifts) > 1:
        return packed(np.roll(padded(as_array(x), len(shifts)), shifts, range(len(shifts))), x)
    array, axis = along(as_array(x), dim)
    return packed(np.roll(array, shifts, axis), x)


def fftshift(x: Any, dim: Any = None) -> Any:
    """MATLAB's ``fftshift``."""
    array, axis = along(as_array(x), dim)
    return packed(np.fft.fftshift(array, None if dim is None else axis), x)


def along(array: Array, dim: Any) -> tuple[Array, int]:
    """Return an array that has dimension `dim`, and its axis: by default the first long one."""
    if dim is None:
        return array, next((axis for axis, length in enumerate(array.shape) if length != 1), 0)
    if whole(dim) < 1:
        raise InputError("Dimensions count from 1.")
    return padded(array, whole(dim)), whole(dim) - 1
