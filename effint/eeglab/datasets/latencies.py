"""``eeg_lat2point`` and ``eeg_point2lat``: times in epochs, and samples of the whole data."""

from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, round_half_away
from effint.eeglab import options as read
from effint.eeglab.datasets.arguments import items, warn
from effint.errors import InputError

# EEGLAB rounds times to nine decimals, so that a whole time does not come out a hair off.
_ROUNDING = 1e9


def eeg_lat2point(
    lat_array: Any, epoch_array: Any, srate: Any, timewin: Any, timeunit: Any = 1
) -> Any:
    """Turn times within epochs into samples, from 1, over the epochs end to end.

    As in EEGLAB, a sample past the last of these epochs becomes its last, with a warning.

    Parameters
    ----------
    lat_array : float or array
        Times, in units of `timeunit`.
    epoch_array : int or array
        The epoch, from 1, of all the times or of each.
    srate : float
        In Hz.
    timewin : (2,)
        The first and last time of an epoch, in units of `timeunit`.
    timeunit : float
        In seconds: 1e-3 for milliseconds.

    Returns
    -------
    float or array
        Of the shape of `lat_array`, and not rounded.

    Examples
    --------
    >>> from effint.eeglab import eeg_lat2point
    >>> eeg_lat2point([0, 500], 1, 100, [-1000, 990], 1e-3)
    array([101., 151.])
    """
    unit = 1.0 if read.is_empty(timeunit) else read.positive("timeunit", timeunit)
    times, epochs = _paired(lat_array, epoch_array)
    rate, start, count = _epoch(srate, timewin, unit)
    points = (times * unit - start) * rate + 1 + (epochs - 1) * count
    last = epochs.max(initial=1) * count
    if (points > last).any() and not np.allclose(np.nanmax(points), last, rtol=1 / _ROUNDING):
        warn("eeg_lat2point got times past the epoch's end, and gives its last sample for them.")
    return np.minimum(points, last)[()]


def eeg_point2lat(
    lat_array: Any, epoch_array: Any, srate: Any, timewin: Any, timeunit: Any = 1
) -> Any:
    """Turn samples, from 1, over the epochs end to end into times within their epochs.

    Parameters
    ----------
    lat_array : float or array
        Samples, such as the events' latencies.
    epoch_array : int or array
        The epoch, from 1, of all the samples or of each. Empty for continuous data.
    srate, timewin, timeunit
        As for `eeg_lat2point`.

    Returns
    -------
    float or array
        Of the shape of `lat_array`, in units of `timeunit`.

    Examples
    --------
    >>> from effint.eeglab import eeg_point2lat
    >>> eeg_point2lat([101, 351], [1, 2], 100, [-1000, 990], 1e-3)
    array([  0., 500.])
    """
    unit = read.positive("timeunit", timeunit)
    points, epochs = _paired(lat_array, 1 if read.is_empty(epoch_array) else epoch_array)
    rate, start, count = _epoch(srate, timewin, unit)
    times = ((points - (epochs - 1) * count - 1) / rate + start) / unit
    return (round_half_away(times * _ROUNDING) / _ROUNDING)[()]


def _paired(values: Any, epochs: Any) -> tuple[FloatArray, FloatArray]:
    array = read.vector("lat_array", items(values))
    numbers = read.vector("epoch_array", items(epochs))
    if numbers.size not in (1, array.size):
        raise InputError(f"There are {array.size} latencies but {numbers.size} epochs.")
    shape = values.shape if isinstance(values, np.ndarray) else array.shape
    shape = () if array.size == 1 else shape
    return array.reshape(shape, order="F"), np.resize(numbers, array.size).reshape(shape, order="F")


def _epoch(srate: Any, timewin: Any, unit: float) -> tuple[float, float, float]:
    """Return the rate, and an epoch's start in seconds and its number of samples."""
    rate = read.positive("srate", srate)
    start, stop = (limit * unit for limit in read.limits("timewin", timewin))
    return rate, start, (stop - start) * rate + 1
