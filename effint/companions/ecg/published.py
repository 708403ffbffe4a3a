"""The paper's two beat detectors, on the unfiltered signal."""

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from effint._support.numbers import FloatArray, IntArray
from effint.companions.ecg.operators import central_moments, entropy_potential
from effint.companions.ecg.traces import Lead, pieces

# Of the maximum: equation 6's, and one above the T waves' potential, as the paper gives none.
THRESHOLDS = {"moments": 0.01, "entropy": 0.45}
JOIN = 0.1  # seconds: a QRS complex crosses the threshold several times within its length
_CYCLES = 3.0  # seconds in which the potential's maximum is taken: a few heart cycles


def published_beats(
    signal: Lead, sfreq: float, method: str, window: int, threshold: float, join: float
) -> IntArray:
    """One beat for each stretch above the threshold; stretches within ``join`` seconds are one."""
    found, largest = [], np.full((2, 1), 1e-300)
    for piece in pieces(signal, sfreq) if method == "moments" else ():
        moments = central_moments(np.pad(piece.values, window, "edge"), window)[1:]
        largest = np.maximum(largest, np.abs(moments).max(axis=1, keepdims=True))
    for values, sound, first, own in pieces(signal, sfreq):
        padded = np.pad(values, (window // 2, (window - 1) // 2), "edge")
        if method == "moments":
            response = np.abs(np.sum(central_moments(padded, window)[1:] / largest, axis=0))
        else:
            potential = entropy_potential(padded, window).potential[window // 2 :][: len(values)]
            response = potential / np.maximum(
                maximum_filter1d(potential, round(_CYCLES * sfreq)), 1e-300
            )
        above = np.flatnonzero((response > threshold) & sound)
        for run in np.split(above, np.flatnonzero(np.diff(above) > max(join * sfreq, 1)) + 1):
            if len(run):
                peak = run[0] + _r_peak(response[run[0] : run[-1] + 1], method)
                found += [first + peak] if own.start <= peak < own.stop else []
    return np.array(found, dtype=np.int64)


def _r_peak(response: FloatArray, method: str) -> int:
    """The potential follows the slope, so R is its minimum between its two highest maxima."""
    tops = find_peaks(np.pad(response, 1))[0] - 1
    if method == "moments" or len(tops) < 2:
        return int(response.argmax())
    rise, fall = np.sort(tops[np.argsort(response[tops])[-2:]])
    return int(rise + response[rise:fall].argmin())
