"""The short-time Fourier transform: one window length at all frequencies."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from effint._support.jit import map_threads
from effint._support.numbers import ComplexArray, FloatArray, IntArray

_COSINE_TERMS = {
    "hanning": (0.5, -0.5),
    "hamming": (0.54, -0.46),
    "blackmanharris": (0.35875, -0.48829, 0.14128, -0.01168),
    "none": (1.0,),
}
TAPERS = tuple(_COSINE_TERMS)
_VALUES_PER_BLOCK = 1 << 17  # a megabyte of padded stretches, which stays in the cache


def taper(name: str, length: int) -> FloatArray:
    """One of `TAPERS`. The Hann taper leaves out its two zeros, as MATLAB's ``hanning`` does."""
    trim = int(name == "hanning")
    phase = np.linspace(0, 2 * np.pi, length + 2 * trim)[trim : length + trim]
    return np.sum([a * np.cos(k * phase) for k, a in enumerate(_COSINE_TERMS[name])], axis=0)


def fourier_coefficients(
    data: FloatArray, window: FloatArray, centres: IntArray, n_fft: int, bins: IntArray
) -> ComplexArray:
    """Transform the demeaned and tapered stretch around each centre.

    Parameters
    ----------
    data : array, shape (signals, samples)
    window : array, shape (length,)
        The taper, of even length. A stretch has one sample more after its centre than before.
    centres : array of int, shape (times,)
        0-based samples; every stretch must lie inside the data.
    n_fft : int
        The length to which each stretch is padded with zeros.
    bins : array of int, shape (freqs,)
        The bins to keep; bin k lies at k / n_fft of the sampling rate.

    Returns
    -------
    complex array, shape (signals, freqs, times)
    """
    starts = centres - (len(window) // 2 - 1)
    coefficients = np.empty((len(data), len(bins), len(centres)), dtype=np.complex128)
    step = max(1, _VALUES_PER_BLOCK // n_fft)

    def transform(signal: int) -> None:
        every_stretch = sliding_window_view(data[signal], len(window))
        for first in range(0, len(starts), step):
            stretches = every_stretch[starts[first : first + step]]
            stretches -= stretches.mean(axis=1, keepdims=True)
            stretches *= window
            coefficients[signal, :, first : first + step] = np.fft.rfft(stretches, n_fft).T[bins]

    map_threads(transform, range(len(data)))
    return coefficients
