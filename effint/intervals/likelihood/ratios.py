"""The two sides of a likelihood ratio: the noise of a band, and the shape of its response.

EEG is not white, so a plain sum over an interval would be led by whichever neighbouring rhythm is
loudest. Dividing by the baseline's spectrum first gives each frequency the weight that it deserves.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from effint._support.numbers import BoolArray, ComplexArray, FloatArray

Singles = NDArray[np.float32]
TINY = 1e-30  # stands in for zero under a division or a logarithm, also in single precision
_LONGEST_LAG = 0.6  # seconds; the noise spectrum is resolved to about 3 Hz
_LOUDEST_BASELINE = 4  # times the median power: an artefact's trial counts for no more than this


@dataclass(frozen=True)
class Noise:
    """The noise of a band's sequences."""

    weights: FloatArray  # the inverse of its spectrum, for each bin of a sequence's FFT
    step: float  # seconds
    free_phase: bool  # the sequences are complex, and a response may have any phase

    def weigh(self, values: NDArray[np.inexact]) -> ComplexArray:
        """Divide sequences by the noise spectrum, so that loud neighbours count for little."""
        weighted = fft.fft(values) * self.weights.astype(np.float32)
        return fft.ifft(weighted, overwrite_x=True).astype(np.complex64, copy=False)


@dataclass(frozen=True)
class Shape:
    """What the responses of one signal have in common."""

    amplitude: float  # the plateau's mean height, in the units of the sequences before weighing
    spread: float = 0.25  # the SD of the amplitude across trials, as a share of it
    rise: float = 0.0  # seconds from nothing to full amplitude
    detuning: float = 0.0  # mean and SD of a trial's frequency from the band's centre, in Hz
    detuning_sd: float = 0.0


def measure_noise(
    values: NDArray[np.inexact],
    baseline: BoolArray,
    trust: FloatArray,
    step: float,
    contrast: float,
) -> Noise:
    """Estimate the spectrum of the sequences' baselines, from their tapered autocovariance.

    Parameters
    ----------
    values, baseline : arrays, shape (trials, steps)
        The sequences, and which of their steps are baseline.
    trust : array, shape (steps,)
        Tapers the weights to zero where the band's filter has left nothing to measure.
    contrast : float
        No weight is more than this many times that at 0 Hz, the band's centre.
    """
    size, lengths = values.shape[1], baseline.sum(axis=1)
    pieces = (values * baseline)[lengths > 0]
    power = np.sum(np.abs(pieces) ** 2, axis=1) / lengths[lengths > 0]
    shares = np.minimum(1, _LOUDEST_BASELINE * np.median(power) / np.maximum(power, TINY))
    covariance = fft.ifft(shares @ np.abs(fft.fft(pieces)) ** 2) / lengths.sum()
    lags = np.abs(fft.fftfreq(size, 1 / size)) / min(_LONGEST_LAG / step, size / 2)
    # Parzen's window, with which no part of the spectrum can come out negative.
    parzen = np.where(lags < 0.5, 1 - 6 * lags**2 * (1 - lags), 2 * np.maximum(1 - lags, 0) ** 3)
    spectrum = fft.fft(covariance * parzen).real
    free_phase = np.iscomplexobj(values)
    # A real sequence has all of its noise where the response is; a complex one, half.
    weights = trust / np.maximum(spectrum, spectrum[0] / contrast) / (1 if free_phase else 2)
    return Noise(weights, step, free_phase)
