"""Reads the arguments that point into a dataset: numbers from 1, labels, types and structs."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from effint._support.numbers import IntArray
from effint.eeglab import options as read
from effint.errors import EffintWarning, InputError
from matlab_bridge import Dataset
from matlab_bridge.dataset.events import Record
from matlab_bridge.matfile.values import View, records_of, struct_array, to_matlab, to_python

_RANGE = re.compile(r"(\d{1,9})(?::(\d{1,9}))?(?::(\d{1,9}))?")
# Longer ranges in text are slips, and are refused before they are built.
_LONGEST_RANGE = 10**6
_LABEL_PREFIX = re.compile("EEG[- ]?|(BrainVision )?RDA_")
# With this many labels such as EEG001, EEGLAB leaves them all alone.
_MANY_NUMBERED = 30


def warn(message: str) -> None:
    """Tell the user what EEGLAB would print, or pass over."""
    warnings.warn(message, EffintWarning, stacklevel=4)


def items(value: object) -> list[Any]:
    """Return the plain Python items of a list, a cell, an array or a scalar, nested or not."""
    if isinstance(value, View):
        value = to_python(value)
    if isinstance(value, np.ndarray):
        value = value.ravel(order="F").tolist()
    if isinstance(value, list | tuple | range):
        return [item for part in value for item in items(part)]
    return [] if value is None else [value.item() if isinstance(value, np.generic) else value]


def numbers_in(text: str) -> list[int] | None:
    """Read text such as ``'[1:4 7]'``, as EEGLAB's dialogs write it; None if it is not that."""
    numbers: list[int] = []
    for word in re.sub(r"[\[\],]", " ", text).split():
        if not (match := _RANGE.fullmatch(word)):
            return None
        parts = [int(part) for part in match.groups() if part]
        step = parts[1] if len(parts) == 3 else 1
        if not step or parts[-1] - parts[0] > _LONGEST_RANGE:
            return None
        numbers += range(parts[0], parts[-1] + 1, step)
    return numbers


def indices(name: str, value: object, count: int, what: str) -> IntArray:
    """Read numbers from 1, or a logical mask, and return numbers from 0."""
    if isinstance(value, str) and (written := numbers_in(value)) is not None:
        value = written
    given = items(value)
    if len(given) == count and all(isinstance(item, bool) for item in given):
        return np.flatnonzero(given)
    numbers = read.vector(name, given)
    wrong = numbers[(numbers < 1) | (numbers > count) | (numbers % 1 != 0)]
    if wrong.size:
        raise InputError(f"{name!r} holds {wrong[0]:g}, but the {what} count from 1 to {count}.")
    return numbers.astype(np.int64) - 1


def eeglab_labels(labels: Sequence[str]) -> list[str]:
    """Return labels as EEGLAB shows them, which is without a prefix such as 'EEG '."""
    bare = [_LABEL_PREFIX.sub("", label) or label for label in labels]
    numbered = sum(label.strip().isdigit() for label in bare)
    return list(labels) if numbered >= _MANY_NUMBERED else bare


def channels(
    name: str, value: object, dataset: Dataset, *, by_type: bool = False, lenient: bool = False
) -> IntArray:
    """Read channels' numbers, labels or types, and return them from 0, sorted.

    With `lenient`, a name that the dataset lacks gives a warning and no error.
    """
    texts = dataset.channel_types if by_type else dataset.channel_labels
    known = [text.strip().lower() for text in texts]
    wanted = items(value)
    if isinstance(value, str) and value.strip().lower() not in known:
        wanted = [*(numbers_in(value) or value.split())]
    if not any(isinstance(item, str) for item in wanted):
        return np.unique(indices(name, wanted, dataset.nbchan, "channels"))
    words = {str(item).strip().lower(): item for item in wanted}
    if not by_type:  # a script knows a stored 'EEG Fz' as 'Fz'
        shown = [label.strip().lower() for label in eeglab_labels(texts)]
        absent = words.keys() - set(known)
        known = [bare if bare in absent else own for own, bare in zip(known, shown, strict=True)]
    if missing := [item for word, item in words.items() if word not in known]:
        kind = "type" if by_type else "label"
        message = f"{name!r} holds {', '.join(map(repr, missing))}, and no channel has that {kind}."
        if not lenient:
            raise InputError(f"{message} There are: {', '.join(dict.fromkeys(texts))}.")
        warn(message)
    return np.flatnonzero([word in words for word in known])


def struct_rows(value: object) -> list[Record]:
    """Return copies of the elements of a struct array, such as ``EEG.chanlocs``; else none."""
    if isinstance(value, View | Mapping):
        return records_of(to_matlab(value))
    if isinstance(value, Sequence | np.ndarray) and not isinstance(value, str):
        rows = list(value.ravel(order="F") if isinstance(value, np.ndarray) else value)
        if all(isinstance(row, Mapping) for row in rows):
            return struct_array(rows).records
    return []


def positional_or_named(
    names: Sequence[str], arguments: tuple[Any, ...], keywords: Mapping[str, Any], function: str
) -> dict[str, Any]:
    """Name the values of a function's old, positional form."""
    if len(arguments) > len(names):
        raise InputError(f"{function} takes at most these, in this order: {', '.join(names)}.")
    return dict(zip(names, arguments, strict=False)) | read.gather_options((), keywords)
