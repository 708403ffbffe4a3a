"""The default beat detector: the paper's fourth moment, with decision rules."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, percentile_filter

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.operators import central_moments
from effint.companions.ecg.traces import band_pass, pieces

_BAND = (4.0, 30.0)  # Hz: above drift and most of T, below muscle noise and the mains
_WINDOW = 0.08  # seconds: a normal QRS complex
_REACH = 0.06  # seconds from the envelope's peak to the R peak
_ENVELOPE_RATE = 120.0
_BLOCK = 2.0  # seconds, which hold a beat at any rate above 30 a minute
_BLOCKS, _PERCENTILE = 7, 35  # the beats' local height; below the median, as ectopics are tall
_FLOOR = 0.1  # of the recording's usual height, so that a pause does not turn noise into beats
_SURE, _POSSIBLE = 0.38, 0.14  # shares of the way from the noise up to that height
_CONTRAST = 2.8  # noise alone reaches about 2.5 times its envelope's lower quartile
_REFRACTORY = 0.22  # seconds in which the ventricles cannot fire again
_NEIGHBOUR, _GENTLE = 0.36, 0.45  # a P or T wave is this near its QRS, and this much less steep
_MISSED, _EXTRA = 1.5, 1.3  # times the local RR interval: a hole, and no room for a beat
_WEAK = 0.8  # of both neighbours' strength
# Ventricular flutter: for this many waves it is fast (s), has no rest between them, and is
# rounded (slope over height, in Hz).
_FLUTTER_WAVES, _FLUTTER = 9, (0.35, 5.0, 16.0)


class _Peaks(NamedTuple):
    """Peaks of the envelope, which may be beats."""

    seconds: FloatArray
    heights: FloatArray
    slopes: FloatArray
    samples: IntArray  # the largest deflection nearby

    def only(self, kept: BoolArray) -> "_Peaks":
        return _Peaks(self.seconds[kept], self.heights[kept], self.slopes[kept], self.samples[kept])


def find_beats(signal: NDArray[Any], sfreq: float) -> IntArray:
    """Return the samples of the R peaks."""
    stride = max(int(sfreq / _ENVELOPE_RATE), 1)
    envelope, peaks = _measure(signal, sfreq, stride)
    if not len(peaks.samples) or np.isnan(envelope).all():
        return peaks.samples[:0]
    level, noise, background = _surroundings(envelope, sfreq / stride, peaks.seconds)
    strengths = (peaks.heights - noise) / np.maximum(level - noise, 1e-300)
    kept = (strengths > _POSSIBLE) & (level > _CONTRAST * background)
    kept &= ~_in_flutter(peaks, kept & (strengths > _SURE), background)
    kept[kept] = _dominant(*peaks.only(kept)[:3])
    peaks, strengths = peaks.only(kept), strengths[kept]
    sure = strengths > _SURE
    if sure.sum() < 3:
        return peaks.samples[sure]
    usual = median_filter(np.diff(peaks.seconds[sure]), 9, mode="mirror")
    rhythm = np.interp(peaks.seconds, peaks.seconds[sure][1:], usual)
    return peaks.samples[_by_rhythm(peaks.seconds, strengths, sure, rhythm)]


def _measure(signal: NDArray[Any], sfreq: float, stride: int) -> tuple[FloatArray, _Peaks]:
    """The envelope, which is the fourth root of μ4 and NaN in gaps, and its peaks."""
    half, reach = round(_WINDOW * sfreq / stride / 2 - 0.25), round(_REACH * sfreq)
    envelopes, found = [], []
    for values, sound, first, own in pieces(signal, sfreq, stride):
        filtered = band_pass(values, sfreq, *_BAND)
        fourth = central_moments(np.pad(filtered[::stride], half, "reflect"), 2 * half + 1)[2]
        envelope = np.sqrt(np.sqrt(fourth))
        tops = stride * _local_maxima(envelope, round(0.1 * sfreq / stride))
        tops = tops[(tops >= own.start) & (tops < own.stop)]
        tops = tops[sound[tops]]
        steps = np.diff(filtered)
        slopes = sfreq * np.abs(steps[_largest_near(steps, sound, tops, reach)])
        samples = first + _largest_near(filtered, sound, tops, reach)
        found.append(((first + tops) / sfreq, envelope[tops // stride], slopes, samples))
        envelope[~sound[::stride]] = np.nan
        envelopes.append(envelope[own.start // stride : -(-own.stop // stride)])
    return np.concatenate(envelopes), _Peaks(*map(np.concatenate, zip(*found, strict=True)))


def _surroundings(envelope: FloatArray, rate: float, seconds: FloatArray) -> list[FloatArray]:
    """The height of beats, the noise, and the quietest level, around each time."""
    places = np.flatnonzero(np.isfinite(envelope))  # gaps must not lower any of these
    size = min(round(_BLOCK * rate), len(places))
    count = len(places) // size
    blocks = envelope[places[: count * size]].reshape(count, size)
    blocks.sort(axis=1)
    level = percentile_filter(blocks[:, -1], _PERCENTILE, _BLOCKS, mode="reflect")
    level = np.maximum(level, _FLOOR * np.median(blocks[:, -1]))
    noise = np.minimum(blocks[:, size // 3], level / 2)
    background = median_filter(blocks[:, size // 4], 3, mode="reflect")
    centres = places[np.arange(count) * size + size // 2] / rate
    return [np.interp(seconds, centres, values) for values in (level, noise, background)]


def _in_flutter(peaks: _Peaks, sure: BoolArray, background: FloatArray) -> BoolArray:
    """Flutter has waves, but no beats."""
    if sure.sum() < _FLUTTER_WAVES:
        return np.zeros(len(sure), dtype=bool)
    seconds, heights, slopes, _ = peaks.only(sure)
    signs = (
        np.diff(seconds, append=np.inf),
        heights / np.maximum(background[sure], 1e-9 * heights),
        slopes / heights / (2 * np.pi),
    )
    usual = median_filter(np.array(signs), (1, _FLUTTER_WAVES), mode="mirror")
    return np.interp(peaks.seconds, seconds, (usual.T < _FLUTTER).all(axis=1)) > 0.5


@kernel
def _local_maxima(envelope: FloatArray, reach: int) -> IntArray:
    """The points that are the highest within ``reach``."""
    found, count = np.empty(envelope.size // reach + 1, np.int64), 0
    index = 0
    while index < envelope.size:
        ahead = index + int(np.argmax(envelope[index : index + reach + 1]))
        if ahead == index and envelope[max(index - reach, 0) : index + 1].max() <= envelope[index]:
            found[count] = index
            count += 1
        index = ahead if ahead > index else index + reach + 1
    return found[:count]


@kernel
def _largest_near(values: FloatArray, sound: BoolArray, centres: IntArray, reach: int) -> IntArray:
    spots = np.empty_like(centres)
    for index, centre in enumerate(centres):
        spots[index] = min(centre, values.size - 1)
        for other in range(max(centre - reach, 0), min(centre + reach + 1, values.size)):
            if sound[other] and abs(values[other]) > abs(values[spots[index]]):
                spots[index] = other
    return spots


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
