"""Fields of structs and datasets, and functions over the elements of cells."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from effint.eeglab.matlab.indexing import assign, blank_struct, index, item, single_position
from effint.eeglab.matlab.values import (
    as_array,
    copy,
    flat,
    hold_samples,
    is_cell,
    is_datasets,
    is_struct,
    istrue,
    packed,
    samples_of,
    stored,
    text_of,
    unsupported,
)
from effint.errors import EffintWarning, InputError
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import Struct, cell_array, empty, raw_of
from matlab_bridge.matfile.views import StructView, view

# A dataset works these out when a file lacks them or has them wrong.
_DERIVED = ("setname", "nbchan", "pnts", "trials", "srate", "xmin", "xmax")
_SIZES = ("nbchan", "pnts", "trials")


def struct(*pairs: Any) -> Any:
    """MATLAB's ``struct(name, value, ...)``. Values that are cells make a struct array."""
    if len(pairs) == 1 and not as_array(pairs[0]).size:
        return blank_struct()
    given = dict(zip(map(text_of, pairs[::2]), pairs[1::2], strict=True))
    cells = {name: as_array(value) for name, value in given.items() if is_cell(value)}
    shapes = {cell.shape for cell in cells.values()} - {(1, 1)}
    if len(shapes) > 1:
        raise InputError("The cells given to struct differ in size.")
    shape = shapes.pop() if shapes else (1, 1)
    columns = {name: flat(np.broadcast_to(cell, shape)) for name, cell in cells.items()}
    records = [
        {name: copy(stored(columns[name][k] if name in cells else given[name])) for name in given}
        for k in range(int(np.prod(shape)))
    ]
    return StructView(Struct(list(given), records, shape))


def fieldnames(s: Any) -> Any:
    """MATLAB's ``fieldnames``: a column cell."""
    return packed(cell_array(_names(s)).T)


def isfield(s: Any, name: Any) -> Any:
    """MATLAB's ``isfield``, for one name or a cell of names."""
    names = _names(s) if is_struct(s) or is_datasets(s) else []
    if is_cell(name):
        return cellfun(lambda one: one in names, name)
    return name in names


def rmfield(s: Any, names: Any) -> Any:
    """MATLAB's ``rmfield``."""
    s = copy(s)
    for name in flat(as_array(names)) if is_cell(names) else [names]:
        if name not in _names(s):
            raise InputError(f"There is no field {name!r} to remove.")
        if isinstance(s, Dataset):
            del s.fields[name]
        else:
            raw_of(s).remove_field(name)
    return s


def each(s: Any, name: str) -> list[Any]:
    """Return a field of every element of a struct array: MATLAB's ``s.name``, as a list.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.each(ml.struct("type", ["go", "stop"]), "type")
    ['go', 'stop']
    """
    if name not in _names(s):
        raise InputError(f"There is no field {name!r}; the fields are {', '.join(_names(s))}.")
    if is_struct(s):
        return [view(record[name]) for record in raw_of(s).records]
    return [_dataset_field(dataset, name) for dataset in as_array(s).flat]


def getfield(s: Any, *path: Any) -> Any:
    """MATLAB's ``getfield``. The path is as for `setfield`."""
    for step in path:
        if isinstance(step, str):
            found = each(s, step)
            if len(found) != 1:
                raise InputError(f"One value is needed, but {len(found)} elements have {step!r}.")
            s = found[0]
        else:
            s = item(s, *step) if isinstance(step, tuple) else index(s, *step)
    return s


def setfield(s: Any, *path_and_value: Any) -> Any:
    """Assign deep inside a value, making what is missing. It may change in place, and is returned.

    In the path a text is a field, a list holds the subscripts of ``( )``, and a tuple those of
    ``{ }``. The last argument is the value.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> s = ml.setfield(None, "event", [2], "type", "go")  # s.event(2).type = 'go'
    >>> s.event[1].type
    'go'
    """
    step, *rest = path_and_value
    if not rest:
        return step
    if isinstance(step, str):
        return _set_field(s, step, rest)
    if isinstance(step, tuple):
        if isinstance(s, list) and 0 <= (position := single_position(step)) < len(s):
            s[position] = setfield(s[position], *rest)
            return s
        inner = item(s, *step) if len(rest) > 1 and _holds(s, step) else None
        return assign(s, *step, value=[setfield(inner, *rest)])
    if len(rest) == 1:
        return assign(s, *step, value=rest[0])
    if not isinstance(rest[0], str):
        raise unsupported("setfield", "subscripts that follow ( )")
    if not _holds(s, step):
        names = _names(s) if (s is not None and as_array(s).size) or is_struct(s) else []
        blank = StructView(Struct(names, [{name: empty() for name in names}], (1, 1)))
        s = assign(s, *step, value=blank)
    element = index(s, *step)
    if is_struct(s):
        raw_of(s).add_field(rest[0])
    setfield(element, *rest)  # it shares its record with s
    return s


def set_each(s: Any, name: str, values: list[Any], *subscripts: Any) -> Any:
    """Do MATLAB's ``[s(subscripts).name] = values{:}``, and return `s`, which may have changed.

    Examples
    --------
    >>> from effint.eeglab import matlab as ml
    >>> ml.each(ml.set_each(ml.struct("type", ["a", "b"]), "type", ["c"], 2), "type")
    ['a', 'c']
    """
    positions = _chosen(s, subscripts)
    if len(values) < len(positions):
        raise InputError(f"{len(values)} values are too few for {len(positions)} elements.")
    for position, value in zip(positions, copy(values), strict=False):
        s = setfield(s, [position], name, value)
    return s


def deal_each(s: Any, name: str, values: list[Any], *subscripts: Any) -> Any:
    """Do MATLAB's ``[s(subscripts).name] = deal(values{:})``: one value for all, or one each."""
    count = len(_chosen(s, subscripts))
    if len(values) not in (1, count):
        raise InputError(f"deal has {len(values)} values for {count} elements.")
    return set_each(s, name, values * count if len(values) == 1 else values, *subscripts)


def _chosen(s: Any, subscripts: tuple[Any, ...]) -> list[float]:
    """Return the positions, from 1, that subscripts pick; with one, they may lie past the end."""
    shape = as_array(s).shape
    if len(subscripts) == 1 and not isinstance(subscripts[0], str):
        array = np.atleast_2d(subscripts[0])
        return list((np.flatnonzero(flat(array)) + 1 if array.dtype == bool else flat(array)) * 1.0)
    every = np.arange(1.0, np.prod(shape) + 1).reshape(shape, order="F")
    return list(flat(as_array(index(every, *subscripts))))


def _holds(s: Any, subscripts: Any) -> bool:
    if isinstance(s, StructView) and (position := single_position(subscripts)) >= 0:
        return position < len(s)
    try:
        index(s, *subscripts)
    except InputError:
        return False
    return True


def _set_field(s: Any, name: str, rest: list[Any]) -> Any:
    if isinstance(s, Dataset):
        if name in _SIZES and s.has_samples:  # samples in a file are found by these sizes
            hold_samples(s, samples_of(s))
        inner = _dataset_field(s, name) if name in s.fields and len(rest) > 1 else None
        s.fields[name] = stored(setfield(inner, *rest))
        if name == "data":
            hold_samples(s, s.fields[name])
        return s
    if s is None or (not is_struct(s) and not as_array(s).size):
        s = struct()
    if not is_struct(s) or len(raw_of(s).records) != 1:
        raise InputError(f"The field {name!r} can only be set in a single struct.")
    record = raw_of(s).records[0]
    value = stored(setfield(view(record[name]) if name in record else None, *rest))
    raw_of(s).add_field(name)
    record[name] = value
    return s


def _names(s: Any) -> list[str]:
    if is_struct(s):
        return list(raw_of(s).names)
    if is_datasets(s):
        return list(as_array(s).flat[0].fields)
    raise InputError("Only a struct has fields.")


def _dataset_field(dataset: Dataset, name: str) -> Any:
    if name == "data":
        return samples_of(dataset)
    if name in _DERIVED or (not hasattr(Dataset, name) and name not in vars(dataset)):
        return getattr(dataset, name)
    return view(dataset.fields[name])


def cellfun(function: Callable[..., Any], *arguments: Any) -> Any:
    """MATLAB's ``cellfun``, with 'UniformOutput'."""
    cells, uniform = _uniform("cellfun", arguments)
    if not all(map(is_cell, cells)):
        raise InputError("cellfun needs cell arrays.")
    return _apply(function, [as_array(cell) for cell in cells], uniform)


def arrayfun(function: Callable[..., Any], *arguments: Any) -> Any:
    """MATLAB's ``arrayfun``, with 'UniformOutput'."""
    arrays, uniform = _uniform("arrayfun", arguments)
    return _apply(function, [as_array(num2cell(array)) for array in arrays], uniform)


def structfun(function: Callable[..., Any], s: Any, *options: Any) -> Any:
    """MATLAB's ``structfun``: a column, or with 'UniformOutput' false a struct."""
    _, uniform = _uniform("structfun", (s, *options))
    found = _apply(function, [as_array(struct2cell(s))], uniform)
    return found if uniform else cell2struct(found, fieldnames(s))


def struct2cell(s: Any) -> Any:
    """MATLAB's ``struct2cell``, whose first dimension is the fields."""
    values = [
        one for record in zip(*(each(s, n) for n in _names(s)), strict=True) for one in record
    ]
    return packed(cell_array(copy(values), (len(_names(s)), *as_array(s).shape)))


def cell2struct(cells: Any, names: Any, dim: Any = 1) -> Any:
    """MATLAB's ``cell2struct``, for a cell of two dimensions; `dim` is that of the fields."""
    array, listed = as_array(cells), flat(as_array(names if is_cell(names) else [names]))
    if array.ndim > 2 or dim not in (1, 2):
        raise unsupported("cell2struct", "more than two dimensions")
    rows = array if dim == 1 else array.T
    if not is_cell(cells) or len(rows) != len(listed):
        raise InputError(f"cell2struct has {len(listed)} names for {len(rows)} fields.")
    return struct(*(one for pair in zip(listed, rows[..., None], strict=True) for one in pair))


def num2cell(x: Any) -> Any:
    """MATLAB's ``num2cell``."""
    array = as_array(x)
    return packed(cell_array((index(x, k + 1) for k in range(array.size)), array.shape))


def _uniform(function: str, arguments: tuple[Any, ...]) -> tuple[tuple[Any, ...], bool]:
    if len(arguments) < 3 or not isinstance(name := arguments[-2], str):
        return arguments, True
    if len(name) < 2 or not "uniformoutput".startswith(name.lower()):
        raise unsupported(function, name)
    return arguments[:-2], istrue(arguments[-1])


def _apply(function: Callable[..., Any], cells: list[Any], uniform: bool) -> Any:
    results = [function(*values) for values in zip(*map(flat, cells), strict=True)]
    if not uniform:
        return packed(cell_array(results, cells[0].shape))
    elements = [as_array(result) for result in results]
    if any(element.size != 1 or element.dtype.kind == "O" for element in elements):
        raise InputError("Each result must be one number; else give 'UniformOutput', false.")
    return packed(np.array([one.item() for one in elements]).reshape(cells[0].shape, order="F"))


def caught(error: Exception) -> Any:
    """Return what ``catch`` receives, a struct with `message`, after warning of the error.

    A line that was not translated is raised again, since MATLAB would not have failed there.

    Examples
    --------
    >>> import warnings
    >>> from effint.eeglab import matlab as ml
    >>> with warnings.catch_warnings(action="ignore"):
    ...     ml.caught(ValueError("no such file")).message
    'no such file'
    """
    if isinstance(error, NotImplementedError):
        raise error
    warnings.warn(f"The script goes on after an error: {error}", EffintWarning, stacklevel=2)
    return struct("message", str(error))
