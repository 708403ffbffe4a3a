"""The beat detector ``rules``: the paper's fourth moment, with fixed decision rules."""

import numpy as np
from scipy.ndimage import median_filter

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.envelope import (
    SURE,
    Peaks,
    envelope_peaks,
    envelope_stride,
    in_ventricular_flutter,
    surroundings,
)
from effint.companions.ecg.traces import Lead, pieces

_POSSIBLE = 0.14  # of the way from the noise up to the beats' height: enough to fill a hole
_CONTRAST = 2.8  # noise alone reaches about 2.5 times its envelope's lower quartile
_REFRACTORY = 0.22  # seconds in which the ventricles cannot fire again
_NEIGHBOUR, _GENTLE = 0.36, 0.45  # a P or T wave is this near its QRS, and this much less steep
_MISSED, _EXTRA = 1.5, 1.3  # times the local RR interval: a hole, and no room for a beat
_WEAK = 0.8  # of both neighbours' strength
_INTERVALS = 9  # in the local RR interval's median, which then outvotes a run of ectopic beats


def rule_beats(signal: Lead, sfreq: float) -> IntArray:
    """Return the samples of the R peaks."""
    stride, envelopes, found = envelope_stride(sfreq), [], []
    for piece in pieces(signal, sfreq, stride):
        envelope, peaks = envelope_peaks(piece, sfreq, piece.own)
        envelopes.append(envelope[piece.own.start // stride : -(-piece.own.stop // stride)])
        found.append(peaks)
    envelope = np.concatenate(envelopes)
    peaks = Peaks(*map(np.concatenate, zip(*found, strict=True)))
    if not len(peaks.samples) or np.isnan(envelope).all():
        return peaks.samples[:0]
    around = surroundings(envelope, sfreq / stride, peaks.seconds)
    strengths = around.strengths(peaks)
    kept = (strengths > _POSSIBLE) & (around.level > _CONTRAST * around.background)
    kept &= ~in_ventricular_flutter(peaks, kept & (strengths > SURE), around.background)
    kept[kept] = _dominant(*peaks.only(kept)[:3])
    peaks, strengths = peaks.only(kept), strengths[kept]
    sure = strengths > SURE
    if sure.sum() < 3:
        return peaks.samples[sure]
    usual = median_filter(np.diff(peaks.seconds[sure]), _INTERVALS, mode="mirror")
    rhythm = np.interp(peaks.seconds, peaks.seconds[sure][1:], usual)
    return peaks.samples[_by_rhythm(peaks.seconds, strengths, sure, rhythm)]


@kernel
def _dominant(seconds: FloatArray, heights: FloatArray, slopes: FloatArray) -> BoolArray:
    """From the highest peak down, let each rule out its lower neighbours."""
    kept = np.ones(seconds.size, np.bool_)
    for peak in np.argsort(-heights, kind="mergesort"):
        for step in (-1, 1):
            other = peak + step
            while kept[peak] and 0 <= other < seconds.size:
                distance = abs(seconds[other] - seconds[peak])
                if distance > _NEIGHBOUR:
                    break
                is_wave = distance < _REFRACTORY or slopes[other] < _GENTLE * slopes[peak]
                if is_wave and heights[other] <= heights[peak]:
                    kept[other] = False
                other += step
    return kept


@kernel
def _by_rhythm(
    seconds: FloatArray, strengths: FloatArray, sure: BoolArray, rhythm: FloatArray
) -> BoolArray:
    """Drop weak peaks that the rhythm has no room for, and take those that fill its holes."""
    beats = sure.copy()
    order = np.flatnonzero(sure)
    before = order[0]
    for place in range(1, order.size - 1):
        peak, after = order[place], order[place + 1]
        weak = strengths[peak] < _WEAK * min(strengths[before], strengths[after])
        if weak and seconds[after] - seconds[before] < _EXTRA * rhythm[peak]:
            beats[peak] = False
        else:
            before = peak
    order = np.flatnonzero(beats)
    holes = [(order[place], order[place + 1]) for place in range(order.size - 1)]
    while holes:
        before, after = holes.pop()
        best = -1
        if seconds[after] - seconds[before] > _MISSED * rhythm[before]:
            for peak in range(before + 1, after):
                room = min(seconds[peak] - seconds[before], seconds[after] - seconds[peak])
                if room > 0.5 * rhythm[before] and (best < 0 or strengths[peak] > strengths[best]):
                    best = peak
        if best >= 0:
            beats[best] = True
            holes += [(before, best), (best, after)]
    return beats
