"""What the plotting ``pop_`` functions share: a dataset's signals, and options sent as text."""

import math
from collections.abc import Mapping

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray
from effint.eeglab import options as read
from effint.errors import InputError
from effint.recordings.signals import Signals, choose_channels, choose_components
from matlab_bridge import Dataset

_DIGITS = 5  # that MATLAB's num2str keeps of a number below 10; larger ones keep four decimals
_PRINTED_TOGETHER = 10  # from this length, EEGLAB gives num2str a whole row at once


def is_channels(name: str, value: object) -> bool:
    """Read the flag that is 1 for channels and 0 for components."""
    if (flag := read.number(name, value)) not in (0, 1):
        raise InputError(f"{name!r} is {flag:g}; it must be 1 for channels or 0 for components.")
    return bool(flag)


def pick_signals(dataset: Dataset, channels: bool, name: str, numbers: object) -> Signals:
    """Channels or components by their numbers from 1, or channels by label."""
    choice = tuple(
        item if channels and isinstance(item, str) else read.count(name, item) - 1
        for item in as_list(numbers)
    )
    return (choose_channels if channels else choose_components)(dataset, choice)


def samples_of(dataset: Dataset, signals: Signals) -> FloatArray:
    """The signals in double precision, with the shape (signals, frames, trials)."""
    rows = signals.end_to_end(dataset).read(0, 0, dataset.pnts * dataset.trials - 1)
    return rows.reshape(len(rows), dataset.trials, dataset.pnts).transpose(0, 2, 1)


def one_signal(dataset: Dataset, typeproc: object, num: object) -> FloatArray:
    """One channel or component, with the shape (frames, trials)."""
    if len(as_list(num)) != 1:
        raise InputError(f"'num' holds {len(as_list(num))} signals; give one to a call.")
    signals = pick_signals(dataset, is_channels("typeproc", typeproc), "num", num)
    return samples_of(dataset, signals)[0]


def through_text(given: Mapping[str, object]) -> dict[str, object]:
    """Round options as EEGLAB's ``pop_`` functions do, which print them and evaluate the text."""
    return {name: _as_printed(value) for name, value in given.items()}


def _as_printed(value: object) -> object:
    try:
        numbers = np.asarray(value)
    except ValueError:  # rows of different lengths, which the option's own reader judges
        return value
    if numbers.dtype.kind != "f" or not numbers.size or numbers.ndim > 2:
        return value
    rows = numbers.reshape(1, -1) if numbers.squeeze().ndim < 2 else numbers
    return np.reshape([_printed_row(row.astype(np.float64)) for row in rows], numbers.shape)


def _printed_row(row: FloatArray) -> list[float]:
    sizes = np.maximum(np.abs(np.where(np.isfinite(row), row, 1)), 1)
    if len(row) >= _PRINTED_TOGETHER:
        sizes[:] = sizes.max()
    digits = [_DIGITS + math.floor(math.log10(size)) for size in sizes]
    return [float(f"{number:.{kept}g}") for number, kept in zip(row, digits, strict=True)]
