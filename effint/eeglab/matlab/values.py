"""How MATLAB's values are held in Python, and their one common form: an array of 2+ dimensions.

=======================  ===============================================================
MATLAB                   Python
=======================  ===============================================================
one number, or logical   a number
row of numbers           a 1-D array; other shapes keep their two or more dimensions
row of characters        ``str``
row cell, and ``{}``     ``list``; other shapes are object arrays
struct array             the views that a dataset has, as in ``EEG.event[0].type``
dataset, ``ALLEEG``      ``Dataset``, and a list of them
not yet defined          None
=======================  ===============================================================
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from effint.errors import InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import Chars, Struct, cell_array, map_cell, raw_of
from matlab_bridge.matfile.views import CellView, Record, StructView, view

Array = NDArray[Any]


class _AsAssigned(np.ndarray):
    """Samples that a script gave their shape. Others are cut into epochs when they are read."""


def is_struct(value: Any) -> bool:
    """Whether a value is a struct array other than a dataset."""
    return isinstance(value, StructView | Record)


def is_datasets(value: Any) -> bool:
    """Whether a value is a dataset, or a list of them, which MATLAB holds as a struct array."""
    if isinstance(value, list):
        return bool(value) and all(isinstance(item, Dataset) for item in value)
    return isinstance(value, Dataset)


def is_cell(value: Any) -> bool:
    """Whether a value is a cell array."""
    if isinstance(value, np.ndarray):
        return value.dtype.kind == "O"
    return isinstance(value, list | tuple | CellView)


def as_array(value: Any) -> Array:
    """Return the elements in MATLAB's shape, where possible without a copy.

    Text gives characters, a cell its contents, and a struct array its raw records.
    """
    if isinstance(value, np.ndarray | np.generic | int | float | complex):
        array = np.atleast_2d(value)
        return trimmed(array.astype(float) if array.dtype.kind in "iu" else array)
    if isinstance(value, str):
        return np.array([list(value)], "U1") if value else np.empty((0, 0), "U1")
    if isinstance(value, list | tuple):
        return cell_array(value, None if value else (0, 0))
    if isinstance(value, CellView):
        return cell_array(value, value.shape)
    if is_struct(value):
        struct = raw_of(value)
        return cell_array(struct.records, struct.shape)
    if isinstance(value, Dataset):
        return cell_array([value])
    if value is None:
        raise InputError("A variable is used before it has a value.")
    raise NotImplementedError(f"effint cannot use a {type(value).__name__} as a MATLAB array.")


def numbers(value: Any) -> Array:
    """Return a value as floating-point numbers, as MATLAB's arithmetic sees it."""
    array = as_array(value)
    if array.dtype.kind == "O":
        if isinstance(value, list) and not value:  # as in max(x, [], 2)
            return np.empty((0, 0))
        raise InputError("Numbers are needed here, not a cell or a struct.")
    if array.dtype.kind == "U":
        return array.view(np.uint32).astype(float)
    return array.astype(float) if array.dtype.kind == "b" else array


def whole(value: Any) -> int:
    """Return one whole number, such as a size or a dimension."""
    array = numbers(value)
    if array.size != 1 or array.item() % 1 != 0:
        raise InputError(f"One whole number is needed here, not {value!r}.")
    return int(array.item())


def trimmed(array: Array) -> Array:
    """Drop the trailing axes of length one, which MATLAB does not have."""
    while array.ndim > 2 and array.shape[-1] == 1:
        array = array[..., 0]
    return array


def padded(array: Array, ndim: int) -> Array:
    """Add trailing axes of length one."""
    return array.reshape(array.shape + (1,) * (ndim - array.ndim))


def flat(array: Array) -> Array:
    """Return the elements in MATLAB's order."""
    return array.ravel(order="F")


def is_row(array: Array) -> bool:
    """Whether an array is 1 x N."""
    return array.ndim == 2 and len(array) == 1


def is_vector(array: Array) -> bool:
    """Whether an array is 1 x N or N x 1."""
    return array.ndim == 2 and 1 in array.shape


def packed(array: Any, like: Any = None) -> Any:
    """Undo `as_array`. `like` is the value that the elements came from, if it may be a struct."""
    array = trimmed(np.atleast_2d(array))
    if is_struct(like):
        return StructView(Struct(list(raw_of(like).names), list(flat(array)), array.shape))
    if array.dtype.kind == "U":
        if array.size and not is_row(array):
            raise NotImplementedError("effint has no text of several rows; use a cell of texts.")
        return "".join(array.flat)
    if array.dtype.kind == "O":
        if array.size == 1 and isinstance(like, Dataset):
            return array.item()
        is_list = array.shape == (0, 0) or (is_row(array) and array.size)
        return list(array.flat) if is_list else array
    if array.dtype.kind in "iu":
        array = array.astype(float)
    return array[0, 0] if array.size == 1 else array[0] if is_row(array) else array


def stored(value: Any) -> Any:
    """Return the raw form in which a struct's field holds a value."""
    if is_struct(value):
        return raw_of(value)
    if isinstance(value, str | Dataset):
        return value
    array = as_array(value)
    if array.dtype.kind == "O":
        return map_cell(stored, array)
    return array.item() if array.size == 1 and array.dtype == float else array


def copy(value: Any) -> Any:
    """Return a value that shares nothing with the given one, as MATLAB's ``b = a`` does.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> a = np.zeros(2)
    >>> ml.assign(ml.copy(a), 1, value=5), a
    (array([5., 0.]), array([0., 0.]))
    """
    if isinstance(value, Dataset):
        twin = value.copy()
        if value.has_samples:
            hold_samples(twin, np.array(samples_of(value), order="F"))
        return twin
    if is_struct(value) or isinstance(value, CellView):
        return view(copy(raw_of(value)))
    if isinstance(value, Struct):
        records = [copy(record) for record in value.records]
        return Struct(list(value.names), records, value.shape, value.class_name)
    if isinstance(value, dict):
        return {name: copy(item) for name, item in value.items()}
    if isinstance(value, list):
        return [copy(item) for item in value]
    if isinstance(value, np.ndarray):
        return map_cell(copy, value) if is_cell(value) else np.array(value, order="K")
    return Chars(value.codes.copy()) if isinstance(value, Chars) else value


def samples_of(dataset: Dataset) -> Array:
    """Return ``EEG.data``, also while a script is between changing it and changing its sizes."""
    held = dataset.fields.get("data")
    if isinstance(held, _AsAssigned):
        return np.asarray(held)
    if isinstance(held, np.ndarray) and held.size:
        as_claimed = (dataset.nbchan, dataset.pnts * dataset.trials)
        if held.shape != as_claimed or dataset.trials == 1:
            return held
    return dataset.data if dataset.has_samples else np.empty((0, 0))


def hold_samples(dataset: Dataset, samples: Any) -> None:
    """Set ``EEG.data`` and nothing else, so that `samples_of` gives it back in this shape."""
    is_flat = isinstance(samples, np.ndarray) and samples.ndim == 2 and dataset.trials > 1
    dataset.fields["data"] = samples.view(_AsAssigned) if is_flat else samples


def istrue(condition: Any) -> bool:
    """Tell whether MATLAB's ``if`` would pass: there are elements, and none is zero.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.istrue(np.array([1, 2])), ml.istrue(np.array([1, 0])), ml.istrue(np.array([]))
    (True, False, False)
    """
    array = numbers(condition)
    if np.isnan(array).any():
        raise InputError("NaN is neither true nor false.")
    return bool(array.size and array.all())


def text_of(value: Any) -> str:
    """Return a value that must be text. MATLAB's ``[]`` counts as empty text."""
    if isinstance(value, str):
        return value
    if as_array(value).size:
        raise InputError(f"Text is needed here, not {value!r}.")
    return ""


def unsupported(function: str, what: object) -> NotImplementedError:
    """Return the error for a form of a MATLAB function that is not provided."""
    return NotImplementedError(f"effint's {function} does not support {what!r}.")
