"""Each response as one signal: its spatial filter, pattern, band, time course and edges.

The filter of an evoked wave is xDAWN's, and that of a rhythm is the common spatial pattern's (CSP).
Both come from trials that are aligned already, and neither takes part in the timing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft, linalg
from scipy.ndimage import gaussian_filter1d

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.joint.clock import Frame
from effint.intervals.joint.epochs import WAVE_RATE, Band, Epochs, Series, Span
from effint.intervals.joint.screening import Finding
from effint.intervals.joint.streams import calm_weights, covariance_of, inverse_root

_ENVELOPE_SMOOTHING = 0.025  # of the window: bridges the zero between two peaks of one wave
_COURSE_SMOOTHING = 0.015  # seconds; evoked peaks keep their height
_WINSORISED = 0.9  # at each time, louder trials count as this quantile
_LOUD_TRIAL = 2.0  # times the median power; louder trials count as if they had this much
_SHRINKAGE = 0.05  # of the mean variance, so that CSP prefers a strong rhythm to a chance ratio
_FINE_SD = 1.0  # Hz; the resolution at which a response's band is measured
_FINE_STEPS = 24
_BAND_SDS = 1.5  # a stream's band is looked through this far to each side
_WIDTH_PER_SD = 2.355  # a Gaussian's full width at half maximum
_LEAST_SD = 1.5  # Hz; a narrower filter would smear the edges by more than 100 ms
_WAVE_POWER = (0.05, 0.95)  # an evoked wave's band holds the power between these shares


class Sizes(NamedTuple):
    """How large a response is in each trial."""

    amplitude: FloatArray
    effect_db: FloatArray


@dataclass(frozen=True, eq=False)
class Source:
    """A response in the typical trial, in the dimensions of the `Epochs`."""

    filter: FloatArray
    pattern: FloatArray  # filter @ pattern is 1
    stream: Band | None  # what its signal is looked at through
    band: Span  # Hz
    times: FloatArray
    course: FloatArray
    floor: float  # the signal's power without the response
    edges: Span  # where the course is at half its height
    peak: float

    @classmethod
    def learn(cls, aligned: Epochs, finding: Finding, frame: Frame) -> "Source":
        """Learn from trials that were moved back by their shifts."""
        if finding.band is None:
            return _evoked(aligned, finding, frame)
        return _rhythm(aligned, finding, finding.band, frame)

    def scaled(self, factor: float) -> "Source":
        """The same source with a signal that is so many times as large."""
        return replace(
            self,
            filter=self.filter * factor,
            pattern=self.pattern / factor,
            course=self.course * (abs(factor) if self.stream else factor),
            floor=self.floor * factor**2,
        )

    def sizes(self, epochs: Epochs, shifts: FloatArray, intervals: FloatArray) -> Sizes:
        """Measure trials in their own intervals (trials, 2)."""
        series = epochs.filtered(self.filter).aligned(shifts).series(self.stream)
        starts, stops = (intervals - shifts[:, None]).T[..., None]
        half = 0.5 / series.rate
        inside = (series.times >= starts - half) & (series.times <= stops + half)
        inside &= series.valid | ~(inside & series.valid).any(axis=1, keepdims=True)
        values = series.values[:, 0].astype(complex if self.stream else float)
        power = np.sum(_power(values) * inside, axis=1) / inside.sum(axis=1).clip(1)
        effect = 10 * np.log10(np.maximum(power, 1e-30) / self.floor)
        if self.stream:
            return Sizes(np.sqrt(power) - np.sqrt(self.floor), effect)
        # The multiple of the typical wave that fits best, beside a constant for the trial's level.
        used = series.valid & (series.times <= intervals[:, 1:] - shifts[:, None] + half)
        wave = np.interp(series.times, self.times, self.course) * used
        wave -= used * wave.sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True).clip(1)
        gain = np.sum(wave * values, axis=1) / np.maximum(np.sum(wave**2, axis=1), 1e-60)
        return Sizes(gain * np.interp(self.peak, self.times, self.course), effect)


def _evoked(aligned: Epochs, finding: Finding, frame: Frame) -> Source:
    wave = aligned.wave()
    weights, rest = calm_weights(wave), wave.reference(finding.span, frame.baseline)
    mean = _mean_wave(wave, weights, rest)
    white = inverse_root(covariance_of((wave.values - mean).astype(np.float32), weights))
    inside = wave.during(frame.window) & _is_held(wave)
    smooth = gaussian_filter1d(white @ mean, _COURSE_SMOOTHING * wave.rate, axis=1)
    axis = np.linalg.svd(smooth[:, inside], full_matrices=False)[0][:, 0]
    spatial, pattern = white @ axis, np.linalg.solve(white, axis)
    course = axis @ smooth * _is_held(wave)
    smoothing = _ENVELOPE_SMOOTHING * np.ptp(frame.window) * wave.rate
    envelope = np.sqrt(gaussian_filter1d(course**2, smoothing))
    top = int(np.argmax(np.abs(course) * inside))
    edges = _half_height(wave.times, envelope * inside, top)
    floor = _typical_power(wave.filtered(spatial), rest)
    power = np.cumsum(np.abs(fft.rfft(course * inside, 4 * len(course))) ** 2) + 1e-60
    freqs = fft.rfftfreq(4 * len(course), 1 / wave.rate)
    low, high = np.interp(_WAVE_POWER, power / power[-1], freqs).tolist()
    times = _course_times(aligned)
    course = np.interp(times, wave.times, course)
    return Source(spatial, pattern, None, (low, high), times, course, floor, edges, wave.times[top])


def _rhythm(aligned: Epochs, finding: Finding, home: Band, frame: Frame) -> Source:
    series = aligned.band(home)
    during, rest = series.during(finding.span), series.reference(finding.span, frame.baseline)
    active, idle = _covariance(series, during), _covariance(series, rest)
    shrinkage = (_SHRINKAGE * np.trace(idle) / len(idle) + 1e-30) * np.eye(len(idle))
    filters = linalg.eigh(active + shrinkage, idle + shrinkage)[1]
    spatial = filters[:, -1 if finding.direction > 0 else 0]
    pattern = ((active if finding.direction > 0 else idle) + shrinkage) @ spatial
    pattern /= spatial @ pattern
    signal = aligned.filtered(spatial)
    low, high = _band_of(signal, finding, home, frame)
    stream = Band((low + high) / 2, max((high - low) / _WIDTH_PER_SD, _LEAST_SD))
    series = signal.band(stream)
    rest = series.reference(finding.span, frame.baseline) & _is_held(series)
    level = _typical_amplitude(series)
    change = (level - level[rest if rest.any() else slice(None)].mean()) * _is_held(series)
    times = _course_times(aligned)
    course = np.interp(times, series.times, change)
    inside = (times >= frame.window[0]) & (times <= frame.window[1])
    size = gaussian_filter1d(
        finding.direction * course, _ENVELOPE_SMOOTHING * np.ptp(frame.window) * WAVE_RATE / 2
    )
    found = (times >= finding.span[0]) & (times <= finding.span[1])
    top = int(np.argmax(np.where(found, size, -np.inf)))
    edges = _half_height(times, size * inside, top)
    floor = _typical_power(series, rest)
    return Source(spatial, pattern, stream, (low, high), times, course, floor, edges, times[top])


def _course_times(aligned: Epochs) -> FloatArray:
    return np.arange(aligned.start, aligned.stop, 1 / WAVE_RATE)


def _band_of(signal: Epochs, finding: Finding, home: Band, frame: Frame) -> Span:
    """The frequencies around the found band in which the change is at least half its largest."""
    bands = [band for band in finding.streams if band]
    low, high = min(bands), max(bands)
    freqs = np.linspace(
        max(low.centre - _BAND_SDS * low.sd, _FINE_SD),
        min(high.centre + _BAND_SDS * high.sd, signal.freqs[-1]),
        _FINE_STEPS,
    )
    changes = np.zeros(len(freqs))
    for step, freq in enumerate(freqs):
        series = signal.band(Band(freq, max(_FINE_SD, freqs[1] - freqs[0], home.sd / 2)))
        held, logs = _is_held(series), np.log(_typical_amplitude(series) + 1e-30)
        during = series.during(finding.span) & held
        rest = series.reference(finding.span, frame.baseline) & held
        if during.any() and rest.any():
            changes[step] = finding.direction * (logs[during].mean() - logs[rest].mean())
    near = np.abs(freqs - home.centre) <= _BAND_SDS * home.sd
    if changes[near].max(initial=0) <= 0:
        return home.centre - _WIDTH_PER_SD * home.sd / 2, home.centre + _WIDTH_PER_SD * home.sd / 2
    return _half_height(freqs, changes, int(np.argmax(np.where(near, changes, -np.inf))))


def _half_height(places: FloatArray, heights: FloatArray, top: int) -> Span:
    """The ends of the run around ``top`` that is above half its height."""
    excess = heights - heights[top] / 2
    ends = []
    for step, last in ((-1, 0), (1, len(places) - 1)):
        at = top
        while at != last and excess[at + step] > 0:
            at += step
        beyond = at if at == last else at + step
        share = (
            excess[at] / (excess[at] - excess[beyond]) if excess[at] > 0 > excess[beyond] else 0.5
        )
        ends.append(float(places[at] + share * (places[beyond] - places[at])))
    return ends[0], ends[1]


def _power(values: np.ndarray) -> FloatArray:
    """A rhythm's complex amplitude is that of its peaks, so its power is half the square."""
    return np.abs(values).astype(float) ** 2 / (2 if np.iscomplexobj(values) else 1)


def _is_held(series: Series) -> BoolArray:
    """The steps at which enough trials have data for a mean."""
    counts = series.valid.sum(axis=0)
    return counts >= max(counts.max() / 2, 1)


def _mean_wave(wave: Series, weights: FloatArray, rest: BoolArray) -> FloatArray:
    totals = weights.sum(axis=0)
    mean = np.einsum("ndt,nt->dt", wave.values, weights) / np.maximum(totals, 1e-9)
    return mean - (mean @ (totals * rest) / max(totals @ rest, 1e-9))[:, None]


def _covariance(series: Series, steps: BoolArray) -> FloatArray:
    used = series.valid & steps
    if not used.any():
        used = series.valid
    power = np.sum(_power(series.values).sum(axis=1) * used, axis=1) / used.sum(axis=1).clip(1)
    limit = _LOUD_TRIAL * np.median(power[used.any(axis=1)])
    return covariance_of(series.values, used * np.minimum(1, limit / (power + 1e-60))[:, None])


def _typical_amplitude(series: Series) -> FloatArray:
    """One signal's mean RMS amplitude at each step."""
    amplitudes = np.sqrt(_power(series.values[:, 0]))
    capped = np.minimum(amplitudes, np.quantile(amplitudes, _WINSORISED, axis=0))
    return np.sum(capped * series.valid, axis=0) / series.valid.sum(axis=0).clip(1)


def _typical_power(series: Series, steps: BoolArray) -> float:
    """One signal's power in these steps, without the loudest trials' excess."""
    power = _covariance(series, steps)[0, 0]
    return max(float(power) / (2 if np.iscomplexobj(series.values) else 1), 1e-60)
