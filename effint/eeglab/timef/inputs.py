"""Signals in MATLAB's layouts, checked and turned into (trials, samples)."""

import numpy as np

from effint._support.numbers import FloatArray
from effint.eeglab.options import matrix
from effint.eeglab.timef.axes import Epoch
from effint.eeglab.timef.options import warn
from effint.errors import InputError

_SHORTEST_SPAN_MS = 30  # below this, EEGLAB too suspects limits in seconds
_FAR_TOO_SHORT = 100  # times; limits in seconds are a thousand times too short


def read_conditions(name: str, data: object, epoch: Epoch) -> list[FloatArray]:
    """The trials of one condition, or of each of a list of two."""
    if isinstance(data, np.ndarray) and data.dtype == object:
        data = list(data.ravel())
    if isinstance(data, list | tuple) and data:
        if len(data) == 2 and not np.isscalar(data[0]):
            return [_trials(name, part, epoch.samples) for part in data]
        if isinstance(data[0], np.ndarray) and data[0].ndim > 1:
            raise InputError(
                f"{name!r} is a list of {len(data)} conditions; give one array, or two."
            )
    return [_trials(name, data, epoch.samples)]


def _trials(name: str, data: object, frames: int) -> FloatArray:
    given = matrix(name, data)
    values = given.squeeze()
    if values.ndim == 1 and values.size and values.size % frames == 0:
        values = values.reshape(-1, frames).T
    if values.ndim != 2 or len(values) != frames or not values.size or frames < 2:
        raise InputError(
            f"{name!r} has the shape {given.shape}, and 'frames' is {frames}. Give one channel or "
            "component as (frames, trials), or its trials end to end."
        )
    trials = np.ascontiguousarray(values.T)
    check_finite(name, trials)
    return trials


def check_finite(name: str, trials: FloatArray) -> None:
    """Refuse (trials, samples) with NaN or Inf."""
    if len(broken := np.flatnonzero(~np.isfinite(trials).all(axis=1))):
        raise InputError(
            f"{name!r} has NaN or Inf in {len(broken)} of {len(trials)} trials, first in trial "
            f"{broken[0] + 1}, which would spoil the means over trials. Leave those trials out."
        )


def check_units(epoch: Epoch) -> None:
    """Warn of 'tlimits' that seem to be in seconds."""
    span, duration = epoch.tlimits[1] - epoch.tlimits[0], 1000 * epoch.samples / epoch.srate
    if span < min(_SHORTEST_SPAN_MS, duration / _FAR_TOO_SHORT):
        warn(
            f"'tlimits' spans {span:g} ms, but {epoch.samples} samples at {epoch.srate:g} Hz last "
            f"{duration:g} ms. Give 'tlimits' in milliseconds, not seconds."
        )
