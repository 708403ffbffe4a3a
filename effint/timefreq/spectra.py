"""Power spectral densities by Welch's method, as MATLAB's ``pwelch`` gives them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.timefreq.fourier import taper

_FEWEST_BINS = 1024  # to which EEGLAB pads a trial when it looks for the spectrum's peak


class Welch(NamedTuple):
    """How signals are cut and transformed. Lengths are in samples; no mean is removed."""

    sfreq: float
    window: FloatArray
    overlap: int
    n_fft: int

    @property
    def freqs(self) -> FloatArray:
        """The frequencies in Hz."""
        return np.arange(self.n_fft // 2 + 1) * self.sfreq / self.n_fft

    def density(self, signals: FloatArray) -> FloatArray:
        """The one-sided density (..., freqs) of signals (..., samples), in units² per Hz."""
        from scipy.signal import welch

        every = -(-len(self.window) // self.n_fft)  # a short FFT keeps every nth bin of a long one
        lengths = {"noverlap": self.overlap, "nfft": every * self.n_fft}
        return welch(signals, self.sfreq, self.window, detrend=False, **lengths)[1][..., ::every]

    def across_breaks(self, signal: FloatArray, edges: Sequence[int]) -> FloatArray:
        """The stretches' densities, weighted by their share of the whole; short ones count as 0.

        As in EEGLAB, a stretch's share counts one sample more than it has.
        """
        total = np.zeros(len(self.freqs))
        for start, stop in pairwise(edges):
            if stop - start >= len(self.window):
                total += self.density(signal[start:stop]) * (stop - start + 1) / edges[-1]
        return total


def mean_spectrum(trials: FloatArray, sfreq: float) -> tuple[FloatArray, FloatArray]:
    """Finely spaced frequencies, and the mean density of whole trials (trials, samples)."""
    samples = trials.shape[1]
    n_fft = max(_FEWEST_BINS, 1 << (samples - 1).bit_length())
    method = Welch(sfreq, taper("hamming", samples), 0, n_fft)
    return method.freqs, method.density(trials).mean(axis=0)
