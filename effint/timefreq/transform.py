"""Each trial's transform, by wavelets or FFTs, with time warping and without zeros."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint.errors import EffintWarning, InputError
from effint.timefreq.convolution import wavelet_coefficients
from effint.timefreq.fourier import fourier_coefficients
from effint.timefreq.warping import Warp, warp_trials

_SHORT_SUPPORT_IN_SIGMAS = 5  # what EEGLAB's dftfilt2 fits into a wavelet's cycles


def wavelet_transform(
    trials: FloatArray,
    wavelets: Sequence[ComplexArray],
    centres: IntArray,
    *,
    causal: bool = False,
    detrend: bool = False,
    warp: Warp | None = None,
) -> ComplexArray:
    """From (trials, samples) to (trials, wavelets, centres); see `wavelet_coefficients`."""
    coefficients = wavelet_coefficients(trials, wavelets, centres, causal=causal, detrend=detrend)
    _apply_warp(coefficients, centres, warp)
    _replace_zeros(coefficients, lambda: coefficients)
    return coefficients


def fourier_transform(
    trials: FloatArray,
    window: FloatArray,
    centres: IntArray,
    n_fft: int,
    bins: IntArray,
    *,
    warp: Warp | None = None,
) -> ComplexArray:
    """From (trials, samples) to (trials, bins, centres); see `fourier_coefficients`."""

    def transform(kept: IntArray) -> ComplexArray:
        coefficients = fourier_coefficients(trials, window, centres, n_fft, kept)
        _apply_warp(coefficients, centres, warp)
        return coefficients

    coefficients = transform(bins)
    _replace_zeros(coefficients, lambda: transform(np.arange(1, n_fft // 2 + 1)))
    return coefficients


def short_wavelets(freqs: FloatArray, cycles: FloatArray, sfreq: float) -> list[ComplexArray]:
    """Zero-mean Morlet wavelets that last just their cycles, of unit peak scale."""
    wavelets = []
    for freq, turns in zip(freqs, cycles, strict=True):
        reach = (int(turns * sfreq / freq) + 1) // 2
        phase = np.arange(-reach, reach + 1) * freq / sfreq
        sigma = turns / _SHORT_SUPPORT_IN_SIGMAS
        bell = np.exp(-0.5 * (phase / sigma) ** 2)
        envelope = bell - np.sqrt(2) * np.exp(-((np.pi * sigma) ** 2)) * bell**2
        wavelets.append(envelope * np.exp(-2j * np.pi * phase) / np.sqrt(2 * np.pi))
    return wavelets


def _apply_warp(coefficients: ComplexArray, centres: IntArray, warp: Warp | None) -> None:
    if warp is not None:
        warp_trials(coefficients, centres, warp.marks[: len(coefficients)], warp.targets)


def _replace_zeros(coefficients: ComplexArray, whole_spectrum: Callable[[], ComplexArray]) -> None:
    """A zero has no phase and no logarithm; EEGLAB puts the smallest other coefficient there."""
    if coefficients.view(np.float64).all() or not (zeros := coefficients == 0).any():
        return
    candidates = whole_spectrum()
    candidates = candidates[np.abs(candidates) > 0]
    if not len(candidates):
        raise InputError("The data are flat, so they have no spectrum. Check the channel.")
    coefficients[zeros] = candidates[np.abs(candidates).argmin()]
    warnings.warn(
        f"{zeros.any(axis=(1, 2)).sum()} of {len(zeros)} trials have stretches with no power: they "
        "are flat, or a 'timewarp' event precedes the output times. As in EEGLAB, the smallest "
        "other coefficient stands in, which biases the ITC. Leave those trials out.",
        EffintWarning,
        stacklevel=2,
    )
