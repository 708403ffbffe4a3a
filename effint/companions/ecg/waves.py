"""The onset, peak and offset of each beat's P wave, QRS complex and T wave. Times are seconds."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter, percentile_filter

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.operators import central_moments
from effint.companions.ecg.traces import band_pass, pieces

WAVES = ("P", "QRS", "T")
_BAND = (0.4, 45.0)  # Hz: the monitoring band, which leaves the waves' shapes alone
_WORKING_RATE = 400.0
# A QRS complex lasts while the sliding σ is above a share of its peak and a multiple of its median.
_QRS_WINDOW, _QRS_SHARE, _QRS_NOISE = 0.024, 0.055, 2.0
_QRS_REST = 0.016  # a shorter lull is only the tip of Q or S
_QRS_REACH = (0.14, 0.16)
# For P and T: the smoothing, the sides that a peak must stand out from, and each flank's length.
_P_SMOOTH, _P_SIDE, _P_FLANKS = 0.012, 0.07, (0.09, 0.06)
_T_SMOOTH, _T_SIDE, _T_FLANKS = 0.016, 0.08, (0.15, 0.10)
_P_REACH = 0.3  # before the QRS complex, enough for a first-degree block
_T_USUAL, _T_SD, _T_LATEST = 0.33, 0.1, 0.47  # T's peak, at an RR of 1 s; Bazett's rule scales it
_CONCORDANCE = 0.25  # T more often points the way of R than not
_SMALLEST = {"P": 0.01, "T": 0.004}  # of the QRS complex's height
_NEIGHBOURS = 8
_ALIKE, _ALIKE_IF_IRREGULAR, _IRREGULAR = 0.55, 0.9, 0.08


def find_waves(signal: NDArray[Any], sfreq: float, beats: IntArray) -> FloatArray:
    """Return (beats, P | QRS | T, onset | peak | offset) in samples; NaN for an absent wave."""
    stride = max(int(sfreq / _WORKING_RATE), 1)
    marks = np.full((len(beats), len(WAVES), 3), np.nan)
    for values, sound, first, own in pieces(signal, sfreq, stride):
        near = np.flatnonzero((beats >= first) & (beats < first + len(values)))
        if not len(near):
            continue
        trace, peaks = band_pass(values, sfreq, *_BAND)[::stride], beats[near] - first
        found = stride * _delineate(trace, sfreq / stride, peaks // stride)
        found[:, 1] = np.column_stack([found[:, 1, 0], peaks, np.maximum(found[:, 1, 2], peaks)])
        gaps = np.append(0, np.cumsum(~sound))
        spans = np.nan_to_num(found[:, ::2]).astype(np.int64)
        found[:, ::2][
            ~sound[spans[..., 1]]
            | (gaps[spans[..., 2]] - gaps[spans[..., 0]] > np.ptp(spans, axis=-1) / 4)
        ] = np.nan
        mine = (peaks >= own.start) & (peaks < own.stop)
        marks[near[mine]] = first + found[mine]
    return marks


def _delineate(trace: FloatArray, rate: float, beats: IntArray) -> FloatArray:
    onsets, offsets = _complexes(trace, rate, beats)
    sizes = np.array([np.ptp(trace[a : b + 1]) for a, b in zip(onsets, offsets, strict=True)])
    slow = trace.copy()
    for onset, offset in zip(onsets, offsets, strict=True):
        slow[onset : offset + 1] = np.linspace(trace[onset], trace[offset], offset - onset + 1)
    signs = np.sign(trace[beats] - trace[onsets])
    t_waves = _t_waves(
        gaussian_filter1d(slow, _T_SMOOTH * rate), rate, onsets, offsets, sizes, signs
    )
    # P may ride on the end of the T wave before it.
    earliest = np.append(0, np.fmax(offsets, t_waves[:, 1:].mean(axis=1))[:-1]).astype(np.int64)
    p_waves = _p_waves(gaussian_filter1d(slow, _P_SMOOTH * rate), rate, earliest, onsets, sizes)
    t_waves[:-1, 2] = np.where(p_waves[1:, 0] < t_waves[:-1, 2], p_waves[1:, 0], t_waves[:-1, 2])
    return np.stack([p_waves, np.column_stack([onsets, beats, offsets]), t_waves], axis=1)


def _complexes(trace: FloatArray, rate: float, beats: IntArray) -> tuple[IntArray, IntArray]:
    half, rest = max(round(_QRS_WINDOW * rate / 2), 1), max(round(_QRS_REST * rate), 1)
    spread = np.sqrt(central_moments(np.pad(trace, half, "edge"), 2 * half + 1)[0])
    middles = np.concatenate([[0], (beats[1:] + beats[:-1]) // 2, [len(trace) - 1]])
    edges = np.empty((2, len(beats)), np.int64)
    for beat, peak in enumerate(beats):
        around = spread[max(peak - round(0.4 * rate), 0) : peak + round(0.4 * rate)]
        level = max(_QRS_SHARE * around.max(), _QRS_NOISE * np.median(around))
        for side, step in enumerate((-1, 1)):
            reach = min(round(_QRS_REACH[side] * rate), abs(middles[beat + side] - peak))
            outward = spread[peak::step][: reach + 1]
            steepest = int(np.argmax(outward[: round(0.05 * rate) + 1]))
            ahead = maximum_filter1d(outward, rest, origin=-(rest // 2))[steepest:]
            quiet = np.flatnonzero(ahead < level)
            edges[side, beat] = peak + step * (
                steepest + (quiet[0] if len(quiet) else ahead.argmin())
            )
    return edges[0], edges[1]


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
    following = np.minimum(np.append(intervals, intervals[-1]), 1.5 * rate)
    for beat, limits in enumerate(
        zip(offsets, np.append(onsets[1:], len(smooth) - 1), strict=True)
    ):
        scale = np.sqrt(following[beat] * rate)
        last = onsets[beat] + min((_T_LATEST * scale + 0.04 * rate), 0.75 * following[beat])
        peaks, heights = _humps(
            smooth, limits[0] + round(0.06 * rate), int(last), round(_T_SIDE * rate), *limits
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
        peaks, heights = _humps(smooth, first, onset - round(0.02 * rate), side, *limits)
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
    """A flank ends at its knee: where it lies farthest below the chord from its steepest point."""
    edges = []
    for step, limit, seconds in zip((-1, 1), limits, flanks, strict=True):
        length = round(seconds * rate)
        flank = np.sign(height) * smooth[peak::step][: min(abs(limit - peak), 2 * length) + 1]
        steepest = int(np.argmin(np.diff(flank[: length + 1])))
        tail = flank[steepest : steepest + length + 1]
        knee = int(np.argmax(np.linspace(tail[0], tail[-1], len(tail)) - tail))
        edges.append(peak + step * (steepest + max(knee, 1)))
    return edges[0], peak, edges[1]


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
        matches[beat] = likeness[
            int(0.75 * (len(likeness) - 1) + 0.5)
        ]  # every other beat may be ectopic
    intervals, span = np.diff(onsets), 2 * _NEIGHBOURS + 1
    jitter = median_filter(
        np.abs(np.diff(intervals)) / np.maximum(intervals[1:], 1), span, mode="reflect"
    )
    needed = np.where(np.pad(jitter, 1, "edge") > _IRREGULAR, _ALIKE_IF_IRREGULAR, _ALIKE)
    usual = percentile_filter(matches, 60, span, mode="reflect") > needed
    return matches > np.where(usual, _ALIKE, _ALIKE_IF_IRREGULAR)
