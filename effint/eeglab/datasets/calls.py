"""What the functions that return a dataset share: copies, lists of datasets, and the history."""

import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from effint.errors import InputError
from effint.recordings.loading import load_recording
from matlab_bridge import Dataset, MatlabFileError
from matlab_bridge.dataset.decomposition import settle_decomposition
from matlab_bridge.matfile.values import View, to_python

Function = TypeVar("Function", bound=Callable[..., Any])
Outputs = TypeVar("Outputs", bound=type)

# A call with more numbers than this, such as a whole recording, is only noted in the history.
_LONGEST_LITERAL = 20_000
# How often EEGLAB's pop_loadset rescales the ICA of a .set that holds its samples.
_LOAD_CHECKS = 2


def stands_for_dataset(outputs: Outputs) -> Outputs:
    """Let a named tuple whose first output is ``EEG`` be used as that dataset."""

    def get(self: Any, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.EEG, name)

    def put(self: Any, name: str, value: object) -> None:
        setattr(self.EEG, name, value)

    for name, method in (("__getattr__", get), ("__setattr__", put)):
        setattr(outputs, name, method)
    return outputs


def is_several(EEG: object) -> bool:
    """Tell a list of datasets, such as ``ALLEEG``, from one dataset."""
    return isinstance(EEG, list | tuple | np.ndarray) and not hasattr(EEG, "_fields")


def as_loaded(EEG: object) -> Dataset:
    """Return a copy that shares the samples, with the ICA scaled as EEGLAB's is after loading."""
    dataset = load_recording(EEG).copy()
    if not dataset.origin.checked and dataset.has_ica:
        with suppress(MatlabFileError):  # an ICA that does not fit is reported where it is used
            one_file = dataset.path and not dataset.origin.two_files
            settle_decomposition(dataset.fields, dataset.nbchan, _LOAD_CHECKS if one_file else 1)
    dataset.origin = replace(dataset.origin, checked=True)
    return dataset


def independent(dataset: Dataset) -> Dataset:
    """Return a copy that can be edited, samples and all, without changing `dataset`."""
    copy = dataset.copy()
    _part(copy, dataset)
    return copy


def _part(result: Dataset, source: Dataset) -> None:
    if not (result.has_samples and source.has_samples):
        return
    stored = [own.fields.get("data") for own in (result, source)]
    new, old = (
        raw if isinstance(raw, np.ndarray) and raw.size else own.samples
        for raw, own in zip(stored, (result, source), strict=True)
    )
    if new is stored[0] and np.may_share_memory(new, old):
        result.fields["data"] = np.array(new, order="F")
    elif new is not stored[0]:
        result.data = np.array(result.data, order="F")


@contextmanager
def as_input_errors() -> Iterator[None]:
    """Report what a dataset cannot do as bad input."""
    try:
        yield
    except MatlabFileError as error:
        raise InputError(f"{error}.") from None


def edits_dataset(function: Function, name: str = "") -> Function:
    """Give `function` a copy of ``EEG`` to edit, and note the call in the result's history.

    The copy shares the input's samples, so the function replaces them and never writes to them.
    A list of datasets gives a list. `name` is EEGLAB's, if the function has another.
    """
    signature, name = inspect.signature(function), name or function.__name__

    @wraps(function)
    def call(EEG: object, *arguments: object, **keywords: object) -> Any:
        if is_several(EEG):
            results = [call(one, *arguments, **keywords) for one in cast(list[object], EEG)]
            return [load_recording(result) for result in results]
        try:
            bound = signature.bind(EEG, *arguments, **keywords)
        except TypeError as error:
            raise InputError(f"effint's {name}: {error}.") from None
        source = load_recording(EEG)
        with as_input_errors():
            outputs = function(as_loaded(source), *arguments, **keywords)
        result = load_recording(outputs)
        _part(result, source)
        if keywords:
            bound.apply_defaults()
        named = (item for pair in bound.kwargs.items() for item in pair)
        note_call(result, name, "EEG", *bound.args[1:], *named)
        return outputs

    return cast(Function, call)


def note_call(dataset: Dataset, function: str, inputs: str, *arguments: object) -> None:
    """Add a call to the history. `inputs` is the text of its leading variables, if any."""
    dataset.fields["saved"] = "no"
    dataset.origin = replace(dataset.origin, edited=True)
    try:
        written = ", ".join(filter(None, [inputs, *map(as_matlab, arguments)]))
        dataset.add_history(f"EEG = {function}({written});")
    except OverflowError:
        dataset.add_history(f"% {function} was called with data too long to be written here")


def as_matlab(value: object) -> str:
    """Write a value as MATLAB would read it."""
    if isinstance(value, View):
        value = to_python(value)
    if isinstance(value, str | os.PathLike):
        pieces = re.split(r"[\r\n]", os.fspath(value))
        quoted = " 10 ".join("'" + piece.replace("'", "''") + "'" for piece in pieces)
        return f"[{quoted}]" if len(pieces) > 1 else quoted
    if value is None:
        return "[]"
    if isinstance(value, Mapping):
        value = [value]
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        return "{" + " ".join(map(as_matlab, value.ravel(order="F").tolist())) + "}"
    if isinstance(value, list | tuple) and value:
        if all(isinstance(row, Mapping) for row in value):
            columns = (
                f"{as_matlab(name)}, {{{' '.join(as_matlab(row.get(name)) for row in value)}}}"
                for name in value[0]
            )
            return f"struct({', '.join(columns)})"
        if not _is_matrix(value):
            return "{" + " ".join(map(as_matlab, value)) + "}"
    return _as_matrix(np.asarray(value))


def _is_matrix(value: object) -> bool:
    try:
        return np.asarray(value).dtype.kind in "biuf"
    except ValueError:
        return False


def _as_matrix(array: np.ndarray) -> str:
    if array.size > _LONGEST_LITERAL or array.ndim > 2 or array.dtype.kind not in "biuf":
        raise OverflowError
    rows = np.atleast_2d(array.astype(float))
    if rows.size > 3 and len(rows) == 1 and (np.diff(rows) == 1).all():
        return f"[{rows[0, 0]:.15g}:{rows[0, -1]:.15g}]"
    text = "; ".join(" ".join(repr(x).removesuffix(".0") for x in row) for row in rows.tolist())
    text = text.replace("nan", "NaN").replace("inf", "Inf")
    if array.dtype.kind == "b" and array.size > 1:
        return f"logical([{text}])"
    return text if array.size == 1 else f"[{text}]"
