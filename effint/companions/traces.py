"""A signal made ready for a detector: checked, its gaps bridged, and at a working rate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import butter, resample_poly, sosfiltfilt

from effint._support import checks as check
from effint._support.numbers import BoolArray, FloatArray
from effint.errors import InputError

_SHORTEST = 1.0  # seconds; about the longest complex or spindle
_FLAT = 0.2  # seconds of one value, which no live lead gives
_LEAST_SOUND = 0.4  # seconds; less gives no background at all
_FILTER_ORDER = 4


class Trace(NamedTuple):
    """Samples without gaps, whether each was really recorded, and their rate."""

    values: FloatArray
    sound: BoolArray
    rate: float

    def band(self, low: float, high: float) -> FloatArray:
        """The samples filtered without delay; an upper edge near the Nyquist frequency is open."""
        edges, kind = ((low, high), "band") if high < 0.45 * self.rate else (low, "high")
        sections = butter(_FILTER_ORDER, edges, kind, fs=self.rate, output="sos")
        padding = min(round(self.rate / low), len(self.values) - 1)
        return sosfiltfilt(sections, self.values, padtype="even", padlen=padding)


def one_signal(name: str, signal: ArrayLike, sfreq: float) -> tuple[FloatArray, float]:
    """Check a signal and its rate."""
    values, sfreq = check.real_array(name, signal, "samples"), check.positive("sfreq", sfreq)
    if len(values) < max(_SHORTEST * sfreq, 2):
        raise InputError(f"The {name} is too short: {len(values) / sfreq:g} s of {_SHORTEST:g} s.")
    return values, sfreq


def working_trace(name: str, signal: ArrayLike, sfreq: float, rate: float) -> Trace:
    """Bridge NaN and flat stretches, and thin the samples to no less than ``rate``."""
    values, sfreq = one_signal(name, signal, sfreq)
    values, down = values.astype(np.float64), max(int(sfreq / rate), 1)
    sound = _sound(values, sfreq)
    if sound.sum() < _LEAST_SOUND * sfreq:
        raise InputError(f"The {name} is flat or all NaN.")
    values -= np.median(values[sound])
    if not sound.all():
        values = np.interp(np.arange(len(values)), np.flatnonzero(sound), values[sound])
    if down > 1:
        values = resample_poly(values, 1, down, padtype="line")
    return Trace(values, sound[::down], sfreq / down)


def has_sound(values: FloatArray, sfreq: float) -> bool:
    """Whether enough of a signal is neither NaN nor flat to make a `working_trace`."""
    return bool(_sound(values, sfreq).sum() >= _LEAST_SOUND * sfreq)


def _sound(values: FloatArray, sfreq: float) -> BoolArray:
    runs = np.cumsum(np.append(True, values[1:] != values[:-1]))
    return np.isfinite(values) & (np.bincount(runs)[runs] < _FLAT * sfreq)
