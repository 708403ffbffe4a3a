"""Checking an ECG, and filtering it piece by piece across its gaps."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import butter

from effint._support import checks as check
from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.errors import InputError

Lead = NDArray[np.number]  # as the caller has it, since a copy of a day's ECG is large
LOWEST_RATE = 100.0  # a QRS complex of 80 ms then has 8 samples
SHORTEST_SIGNAL = 2.0  # seconds; at 30 beats a minute it holds one
_FLAT = 0.3  # seconds without change that no living heart's lead shows
_PIECE = 160.0  # seconds; small arrays stay in the cache
_MARGIN = 8.0  # seconds, for the filters to settle


class Piece(NamedTuple):
    """A stretch with its margins, in which gaps are bridged by straight lines."""

    values: FloatArray
    sound: BoolArray
    first: int  # the signal's sample at ``values[0]``
    own: slice  # the part of ``values`` that is not margin


def checked(signal: ArrayLike, sfreq: float) -> tuple[Lead, float]:
    """Return one lead, not copied, and its rate."""
    values, sfreq = check.real_array("signal", signal, "samples"), check.positive("sfreq", sfreq)
    if sfreq < LOWEST_RATE:
        raise InputError(
            f"The sampling rate, {sfreq:g} Hz, is too low for an ECG: it needs {LOWEST_RATE:g} Hz."
        )
    if len(values) < SHORTEST_SIGNAL * sfreq:
        raise InputError(
            f"The signal is too short: it lasts {len(values) / sfreq:.2f} s, and finding beats "
            f"needs at least {SHORTEST_SIGNAL:g} s."
        )
    return values, sfreq


def pieces(signal: Lead, sfreq: float, multiple: int = 1) -> Iterator[Piece]:
    """Cut a signal up, so that memory does not grow with it. Cuts are at multiples of a number."""
    length, margin = (int(time * sfreq) // multiple * multiple for time in (_PIECE, _MARGIN))
    for start in range(0, len(signal), length):
        first = max(start - margin, 0)
        values = np.array(signal[first : start + length + margin], dtype=np.float64)
        sound = _bridge_gaps(values, round(_FLAT * sfreq))
        yield Piece(
            values, sound, first, slice(start - first, min(start + length, len(signal)) - first)
        )


def gap_starts(signal: Lead, sfreq: float) -> IntArray:
    """The samples at which a flat stretch or a run of NaN begins."""
    starts = [
        first + own.start + np.flatnonzero((~sound & np.append(True, sound[:-1]))[own])
        for _, sound, first, own in pieces(signal, sfreq)
    ]
    return np.concatenate(starts)


def band_pass(values: FloatArray, sfreq: float, low: float, high: float) -> FloatArray:
    """Filter without delay."""
    padding = min(len(values) - 1, round(2 * sfreq / low))
    padded = np.pad(values, padding, "reflect")
    _filter_both_ways(padded, _sections(sfreq, low, high))
    return padded[padding : padding + len(values)]


@lru_cache(maxsize=8)
def _sections(sfreq: float, low: float, high: float) -> FloatArray:
    return butter(2, (low, min(high, 0.45 * sfreq)), "bandpass", fs=sfreq, output="sos")


@kernel
def _filter_both_ways(values: FloatArray, sections: FloatArray) -> None:
    """Two biquads, in place; ``sosfiltfilt`` would take most of the detector's time."""
    b0, b1, b2, _, a1, a2 = sections[0]
    d0, d1, d2, _, c1, c2 = sections[1]
    for first, stop, step in ((0, values.size, 1), (values.size - 1, -1, -1)):
        level, s1, s2, t1, t2 = values[first], 0.0, 0.0, 0.0, 0.0
        for index in range(first, stop, step):
            value = values[index] - level
            middle = b0 * value + s1
            s1, s2 = b1 * value + s2 - a1 * middle, b2 * value - a2 * middle
            values[index] = out = d0 * middle + t1
            t1, t2 = d1 * middle + t2 - c1 * out, d2 * middle - c2 * out


@kernel
def _bridge_gaps(values: FloatArray, flat: int) -> BoolArray:
    sound, stop = np.isfinite(values), 0
    for probe in range(0, values.size, flat):  # every flat stretch holds one of these samples
        if probe >= stop:
            start, stop = probe, probe + 1
            while start > 0 and values[start - 1] == values[probe]:
                start -= 1
            while stop < values.size and values[stop] == values[probe]:
                stop += 1
            if stop - start >= flat:
                sound[start:stop] = False
    if sound.all():
        return sound
    before = -1
    for index in range(values.size + 1):
        if index == values.size or sound[index]:
            if index - before > 1:
                right = (
                    values[index] if index < values.size else values[before] if before >= 0 else 0.0
                )
                left = values[before] if before >= 0 else right
                for inner in range(before + 1, index):
                    values[inner] = left + (right - left) * (inner - before) / (index - before)
            before = index
    return sound
