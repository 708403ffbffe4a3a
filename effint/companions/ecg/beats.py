"""Find the heartbeats by any of the four detectors."""

from __future__ import annotations

from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import IntArray
from effint.companions.ecg.candidates import find_candidates
from effint.companions.ecg.learned import learned_beats
from effint.companions.ecg.network import shipped
from effint.companions.ecg.operators import PAPER_WINDOW
from effint.companions.ecg.published import JOIN, THRESHOLDS, published_beats
from effint.companions.ecg.rules import rule_beats
from effint.companions.ecg.traces import checked
from effint.errors import InputError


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
