"""``erpimage``'s trials: how they are prepared, and in which order they stand."""

import math
from typing import NamedTuple

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray, round_half_away
from effint.analysis.trial_images import filter_trials, shift_trials
from effint.eeglab.timef.options import Options
from effint.errors import InputError
from effint.timefreq.narrowband import narrowband, window_length
from effint.timefreq.spectra import mean_spectrum
from effint.timefreq.warping import nearest_indices

EMPTY = np.empty((0, 0))
_ROUNDING_MS = 1e-9  # a time this close to a sample is at that sample
_WINDOW_STEP_MS = 10  # between the times of 'sortwin'
_RENORMED = (0.4, 0.9)  # the part of the epoch over which 'renorm', 'yes' spreads the values
_TOP_PHASE_DEGREES = 180.0


class Trials(NamedTuple):
    """Samples (trials, times), each trial's value to sort by, and their times in ms."""

    samples: FloatArray
    values: FloatArray
    times: FloatArray
    srate: float
    aligned_at: float | None = None

    def only(self, chosen: IntArray) -> "Trials":
        """Some of the trials, in the given order."""
        return self._replace(samples=self.samples[chosen], values=self.values[chosen])

    def at(self, name: str, times: FloatArray) -> IntArray:
        """The samples that are nearest to an option's times."""
        first, last = self.times[[0, -1]]
        if times.min() < first - _ROUNDING_MS or times.max() > last + _ROUNDING_MS:
            raise InputError(f"{name!r} names a time outside the epoch, {first:g} to {last:g} ms.")
        if not times.size or (np.diff(times) < 0).any():
            raise InputError(f"{name!r} must have its start before its end.")
        return nearest_indices(self.times, times)

    def transform(self, name: str, freq: float, cycles: float) -> tuple[ComplexArray, int]:
        """The coefficients (trials, times) at an option's frequency, and the wavelet's length."""
        lowest = cycles * self.srate / len(self.times)
        if not lowest <= freq <= self.srate / 2:
            raise InputError(
                f"{name!r} asks for {freq:g} Hz, but with {cycles:g} 'cycles' these epochs allow "
                f"{lowest:.3g} to {self.srate / 2:g} Hz."
            )
        length = window_length(freq, cycles, self.srate)
        return narrowband(self.samples, length, cycles), length

    def band(self, name: str, low: float, high: float) -> tuple[FloatArray, FloatArray]:
        """The spectrum's frequencies and densities within a range, or the nearest to one point."""
        freqs, power = mean_spectrum(self.samples, self.srate)
        inside = np.flatnonzero((freqs >= low) & (freqs <= high))
        if low == high:
            inside = nearest_indices(freqs, np.array([low]))
        if not inside.size:
            raise InputError(f"{name!r} has the range {low:g} to {high:g} Hz, which holds no bin.")
        return freqs[inside], power[inside]

    def peak(self, name: str, span: FloatArray) -> float:
        """One frequency as it is, or that with the most power in a range."""
        if span[0] == span[-1]:
            return float(span[0])
        freqs, power = self.band(name, span[0], span[-1])
        return float(freqs[power.argmax()])


class Order(NamedTuple):
    """The kept trials from the image's bottom to its top, and what they were sorted by."""

    indices: IntArray
    window_ms: tuple[float, float] | None = None
    freq: float | None = None
    amplitudes: FloatArray = EMPTY  # (times, trials), before sorting
    phases: FloatArray = EMPTY
    phase_amplitudes: FloatArray = EMPTY
    miscounted: float = 0.0  # the share of trials that EEGLAB's 'decimate' takes off once more


def prepare(trials: Trials, options: Options) -> Trials:
    """Filter, remove the baseline, rescale the values, align, and remove the ERP, as asked."""
    samples, values, times, srate, _ = trials
    if options["filt"] is not None:
        samples = filter_trials(samples, srate, *_filter(options["filt"], srate / 2))
    if (span := options["baseline"]) is not None:
        during = (times >= span[0] - _ROUNDING_MS) & (times <= span[1] + _ROUNDING_MS)
        if not during.any():
            raise InputError(f"'baseline' holds none of the times, {times[0]:g} to {times[-1]:g}.")
        samples = samples - samples[:, during].mean(axis=1, keepdims=True)
    if options["renorm"] == "yes":
        if not np.ptp(values):
            raise InputError("'renorm' needs values to sort by that differ.")
        ends = times[0] + np.ptp(times) * np.array(_RENORMED)
        values = np.interp(values, [values.min(), values.max()], ends)
    elif options["renorm"]:
        values = options["renorm"][0] * values + options["renorm"][1]
    if (target := options["align"]) is not None:
        if math.isinf(target):
            target = float(np.median(values))
        else:
            trials.at("align", np.array([target]))
        samples = shift_trials(
            samples, round_half_away((target - values) * srate / 1000).astype(int)
        )
    if options["rmerp"]:
        samples = samples - samples.mean(axis=0)
    return Trials(samples, values, times, srate, target)


def _filter(edges: FloatArray, nyquist: float) -> tuple[FloatArray, str]:
    low, high = np.abs(edges)
    if 0 == low < edges[1] < nyquist:
        return edges[1:], "lowpass"
    if 0 < edges[0] < high == nyquist:
        return edges[:1], "highpass"
    if 0 < low < high < nyquist and edges.prod() > 0:
        return np.abs(edges), "bandpass" if edges[0] > 0 else "bandstop"
    raise InputError(
        f"'filt' must be [0 high], [low {nyquist:g}], a band between those, or a band to stop "
        "as two negative numbers."
    )


def sort_trials(trials: Trials, options: Options) -> Order:
    """Find the order that the options ask for."""
    if options["order"] == "phasesort":
        return _by_phase(trials, options["phasesort"], options["cycles"])
    if options["order"] == "ampsort":
        return _by_amplitude(trials, options["ampsort"], options["sortwin"], options["cycles"])
    if options["order"] == "valsort":
        first, last = trials.at("valsort", options["valsort"][:2])[[0, -1]]
        indices = np.argsort(trials.samples[:, first : last + 1].mean(axis=1), kind="stable")
        falling = (options["valsort"][2:] < 0).any()
        return Order(
            indices[::-1] if falling else indices, (trials.times[first], trials.times[last])
        )
    if options["order"] == "nosort":
        return Order(np.arange(len(trials.values)))
    return Order(np.argsort(trials.values, kind="stable"))


def _by_phase(trials: Trials, asked: FloatArray, cycles: float) -> Order:
    freq, share = trials.peak("phasesort", asked[2:4]), asked[1] / 100
    top = asked[4] if len(asked) > 4 else _TOP_PHASE_DEGREES
    if abs(top) > _TOP_PHASE_DEGREES:
        raise InputError(f"'phasesort' has the top phase {top:g}; it must lie from -180 to 180.")
    coefficients, _ = trials.transform("phasesort", freq, cycles)
    there = coefficients[:, trials.at("phasesort", asked[:1])[0]]
    kept = _weakest_first("phasesort", np.abs(there), share)
    lags = -np.angle(there[kept])
    lags[lags > np.radians(top)] -= 2 * np.pi
    indices, reach = kept[np.argsort(lags, kind="stable")], 500 * cycles / freq
    window, amplitudes = (asked[0] - reach, asked[0] + reach), np.abs(coefficients).T
    return Order(indices, window, freq, amplitudes, -np.sort(lags), np.abs(there[indices]), share)


def _by_amplitude(
    trials: Trials, asked: FloatArray, span: FloatArray | None, cycles: float
) -> Order:
    times, freqs, share = asked[:1], np.abs(asked[2:3]), asked[1] / 100
    if span is not None:
        trials.at("sortwin", span)
        times = span[0] + _WINDOW_STEP_MS * np.arange(np.ptp(span) // _WINDOW_STEP_MS + 1)
    if len(asked) > 3:
        freqs, power = trials.band("ampsort", freqs[0], asked[3])
        freqs = freqs if asked[2] < 0 else freqs[[power.argmax()]]
    samples, total = trials.at("ampsort", times), np.zeros(len(trials.values))
    for freq in freqs:
        coefficients, _ = trials.transform("ampsort", freq, cycles)
        total += np.abs(coefficients[:, samples]).sum(axis=1)
    indices, reach = _weakest_first("ampsort", total, share), 500 * cycles / freqs[0]
    window, phases = (times[0] - reach, times[-1] + reach), np.angle(coefficients[:, samples[-1]])
    amplitudes = np.abs(coefficients).T
    return Order(indices, window, freqs.mean(), amplitudes, phases[indices], EMPTY, share % 1)


def _weakest_first(name: str, amplitudes: FloatArray, share: float) -> IntArray:
    """Leave out a share of the weakest trials, or if it is negative of the strongest."""
    order, count = np.argsort(amplitudes, kind="stable"), len(amplitudes)
    kept = order[math.ceil(share * count) :] if share >= 0 else order[: int((1 + share) * count)]
    if abs(share) >= 1 or not kept.size:
        raise InputError(f"{name!r} rejects {abs(share):.0%} of {count} trials, which leaves none.")
    return kept
