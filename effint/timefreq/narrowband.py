"""Amplitude and phase at one frequency, at every sample, as EEGLAB's ERP images measure them."""

import math

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, nearest_int
from effint.timefreq.convolution import wavelet_coefficients
from effint.timefreq.significance import Permutations

_TAPER_REACH = 2  # the taper is exp(-x²), from minus this to plus this
_SILENT = 1e-6  # an amplitude below this is taken for a trial's padding, and has no phase


def window_length(freq: float, cycles: float, sfreq: float) -> int:
    """The samples that the wavelet takes."""
    return math.ceil(sfreq / freq * cycles)


def narrowband(trials: FloatArray, length: int, cycles: float) -> ComplexArray:
    """Convolve (trials, samples), mirrored at their ends, with ``cycles`` in ``length`` samples.

    A sinusoid's magnitude is its amplitude. The phase falls as time goes on.
    """
    half = length // 2
    phase = cycles * np.pi * (2 * np.arange(length) / length - 1)
    taper = np.exp(-(np.linspace(-_TAPER_REACH, _TAPER_REACH, length) ** 2))
    cosine, sine = (taper * wave / (taper @ wave**2) for wave in (np.cos(phase), np.sin(phase)))
    wavelet = cosine + 1j * sine
    # With a mean of zero, the wavelet is blind to the zero that makes its length odd.
    wavelet = np.append(wavelet - wavelet.mean(), np.zeros(1 - length % 2))
    padded = np.pad(trials, ((0, 0), (half + 1, half)), mode="symmetric")
    return wavelet_coefficients(padded, [wavelet], half + np.arange(trials.shape[1]))[:, 0]


def amplitude_and_itc(coefficients: ComplexArray) -> tuple[FloatArray, FloatArray]:
    """The mean amplitude and the phase coherence over the first axis, without silent trials."""
    amplitude = np.abs(coefficients)
    heard = amplitude >= _SILENT
    count = np.maximum(heard.sum(axis=0), 1)
    phasors = coefficients / np.maximum(amplitude, _SILENT)
    return amplitude.sum(axis=0, where=heard) / count, np.abs(phasors.sum(0, where=heard)) / count


def hold_edges(curve: FloatArray, length: int) -> FloatArray:
    """Replace the values whose wavelet reached past an end by the nearest other one."""
    half = length // 2
    return curve[np.clip(np.arange(len(curve)), half, len(curve) - half - 1)]


def chance_levels(
    coefficients: ComplexArray, length: int, test: Permutations
) -> tuple[FloatArray, float]:
    """The mean amplitude's two limits, and the ITC's, when each trial's time is random."""
    trials, samples = coefficients.shape
    times = test.rng.integers(max(samples - length, 1), size=(trials, test.draws))
    amplitude, itc = map(np.sort, amplitude_and_itc(np.take_along_axis(coefficients, times, 1)))
    low, high = (nearest_int(test.draws * share) - 1 for share in (test.alpha, 1 - test.alpha))
    return amplitude[[low, high]], float(itc[high])
