"""Where each QRS complex starts and ends, and the slow waves that remain without them."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from effint._support.jit import kernel
from effint._support.numbers import FloatArray, IntArray
from effint.companions.ecg.operators import central_moments
from effint.companions.ecg.traces import band_pass

_BAND = (0.4, 45.0)  # Hz: the monitoring band, which leaves the waves' shapes alone
_WORKING_RATE = 400.0  # Hz; a higher rate is thinned, as edges are not known to 2 ms
# A QRS complex lasts while the sliding σ is above a share of its peak and a multiple of its median.
_QRS_WINDOW, _QRS_SHARE, _QRS_NOISE = 0.024, 0.055, 2.0
_QRS_REST = 0.016  # a shorter lull is only the tip of Q or S
_QRS_REACH = (0.14, 0.16)  # seconds before and after R, which hold the widest paced complex
_AROUND = 0.4  # seconds on each side of R in which that peak and median are taken: a heart cycle
_FLANK = 0.05  # seconds from R in which its steepest flank lies


class Complexes(NamedTuple):
    """A filtered trace with its QRS complexes. Places are samples of the trace."""

    trace: FloatArray
    rate: float
    beats: IntArray
    onsets: IntArray
    offsets: IntArray
    bridged: FloatArray  # the trace with a straight line in place of each complex

    def slow(self, seconds: float) -> FloatArray:
        """The trace without its complexes, smoothed by a Gaussian of this SD."""
        return gaussian_filter1d(self.bridged, seconds * self.rate)


def working_stride(sfreq: float) -> int:
    """The signal's samples to one of the trace."""
    return max(int(sfreq / _WORKING_RATE), 1)


def find_complexes(values: FloatArray, sfreq: float, peaks: IntArray) -> Complexes:
    """Filter a piece of a signal, and find the edges of the complexes at these samples."""
    stride = working_stride(sfreq)
    trace, rate, beats = band_pass(values, sfreq, *_BAND)[::stride], sfreq / stride, peaks // stride
    onsets, offsets = _edges(trace, rate, beats)
    bridged = trace.copy()
    for onset, offset in zip(onsets, offsets, strict=True):
        bridged[onset : offset + 1] = np.linspace(trace[onset], trace[offset], offset - onset + 1)
    return Complexes(trace, rate, beats, onsets, offsets, bridged)


def _edges(trace: FloatArray, rate: float, beats: IntArray) -> tuple[IntArray, IntArray]:
    half, rest = max(round(_QRS_WINDOW * rate / 2), 1), max(round(_QRS_REST * rate), 1)
    spread = np.sqrt(central_moments(np.pad(trace, half, "edge"), 2 * half + 1)[0])
    middles = np.concatenate([[0], (beats[1:] + beats[:-1]) // 2, [len(trace) - 1]])
    edges, cycle = np.empty((2, len(beats)), np.int64), round(_AROUND * rate)
    for beat, peak in enumerate(beats):
        around = spread[max(peak - cycle, 0) : peak + cycle]
        level = max(_QRS_SHARE * around.max(), _QRS_NOISE * np.median(around))
        for side, step in enumerate((-1, 1)):
            reach = min(round(_QRS_REACH[side] * rate), abs(middles[beat + side] - peak))
            outward = spread[peak::step][: reach + 1].copy()
            edges[side, beat] = peak + step * _first_rest(
                outward, round(_FLANK * rate), rest, level
            )
    return edges[0], edges[1]


@kernel
def _first_rest(outward: FloatArray, flank: int, rest: int, level: float) -> int:
    """Where, past its steepest flank, σ stays below a level for ``rest`` samples, or is lowest."""
    steepest, last = 0, outward.size - 1
    for place in range(min(flank, last) + 1):
        if outward[place] > outward[steepest]:
            steepest = place
    quietest, lowest = steepest, np.inf
    for place in range(steepest, last + 1):
        highest = 0.0
        for ahead in range(place, place + rest):
            highest = max(highest, outward[max(min(ahead, 2 * last + 1 - ahead), 0)])  # mirrored
        if highest < level:
            return place
        if highest < lowest:
            quietest, lowest = place, highest
    return quietest
