"""The likelihood ratio of every interval, for a response of known shape in Gaussian noise.

A sequence y has been divided by its noise spectrum H⁻¹. A response a·g(t) then has the log ratio
2a·Re S − a²E, where S = Σ g·y and E = Σ |G|²H. The amplitude a is normal across trials, and is
integrated out. An unknown phase turns 2a·Re S into ln I₀(2a|S|).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray

Singles = NDArray[np.float32]
IMPOSSIBLE = -1e30
_LONGEST_LAG = 0.6  # seconds; the noise spectrum is resolved to about 3 Hz
_LOUDEST_BASELINE = 4  # times the median power
_MOST_DETUNINGS = 13


@dataclass(frozen=True)
class Noise:
    """The noise of a band's sequences."""

    weights: FloatArray  # H, for each bin of the FFT
    step: float
    free_phase: bool

    def weigh(self, values: ComplexArray) -> ComplexArray:
        """Divide sequences by the noise spectrum, so that loud neighbours count for little."""
        return fft.ifft(fft.fft(values) * self.weights.astype(np.float32)).astype(np.complex64)


@dataclass(frozen=True)
class Shape:
    """What the responses of one signal have in common."""

    amplitude: float
    spread: float = 0.25  # of the amplitude across trials, as a share of it
    rise: float = 0.0  # seconds from nothing to full amplitude
    detuning: float = 0.0  # mean and SD of a trial's frequency from the band's centre, in Hz
    detuning_sd: float = 0.0


def measure_noise(
    values: ComplexArray, baseline: BoolArray, trust: FloatArray, step: float, contrast: float
) -> Noise:
    """Estimate the spectrum of the sequences' baselines.

    ``trust`` tapers the weights, and none is more than ``contrast`` times that at 0 Hz.
    """
    size, lengths = values.shape[1], baseline.sum(axis=1)
    pieces = (values * baseline)[lengths > 0]
    power = np.sum(np.abs(pieces) ** 2, axis=1) / lengths[lengths > 0]
    shares = np.minimum(1, _LOUDEST_BASELINE * np.median(power) / np.maximum(power, 1e-30))
    covariance = fft.ifft(shares @ np.abs(fft.fft(pieces)) ** 2) / lengths.sum()
    lags = np.abs(fft.fftfreq(size, 1 / size)) / min(_LONGEST_LAG / step, size / 2)
    parzen = np.where(lags < 0.5, 1 - 6 * lags**2 * (1 - lags), 2 * np.maximum(1 - lags, 0) ** 3)
    spectrum = fft.fft(covariance * parzen).real
    free_phase = np.iscomplexobj(values)
    # A real sequence has all of its noise where the response is; a complex one, half.
    weights = trust / np.maximum(spectrum, spectrum[0] / contrast) / (1 if free_phase else 2)
    return Noise(weights, step, free_phase)


def log_ratios(
    noise: Noise, values: ComplexArray, shape: Shape, durations: IntArray, stride: int = 1
) -> Singles:
    """Return (trials, durations, onsets) for rows of ``values``, on every ``stride``-th step.

    An interval runs between the points where the response has half its amplitude. One that would
    end after the last step is `IMPOSSIBLE`.
    """
    typical = float(np.median(durations)) * noise.step
    count = min(2 * round(2 * shape.detuning_sd * 2 * typical) + 1, _MOST_DETUNINGS)
    distances = np.linspace(-2, 2, count) if count > 1 else np.zeros(1)
    detunings = shape.detuning + shape.detuning_sd * distances
    edge = _edge(shape.rise / noise.step)
    energy = _energies(noise, edge, detunings, durations)
    # Only the best frequency counts, so it stands for all that an interval cannot tell apart.
    resolved = shape.detuning_sd * durations * noise.step * 3.5
    log_prior = -0.5 * distances[:, None] ** 2 - 0.5 * np.log1p(resolved**2)
    amplitude, variance = shape.amplitude, (shape.spread * shape.amplitude) ** 2
    shrink = 1 / (1 + 2 * energy * variance)
    constant = log_prior + 0.5 * np.log(shrink) - amplitude**2 * energy * shrink
    terms = np.stack([constant, 2 * amplitude * shrink, 2 * variance * shrink], axis=-1)
    turns = np.exp(-2j * np.pi * noise.step * np.outer(detunings, np.arange(values.shape[1])))
    out = np.full((len(values), len(durations), values.shape[1] // stride), IMPOSSIBLE, np.float32)
    _fill(
        np.ascontiguousarray(values, np.complex64),
        turns.astype(np.complex64),
        edge.astype(np.float32),
        durations // stride,
        stride,
        terms.astype(np.float32),
        np.float32(1 / amplitude if noise.free_phase else 0),
        out,
    )
    return out


def _edge(rise: float) -> FloatArray:
    """The filter that turns a jump into a raised cosine of ``rise`` steps."""
    reach = int(rise / 2 + 0.5)
    borders = (np.arange(-reach, reach + 2) - 0.5) / max(rise, 1e-9)
    return np.diff(np.sin(np.pi * np.clip(borders, -0.5, 0.5))) / 2


def _energies(
    noise: Noise, edge: FloatArray, detunings: FloatArray, durations: IntArray
) -> FloatArray:
    """E for each detuning and duration, from the weights' autocorrelation."""
    size = len(noise.weights)
    lags = fft.fftfreq(size, 1 / size)
    turned = fft.ifft(noise.weights) * np.exp(-2j * np.pi * noise.step * np.outer(detunings, lags))
    smoothed = fft.ifft(fft.fft(turned) * np.abs(fft.fft(edge, size)) ** 2).real
    overlaps = np.maximum(durations[:, None] - np.abs(lags), 0)
    overlaps += np.maximum(durations[:, None] - (size - np.abs(lags)), 0)
    return np.maximum(smoothed @ overlaps.T, 1e-30)


@kernel
def _fill(
    values: ComplexArray,
    turns: ComplexArray,
    edge: Singles,
    durations: IntArray,
    stride: int,
    terms: Singles,
    softness: np.float32,
    out: Singles,
) -> None:
    steps, onsets = values.shape[1], out.shape[2]
    turned = np.zeros((2, steps + edge.size - 1), np.float32)
    smooth = np.empty(steps, np.float32)
    sums = np.zeros((2, onsets + 1), np.float32)
    for trial in range(len(values)):
        for detuning in range(len(turns)):
            for step in range(steps):
                value = values[trial, step] * turns[detuning, step]
                turned[0, step + edge.size // 2] = value.real
                turned[1, step + edge.size // 2] = value.imag
            for part in range(2):
                smooth[:] = 0
                for tap in range(edge.size):
                    shifted, weight = turned[part, tap:], edge[tap]
                    for step in range(steps):
                        smooth[step] += weight * shifted[step]
                total = 0.0
                for onset in range(onsets):
                    for step in range(onset * stride, (onset + 1) * stride):
                        total += smooth[step]
                    sums[part, onset + 1] = total
            for row in range(durations.size):
                _keep_best(sums, durations[row], terms[detuning, row], softness, out[trial, row])


@kernel
def _keep_best(
    sums: Singles, duration: int, terms: Singles, softness: np.float32, best: Singles
) -> None:
    constant, linear, square = terms[0], terms[1], terms[2]
    real, imaginary = sums[0], sums[1]
    real_end, imaginary_end = real[duration:], imaginary[duration:]
    if softness == 0:
        for onset in range(real_end.size):
            total = real_end[onset] - real[onset]
            best[onset] = constant + total * (linear + square * max(total, np.float32(0)))
        return
    for onset in range(real_end.size):
        along, across = real_end[onset] - real[onset], imaginary_end[onset] - imaginary[onset]
        # ln I₀(x) is close to √(x² + 4) − 2, which needs no logarithm.
        total = np.sqrt(along * along + across * across + softness * softness) - softness
        best[onset] = max(best[onset], constant + total * (linear + square * total))
