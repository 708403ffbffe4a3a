"""The onset, peak and offset of each beat's P wave, QRS complex and T wave. Times are seconds."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.atrial import rhythm_of_beats
from effint.companions.ecg.complexes import Complexes, find_complexes, working_stride
from effint.companions.ecg.network import Network
from effint.companions.ecg.traces import Lead, pieces

WAVES = ("P", "QRS", "T")
# For P and T: the smoothing, the sides that a peak must stand out from, and each flank's length.
_P_SMOOTH, _P_SIDE, _P_FLANKS = 0.012, 0.07, (0.09, 0.06)
_T_SMOOTH, _T_SIDE, _T_FLANKS = 0.016, 0.08, (0.15, 0.10)
_P_REACH = 0.3  # before the QRS complex, enough for a first-degree block
_T_USUAL, _T_SD, _T_LATEST = 0.33, 0.1, 0.47  # T's peak, at an RR of 1 s; Bazett's rule scales it
_CONCORDANCE = 0.25  # T more often points the way of R than not
_SMALLEST = {"P": 0.01, "T": 0.004}  # of the QRS complex's height
_NEIGHBOURS = 8  # beats on each side whose P waves are compared: about a resting strip
# The likeness at which a P wave recurs. Irregular beats, whose intervals change by this share,
# need more, as fibrillation's waves then match by chance.
_ALIKE, _ALIKE_IF_IRREGULAR, _IRREGULAR = 0.55, 0.9, 0.08
_BEST_MATCHES = 0.75  # the quantile of a wave's likenesses, as every other beat may be ectopic
_MOST_BEATS = 60  # the percentile of the neighbours' likenesses that says whether P is usual here
_LONGEST_CYCLE = 1.5  # a longer pause delays T no further
_T_SLACK, _T_ROOM = 0.04, 0.75  # beyond Bazett's limit, and the share of the cycle that T may take
_ST_SEGMENT, _PR_SEGMENT = 0.06, 0.02  # the least time between the complex and the peak of T or P


class Waves(NamedTuple):
    """What is known of each beat."""

    marks: FloatArray  # (beats, P | QRS | T, onset | peak | offset) in samples; NaN if absent
    rhythms: IntArray  # indices into RHYTHMS


def find_waves(signal: Lead, sfreq: float, beats: IntArray, network: Network) -> Waves:
    """Delineate the beats, and let the network judge their rhythm."""
    stride = working_stride(sfreq)
    marks, rhythms = np.full((len(beats), len(WAVES), 3), np.nan), np.zeros(len(beats), np.int64)
    for values, sound, first, own in pieces(signal, sfreq, stride):
        near = np.flatnonzero((beats >= first) & (beats < first + len(values)))
        if not len(near):
            continue
        peaks = beats[near] - first
        complexes = find_complexes(values, sfreq, peaks)
        rhythm = rhythm_of_beats(complexes, network)
        found = stride * _delineate(complexes, rhythm > 0)
        found[:, 1] = np.column_stack([found[:, 1, 0], peaks, np.maximum(found[:, 1, 2], peaks)])
        gaps = np.append(0, np.cumsum(~sound))
        spans = np.nan_to_num(found[:, ::2]).astype(np.int64)
        found[:, ::2][
            ~sound[spans[..., 1]]
            | (gaps[spans[..., 2]] - gaps[spans[..., 0]] > np.ptp(spans, axis=-1) / 4)
        ] = np.nan
        mine = (peaks >= own.start) & (peaks < own.stop)
        marks[near[mine]], rhythms[near[mine]] = first + found[mine], rhythm[mine]
    return Waves(marks, rhythms)


def _delineate(complexes: Complexes, without_p: BoolArray) -> FloatArray:
    trace, rate, beats, onsets, offsets, _ = complexes
    sizes = np.array([np.ptp(trace[a : b + 1]) for a, b in zip(onsets, offsets, strict=True)])
    signs = np.sign(trace[beats] - trace[onsets])
    t_waves = _t_waves(complexes.slow(_T_SMOOTH), rate, onsets, offsets, sizes, signs)
    # P may ride on the end of the T wave before it.
    earliest = np.append(0, np.fmax(offsets, t_waves[:, 1:].mean(axis=1))[:-1]).astype(np.int64)
    p_waves = _p_waves(complexes.slow(_P_SMOOTH), rate, earliest, onsets, sizes)
    p_waves[without_p] = np.nan
    t_waves[:-1, 2] = np.where(p_waves[1:, 0] < t_waves[:-1, 2], p_waves[1:, 0], t_waves[:-1, 2])
    return np.stack([p_waves, np.column_stack([onsets, beats, offsets]), t_waves], axis=1)


def _t_waves(
    smooth: FloatArray,
    rate: float,
    onsets: IntArray,
    offsets: IntArray,
    sizes: FloatArray,
    signs: FloatArray,
) -> FloatArray:
    waves = np.full((len(onsets), 3), np.nan)
    intervals = np.diff(onsets) if len(onsets) > 1 else np.array([rate])
    following = np.minimum(np.append(intervals, intervals[-1]), _LONGEST_CYCLE * rate)
    for beat, limits in enumerate(
        zip(offsets, np.append(onsets[1:], len(smooth) - 1), strict=True)
    ):
        scale = np.sqrt(following[beat] * rate)
        last = onsets[beat] + min((_T_LATEST * scale + _T_SLACK * rate), _T_ROOM * following[beat])
        peaks, heights = _humps(
            smooth, limits[0] + round(_ST_SEGMENT * rate), int(last), round(_T_SIDE * rate), *limits
        )
        timely = np.exp(-0.5 * ((peaks - onsets[beat] - _T_USUAL * scale) / (_T_SD * rate)) ** 2)
        scores = (np.abs(heights) + _CONCORDANCE * signs[beat] * heights) * timely
        if len(peaks) and abs(heights[best := scores.argmax()]) > _SMALLEST["T"] * sizes[beat]:
            knee, peak, end = _bounds(smooth, peaks[best], heights[best], limits, _T_FLANKS, rate)
            # T grows out of the ST segment with hardly a knee; its middle is as good a guess.
            waves[beat] = (2 * knee + limits[0] + peak) // 4, peak, end
    return waves


def _p_waves(
    smooth: FloatArray, rate: float, earliest: IntArray, onsets: IntArray, sizes: FloatArray
) -> FloatArray:
    waves, side = np.full((len(onsets), 3), np.nan), round(_P_SIDE * rate)
    for beat, onset in enumerate(onsets):
        first = onset - round(_P_REACH * rate)
        limits = max(earliest[beat], first - side), onset
        peaks, heights = _humps(smooth, first, onset - round(_PR_SEGMENT * rate), side, *limits)
        if (
            len(peaks)
            and abs(heights[best := np.abs(heights).argmax()]) > _SMALLEST["P"] * sizes[beat]
        ):
            waves[beat] = _bounds(smooth, peaks[best], heights[best], limits, _P_FLANKS, rate)
    waves[~_recurring(smooth, rate, onsets, waves[:, 1])] = np.nan
    return waves


@kernel
def _humps(
    smooth: FloatArray, first: int, last: int, side: int, low: int, high: int
) -> tuple[IntArray, FloatArray]:
    """The extrema in a span, and how far each stands out from both sides, with its sign."""
    peaks = np.arange(max(first, low + 1), min(last, high - 1) + 1)
    peaks = peaks[(smooth[peaks] - smooth[peaks - 1]) * (smooth[peaks] - smooth[peaks + 1]) > 0]
    heights = np.empty(peaks.size)
    for index in range(peaks.size):
        peak = int(peaks[index])
        sign = np.sign(smooth[peak] - smooth[peak - 1])
        left = (sign * (smooth[peak] - smooth[max(peak - side, low) : peak])).max()
        right = (sign * (smooth[peak] - smooth[peak + 1 : min(peak + side, high) + 1])).max()
        heights[index] = sign * np.sqrt(left * right)
    return peaks, heights


def _bounds(
    smooth: FloatArray,
    peak: int,
    height: float,
    limits: tuple[int, int],
    flanks: tuple[float, float],
    rate: float,
) -> tuple[int, int, int]:
    """A wave's onset, peak and offset."""
    sign, lengths = float(np.sign(height)), [round(seconds * rate) for seconds in flanks]
    onset, offset = (
        _knee(smooth, int(peak), int(limit), length, sign)
        for limit, length in zip(limits, lengths, strict=True)
    )
    return onset, peak, offset


@kernel
def _knee(smooth: FloatArray, peak: int, limit: int, length: int, sign: float) -> int:
    """A flank ends at its knee: where it lies farthest below the chord from its steepest point."""
    step = 1 if limit > peak else -1
    room = min(abs(limit - peak), 2 * length)
    steepest, fall = peak, np.inf
    for place in range(peak, peak + step * min(room, length), step):
        change = sign * (smooth[place + step] - smooth[place])
        if change < fall:
            steepest, fall = place, change
    reach = min(room - abs(steepest - peak), length)
    chord = (smooth[steepest + step * reach] - smooth[steepest]) / reach
    knee, depth = 1, 0.0
    for lag in range(1, reach):
        below = sign * (smooth[steepest] + lag * chord - smooth[steepest + step * lag])
        if below > depth:
            knee, depth = lag, below
    return steepest + step * knee


def _recurring(smooth: FloatArray, rate: float, onsets: IntArray, peaks: FloatArray) -> BoolArray:
    """Which P waves recur before the neighbouring beats too. Fibrillation's waves do not."""
    if len(onsets) < 3:
        return np.isfinite(peaks)
    lags = np.arange(-round(_P_REACH * rate), 1)
    slopes = np.gradient(smooth)[np.maximum(onsets[:, None] + lags, 0)]
    matches = np.zeros(len(onsets))
    for beat in np.flatnonzero(np.isfinite(peaks)):
        near = np.abs(lags - (peaks[beat] - onsets[beat])) <= _P_SIDE * rate
        own, theirs = (
            slopes[beat, near],
            slopes[max(beat - _NEIGHBOURS, 0) : beat + _NEIGHBOURS + 1, near],
        )
        likeness = np.sort(2 * theirs @ own / (np.sum(theirs**2, axis=1) + own @ own + 1e-300))[:-1]
        matches[beat] = likeness[int(_BEST_MATCHES * (len(likeness) - 1) + 0.5)]
    intervals, span = np.diff(onsets), 2 * _NEIGHBOURS + 1
    jitter = median_filter(
        np.abs(np.diff(intervals)) / np.maximum(intervals[1:], 1), span, mode="reflect"
    )
    needed = np.where(np.pad(jitter, 1, "edge") > _IRREGULAR, _ALIKE_IF_IRREGULAR, _ALIKE)
    usual = percentile_filter(matches, _MOST_BEATS, span, mode="reflect") > needed
    return matches > np.where(usual, _ALIKE, _ALIKE_IF_IRREGULAR)
