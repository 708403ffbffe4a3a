"""RR intervals, heart rate and its variability in the time domain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from effint._support import checks as check
from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError

_NORMAL = 0.2  # of the local median: the usual rule for leaving out ectopic and missed beats
_NEIGHBOURS = 11  # intervals in that median, which then outvotes five ectopic ones
_NN50 = 0.05 + 1e-9  # seconds; the nudge keeps rounding from counting a step of just 50 ms


class Variability(NamedTuple):
    """The figures of the 1996 Task Force. Times are in seconds; NaN if there are too few beats."""

    beats: int
    normal_intervals: int
    heart_rate: float  # beats a minute, from the mean normal interval
    mean_nn: float
    sdnn: float
    rmssd: float
    sdsd: float
    pnn50: float  # in %


def rr_intervals(beats: ArrayLike, sfreq: float, breaks: ArrayLike = ()) -> FloatArray:
    """Return the seconds from each beat to the next.

    Parameters
    ----------
    beats : array, shape (beats,)
        Samples in rising order, as from `detect_beats`.
    sfreq : float
        The sampling rate in Hz.
    breaks : array, optional
        The samples at which the recording is interrupted.

    Returns
    -------
    ndarray, shape (beats - 1,)
        In seconds; NaN across a break.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> ecg.rr_intervals([0, 200, 410, 900], 250, breaks=[500]).tolist()
    [0.8, 0.84, nan]
    """
    samples = beat_samples(beats)
    intervals = np.diff(samples) / check.positive("sfreq", sfreq)
    intervals[np.diff(np.searchsorted(np.sort(breaks), samples, side="right")) > 0] = np.nan
    return intervals


def heart_rate_variability(
    beats: ArrayLike, sfreq: float, breaks: ArrayLike = (), *, normal_only: bool = True
) -> Variability:
    """Return heart rate, SDNN, RMSSD, SDSD and pNN50.

    Differences are taken only between intervals that follow one another.

    Parameters
    ----------
    beats, sfreq, breaks
        As for `rr_intervals`.
    normal_only : bool
        Leave out the intervals that are more than 20% from the median of the 11 around them.

    Returns
    -------
    Variability
        ``heart_rate`` in beats a minute; ``mean_nn``, ``sdnn``, ``rmssd`` and ``sdsd`` in seconds;
        ``pnn50`` in %; and the counts of ``beats`` and ``normal_intervals``.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> round(ecg.heart_rate_variability([0, 190, 400, 600], 250).heart_rate)
    75
    """
    intervals = rr_intervals(beats, sfreq, breaks)
    known = np.flatnonzero(np.isfinite(intervals))
    if normal_only and len(known):
        usual = median_filter(intervals[known], _NEIGHBOURS, mode="mirror")
        intervals[known[np.abs(intervals[known] - usual) > _NORMAL * usual]] = np.nan
    normal, steps = (values[np.isfinite(values)] for values in (intervals, np.diff(intervals)))

    def mean(values: FloatArray) -> float:
        return float(values.mean()) if len(values) else np.nan

    sdnn, sdsd = (float(v.std(ddof=1)) if len(v) > 1 else np.nan for v in (normal, steps))
    rmssd, pnn50 = mean(steps**2) ** 0.5, mean(np.where(np.abs(steps) > _NN50, 100.0, 0.0))
    count = np.size(beats)
    return Variability(
        count, len(normal), 60 / mean(normal), mean(normal), sdnn, rmssd, sdsd, pnn50
    )


def beat_samples(beats: ArrayLike) -> IntArray:
    """Check a list of beats, which may be empty."""
    samples = check.real_array("beats", beats, "beats") if np.size(beats) else np.empty(0)
    if (
        not np.isfinite(samples).all()
        or (samples % 1).any()
        or (np.diff(samples.astype(float)) <= 0).any()
    ):
        raise InputError("beats must be sample indices in rising order, as detect_beats returns.")
    return samples.astype(np.int64)
