"""Heartbeats and their waves, by sliding entropy and moments (Polosin).

Departures from the paper:

- It has no rule that turns threshold crossings into beats, so crossings within 100 ms are joined.
- It gives no threshold for the entropy detector; 0.45 of the local maximum is used.
- Our detectors filter first and take the fourth root of μ4. Two small learned networks then decide
  which of its peaks are beats (the default), or fixed rules do.
- Threshold levels do not separate P from T, so `delineate` tells them apart by position.
- It knows no rhythms; `delineate` flags atrial flutter and fibrillation, which have no P waves.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import IntArray
from effint.companions.ecg.atrial import RHYTHMS
from effint.companions.ecg.candidates import find_candidates
from effint.companions.ecg.learned import learned_beats
from effint.companions.ecg.network import shipped
from effint.companions.ecg.operators import PAPER_WINDOW, entropy_potential, moment_sum
from effint.companions.ecg.published import JOIN, THRESHOLDS, published_beats
from effint.companions.ecg.rhythm import beat_samples, heart_rate_variability, rr_intervals
from effint.companions.ecg.rules import rule_beats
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
    method : {"default", "rules", "moments", "entropy"}
        The default is learned from labelled human ECG. "rules" judges the same peaks by fixed
        rules. The last two are the paper's: equations 5–6, and 1–3.
    window, threshold, join : optional
        For the paper's methods: samples in the sliding window (17); the share of the maximum
        (0.01 and 0.45); the seconds within which crossings are one beat (0.1; 0 is as printed).

    Returns
    -------
    array of int, shape (beats,)

    Examples
    --------
    >>> from effint.companions import ecg
    >>> lead = effint.load_recording("effint-demo/demo.set").data[12]
    >>> beats = ecg.detect_beats(lead, 250)
    >>> round(float(np.median(np.diff(beats))) / 250, 1) in (0.8, 0.9)
    True
    """
    values, sfreq = checked(signal, sfreq)
    if check.one_of("method", method, ("default", "rules", *THRESHOLDS)) not in THRESHOLDS:
        if (window, threshold, join) != (None, None, None):
            raise InputError("window, threshold and join are for the methods moments and entropy.")
        if method == "rules":
            return rule_beats(values, sfreq)
        return learned_beats(find_candidates(values, sfreq), shipped("shape"), shipped("context"))
    window = check.whole("window", PAPER_WINDOW if window is None else window, 3)
    threshold = check.positive("threshold", THRESHOLDS[method] if threshold is None else threshold)
    join = check.finite("join", JOIN if join is None else join)
    return published_beats(values, sfreq, method, window, threshold, join)


def delineate(signal: ArrayLike, sfreq: float, beats: ArrayLike | None = None) -> "pd.DataFrame":
    """Return a row for each P wave, QRS complex and T wave. A wave that is not there has no row.

    Parameters
    ----------
    signal : array, shape (samples,)
        One lead, as for `detect_beats`. Lead II shows P and flutter waves best.
    sfreq : float
        At least 100 Hz.
    beats : array of int, shape (beats,), optional
        The samples of the R peaks; by default those of `detect_beats`.

    Returns
    -------
    DataFrame
        ``wave`` ("P", "QRS" or "T"); its ``onset``, ``peak`` and ``offset`` in samples; its
        ``beat``, from 0; and that beat's ``rhythm``: atrial "flutter" or "fibrillation", in which
        no P is reported, or "other". The rhythm is a warning and no diagnosis.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> lead = effint.load_recording("effint-demo/demo.set").data[12]
    >>> waves = ecg.delineate(lead, 250)
    >>> waves[waves["beat"] == 1][["wave", "rhythm"]].to_numpy().tolist()
    [['P', 'other'], ['QRS', 'other'], ['T', 'other']]
    """
    import pandas as pd

    values, sfreq = checked(signal, sfreq)
    peaks = detect_beats(values, sfreq) if beats is None else beat_samples(beats)
    if len(peaks) and not 0 <= peaks[0] <= peaks[-1] < len(values):
        raise InputError(f"beats must lie in the signal, from 0 to {len(values) - 1}.")
    marks, rhythms = find_waves(values, sfreq, peaks, shipped("rhythm"))
    beat, wave = np.nonzero(np.isfinite(marks[..., 1]))
    onset, peak, offset = marks[beat, wave].astype(np.int64).T
    columns = {"wave": np.array(WAVES)[wave], "onset": onset, "peak": peak, "offset": offset}
    return pd.DataFrame(columns | {"beat": beat, "rhythm": np.array(RHYTHMS)[rhythms[beat]]})
