"""MATLAB's subscripts: from 1, in column order, and growing what they are assigned to."""

from math import prod
from typing import Any

import numpy as np

from effint._support.numbers import IntArray
from effint.eeglab.matlab.values import (
    Array,
    as_array,
    copy,
    flat,
    is_cell,
    is_datasets,
    is_row,
    is_struct,
    is_vector,
    numbers,
    packed,
    padded,
)
from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import Shape, Struct, cell_array, empty, raw_of
from matlab_bridge.matfile.views import StructView


def index(x: Any, *subscripts: Any) -> Any:
    """Return MATLAB's ``x(subscripts)``.

    Parameters
    ----------
    x
        Numbers, text, a cell or a struct array. A 1-D array is a row.
    *subscripts
        Each is numbers from 1, a logical mask, or ``":"``. The last one runs over all the
        remaining dimensions, in column order.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> x = np.array([[1.0, 2.0], [3.0, 4.0]])
    >>> ml.index(x, 2, ":"), float(ml.index(x, 2))
    (array([3., 4.]), 3.0)
    """
    position = single_position(subscripts)
    if isinstance(x, StructView) and 0 <= position < len(x):
        return x[position]
    chosen = _select(as_array(x), subscripts)
    if chosen.size == 1 and is_datasets(x):
        return chosen.item()
    # One element may be chosen twice, and each must then be free to change.
    return packed(copy(chosen) if chosen.dtype.kind == "O" and chosen.size > 1 else chosen, x)


def items(cell: Any, *subscripts: Any) -> list[Any]:
    """Return the values of MATLAB's ``cell{subscripts}``, as a list.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.items(["Fz", "Cz", "Pz"], [1, 3])
    ['Fz', 'Pz']
    """
    if not is_cell(cell):
        raise InputError("Braces need a cell array.")
    return list(flat(_select(as_array(cell), subscripts)))


def item(cell: Any, *subscripts: Any) -> Any:
    """Return MATLAB's ``cell{subscripts}``, which must be one value.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.item(["Fz", "Cz", "Pz"], 2)
    'Cz'
    """
    position = single_position(subscripts)
    if isinstance(cell, list) and 0 <= position < len(cell):
        return cell[position]
    found = items(cell, *subscripts)
    if len(found) != 1:
        raise InputError(f"One value is needed here, but the braces give {len(found)}.")
    return found[0]


def assign(x: Any, *subscripts: Any, value: Any) -> Any:
    """Do MATLAB's ``x(subscripts) = value``, and return `x`, which may have changed in place.

    `x` grows as needed, and None stands for a variable that does not exist yet.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.assign(None, 3, value=7)
    array([0., 0., 7.])
    """
    if isinstance(value, Dataset) and isinstance(x, list):
        value = [value]
    target, source, like = _compatible(x, value)
    if len(subscripts) == 1:
        positions = flat(_positions(subscripts[0], target.size))
        target = _grown(target, _linear_shape(target, _reach(positions)), like)
        key: Any = np.unravel_index(positions, target.shape, order="F") if positions.size else None
        shape: Shape = (positions.size,)
        source = flat(source)
    else:
        target, key, shape = _make_room(target, subscripts, source, like)
    if source.size != 1 and _long_axes(source.shape) != _long_axes(shape):
        if not source.size and not prod(shape):
            return packed(target, like)
        raise InputError(f"{source.size} values of shape {source.shape} do not fit in {shape}.")
    if prod(shape):
        fitted = np.broadcast_to(flat(source), shape) if source.size == 1 else source
        fitted = fitted.reshape(shape, order="F")
        block = target if len(subscripts) == 1 else padded(target, len(subscripts))
        block[key] = copy(fitted) if fitted.dtype.kind == "O" else fitted
    original = as_array(x).shape if x is not None else ()
    if len(original) > len(subscripts) > 1:
        target = target.reshape(original, order="F")
    return packed(target, like)


def remove(x: Any, *subscripts: Any) -> Any:
    """Return `x` as MATLAB's ``x(subscripts) = []`` leaves it.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.remove(np.array([5.0, 6.0, 7.0]), 2)
    array([5., 7.])
    """
    array = as_array(x)
    if len(subscripts) == 1:
        if _is_colon(subscripts[0]):
            return packed(np.empty((0, 0), array.dtype), x)
        gone = _within(subscripts[0], array.size)
        if not gone.size:
            return x
        kept = np.delete(flat(array), flat(gone))
        is_column = array.ndim == 2 and array.shape[1] == 1 and len(array) > 1
        return packed(kept[:, None] if is_column else kept, x)
    array = _folded(array, len(subscripts))
    chosen = [np.unique(_within(*pair)) for pair in zip(subscripts, array.shape, strict=True)]
    named = [axis for axis, subscript in enumerate(subscripts) if not _is_colon(subscript)]
    partial = [axis for axis in named if len(chosen[axis]) < array.shape[axis]]
    if len(partial) > 1:
        raise InputError("To remove elements, all subscripts but one must be colons.")
    axis = (partial or named or [0])[0]
    return packed(np.delete(array, chosen[axis], axis), x)


def end(x: Any, position: int, count: int) -> int:
    """Return what ``end`` is in subscript number `position`, from 1, of `count` subscripts.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.end(np.zeros((2, 3, 4)), 2, 2)
    12
    """
    shape = ((0, 0) if x is None else as_array(x).shape) + (1,) * count
    return shape[position - 1] if position < count else prod(shape[position - 1 :])


def single_position(subscripts: Any) -> int:
    """Return the position, from 0, if the subscripts are one whole number; else -1."""
    if len(subscripts) != 1 or isinstance(subscripts[0], bool):
        return -1
    only = subscripts[0]
    return int(only) - 1 if isinstance(only, int | float) and only % 1 == 0 else -1


def _is_colon(subscript: Any) -> bool:
    return isinstance(subscript, str) and subscript == ":"


def _positions(subscript: Any, extent: int) -> IntArray:
    """Return a subscript as positions from 0, in the shape that it gives to the result."""
    if _is_colon(subscript):
        return np.arange(extent)[:, None]
    array = as_array(np.array(subscript) if isinstance(subscript, list) else subscript)
    if array.dtype.kind == "b":
        found = np.flatnonzero(flat(array))
        if array.size <= 1 and not found.size:
            return found.reshape(0, 0)
        return found[None] if is_row(array) else found[:, None]
    array = numbers(array)
    wrong = array[~np.isfinite(array) | (array < 1) | (array != np.floor(array))]
    if wrong.size:
        raise InputError(f"A subscript is {wrong[0]:g}; it must be a whole number from 1.")
    return array.astype(np.int64) - 1


def _reach(positions: IntArray) -> int:
    return int(positions.max(initial=-1)) + 1


def _within(subscript: Any, extent: int) -> IntArray:
    positions = _positions(subscript, extent)
    if _reach(positions) > extent:
        raise InputError(f"A subscript is {_reach(positions)}, but there are only {extent}.")
    return positions


def _folded(array: Array, count: int) -> Array:
    """Give an array one axis for each subscript."""
    if count >= array.ndim:
        return padded(array, count)
    return array.reshape((*array.shape[: count - 1], prod(array.shape[count - 1 :])), order="F")


def _key(axes: list[IntArray]) -> Any:
    """Return numpy's key for all combinations of the positions: slices if it can, for speed."""
    if all(axis.size and (np.diff(axis) == 1).all() for axis in axes):
        return tuple(slice(axis[0], axis[-1] + 1) for axis in axes)
    return np.ix_(*axes)


def _select(array: Array, subscripts: tuple[Any, ...]) -> Array:
    if not subscripts:
        return array
    if len(subscripts) > 1:
        array = _folded(array, len(subscripts))
        axes = [flat(_within(*pair)) for pair in zip(subscripts, array.shape, strict=True)]
        return np.array(array[_key(axes)], order="F")
    if _is_colon(subscripts[0]):
        return array.flatten(order="F")[:, None]
    positions = _within(subscripts[0], array.size)
    shape = positions.shape
    if is_vector(positions) and len(_long_axes(array.shape)) == 1:
        shape = tuple(1 if length == 1 else positions.size for length in array.shape)
    if not positions.size:
        return np.empty(shape, array.dtype)
    chosen = array[np.unravel_index(flat(positions), array.shape, order="F")]
    return chosen.reshape(shape, order="F")


def _long_axes(shape: Shape) -> list[int]:
    return [length for length in shape if length != 1]


def _compatible(x: Any, value: Any) -> tuple[Array, Array, Any]:
    """Return the target and the source as arrays of one class, and a value of that class."""
    source = as_array(value)
    if x is None or (not is_struct(x) and not is_cell(x) and as_array(x).shape == (0, 0)):
        adopts = x is None or source.dtype.kind in "OU"
        return (
            np.empty((0, 0), source.dtype if adopts else np.result_type(source, float)),
            source,
            value,
        )
    target = as_array(x)
    if is_struct(x) and is_struct(value):
        if set(raw_of(x).names) != set(raw_of(value).names):
            if target.size or raw_of(x).names:
                raise InputError("A struct can only be assigned to one with the same fields.")
            return target, source, value
    elif is_struct(x) or is_struct(value) or is_cell(x) != is_cell(value):
        raise InputError("The value is not of the array's class: numbers, a cell or a struct.")
    if target.dtype.kind == "U" and source.dtype.kind != "U":
        raise NotImplementedError("effint cannot assign numbers to elements of a text.")
    if target.dtype.kind in "bf" and source.dtype.kind != "b":
        source = numbers(source)
        if target.dtype.kind == "b" and (np.iscomplexobj(source) or np.isnan(source).any()):
            raise InputError("NaN and complex numbers cannot be assigned to logicals.")
        if source.dtype.kind == "c":
            target = target.astype(np.result_type(target, source))
    return target if target.flags.writeable else target.copy(), source, x


def _linear_shape(target: Array, reach: int) -> Shape:
    if reach <= target.size:
        return target.shape
    if target.ndim == 2 and len(target) <= 1:
        return (1, reach)
    if target.ndim == 2 and target.shape[1] == 1:
        return (reach, 1)
    raise InputError(f"One subscript, {reach}, cannot grow an array of shape {target.shape}.")


def _make_room(
    target: Array, subscripts: tuple[Any, ...], source: Array, like: Any
) -> tuple[Array, Any, Shape]:
    """Return the target with an axis for each subscript, the key, and the shape that it picks."""
    can_grow, is_new = len(subscripts) >= target.ndim, not any(target.shape)
    target = _folded(target, len(subscripts))
    axes = [flat(_positions(*pair)) for pair in zip(subscripts, target.shape, strict=True)]
    if is_new:  # the colons take their lengths from the value
        free = [k for k, axis in enumerate(axes) if _is_colon(subscripts[k]) or len(axis) != 1]
        lengths = source.shape if len(free) >= source.ndim else _long_axes(source.shape)
        for k, length in zip(free, [*lengths, *[1] * len(free)], strict=False):
            if _is_colon(subscripts[k]):
                axes[k] = np.arange(length)
    needed = tuple(max(_reach(axis), now) for axis, now in zip(axes, target.shape, strict=True))
    if needed != target.shape and not can_grow:
        raise InputError("An array cannot grow through fewer subscripts than it has dimensions.")
    return _grown(target, needed, like), _key(axes), tuple(map(len, axes))


def _grown(target: Array, shape: Shape, like: Any) -> Array:
    if shape == target.shape:
        return target
    if target.dtype.kind == "O":
        blank = dict.fromkeys(raw_of(like).names, empty()) if is_struct(like) else empty()
        grown = cell_array((copy(blank) for _ in range(prod(shape))), shape)
    else:
        grown = np.zeros(shape, target.dtype, order="F")
    if target.size:
        grown[tuple(map(slice, target.shape))] = target
    return grown


def blank_struct() -> StructView:
    """Return a 0 x 0 struct array without fields."""
    return StructView(Struct([], [], (0, 0)))
