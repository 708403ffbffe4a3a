"""Heartbeats and their waves, by sliding entropy and moments (Polosin).

Departures from the paper:

- It has no rule that turns threshold crossings into beats, so crossings within 100 ms are joined.
- It gives no threshold for the entropy detector; 0.45 of the local maximum is used.
- The default detector filters first, takes the fourth root of μ4, and adds decision rules.
- Threshold levels do not separate P from T, so `delineate` tells them apart by position.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import IntArray
from effint.companions.ecg import beats as _beats
from effint.companions.ecg.operators import PAPER_WINDOW, entropy_potential, moment_sum
from effint.companions.ecg.published import THRESHOLDS, published_beats
from effint.companions.ecg.rhythm import beat_samples, heart_rate_variability, rr_intervals
from effint.companions.ecg.traces import checked
from effint.companions.ecg.waves import WAVES, find_waves
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "delineate",
    "detect_beats",
    "entropy_potential",
    "heart_rate_variability",
    "moment_sum",
    "rr_intervals",
]


def detect_beats(
    signal: ArrayLike,
    sfreq: float,
    method: str = "default",
    *,
    window: int | None = None,
    threshold: float | None = None,
    join: float | None = None,
) -> IntArray:
    """Return the samples of the R peaks.

    Parameters
    ----------
    signal : array, shape (samples,)
        One lead of at least 2 s, in any unit and polarity. NaN and flat stretches give no beats.
    sfreq : float
        At least 100 Hz.
    method : {"default", "moments", "entropy"}
        The last two are the paper's: equations 5–6, and 1–3.
    window, threshold, join : optional
        For the paper's methods: samples in the sliding window (17); the share of the maximum
        (0.01 and 0.45); the seconds within which crossings are one beat (0.1; 0 is as printed).
    """
    values, sfreq = checked(signal, sfreq)
    if check.one_of("method", method, ("default", *THRESHOLDS)) == "default":
        if (window, threshold, join) != (None, None, None):
            raise InputError("window, threshold and join are for the methods moments and entropy.")
        return _beats.find_beats(values, sfreq)
    window = check.whole("window", PAPER_WINDOW if window is None else window, 3)
    threshold = check.positive("threshold", THRESHOLDS[method] if threshold is None else threshold)
    join = check.finite("join", 0.1 if join is None else join)
    return published_beats(values, sfreq, method, window, threshold, join)


def delineate(signal: ArrayLike, sfreq: float, beats: ArrayLike | None = None) -> "pd.DataFrame":
    """Return a row for each wave: ``wave`` ("P", "QRS", "T"), ``onset``, ``peak``, ``offset``.

    The positions are samples, and the column ``beat`` counts the beats from 0. A wave that is not
    there has no row. ``beats`` are the R peaks; by default those of `detect_beats`.
    """
    import pandas as pd

    values, sfreq = checked(signal, sfreq)
    peaks = _beats.find_beats(values, sfreq) if beats is None else beat_samples(beats)
    if len(peaks) and not 0 <= peaks[0] <= peaks[-1] < len(values):
        raise InputError(f"beats must lie in the signal, from 0 to {len(values) - 1}.")
    marks = find_waves(values, sfreq, peaks)
    beat, wave = np.nonzero(np.isfinite(marks[..., 1]))
    onset, peak, offset = marks[beat, wave].astype(np.int64).T
    names = np.array(WAVES)[wave]
    return pd.DataFrame(
        {"wave": names, "onset": onset, "peak": peak, "offset": offset, "beat": beat}
    )
