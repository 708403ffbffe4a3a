"""The background's spectrum, as the filters that weigh a waveform against it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.signal import oaconvolve

from effint._support.numbers import FloatArray

EEG_TOP = 35.0  # Hz; above it lie muscle and the mains
_FILTER = 4.0  # seconds; longer than any waveform
_SEGMENT = 1.5  # seconds; most segments then hold no discharge
_MOST_SEGMENTS = 2000  # give the spectrum to 3%
_OUTLIER = 6  # times the median power, which noise exceeds in one segment of 400
_DRIFT = 0.5  # Hz; slower changes count for less and less
_FLOOR = 0.01  # of the mean spectrum, so that no waveform's finest detail decides


class Background:
    """The noise in which waveforms are sought; ``deviation`` is its SD below `EEG_TOP`."""

    def __init__(self, rest: FloatArray, rate: float) -> None:
        self._size = 2 * round(_FILTER * rate / 2)
        freqs = fft.rfftfreq(self._size, 1 / rate)
        spectrum = _usual_spectrum(rest, min(round(_SEGMENT * rate), len(rest)), self._size)
        # Taking out each segment's mean empties the lowest bins.
        spectrum[freqs < 1.5 / _SEGMENT] = spectrum[freqs <= 2 / _SEGMENT].max()
        eeg = spectrum[freqs <= EEG_TOP]
        self.deviation = float(np.sqrt(eeg.sum() / len(spectrum)))
        weights = np.clip(freqs / _DRIFT, 0, 1) ** 2 / (spectrum + _FLOOR * eeg.mean())
        self._weighing, self._whitening = self._filter(weights), self._filter(np.sqrt(weights))
        self._gains = np.abs(fft.rfft(self._weighing, self._size)) * 2 / self._size
        self._gains[[0, -1]] /= 2

    def weigh(self, values: FloatArray) -> FloatArray:
        """The samples over the spectrum: their product with a waveform is the matched filter."""
        return _filtered(values, self._weighing)

    def whiten(self, values: FloatArray) -> FloatArray:
        """The samples as they would be if the background were white."""
        return _filtered(values, self._whitening)

    def product(self, one: FloatArray, other: FloatArray) -> FloatArray:
        """The inner product of whitened waveforms, along the last axis."""
        return (fft.rfft(one, self._size) * fft.rfft(other, self._size).conj()).real @ self._gains

    def _filter(self, gains: FloatArray) -> FloatArray:
        taps = np.roll(fft.irfft(gains), self._size // 2)[1:]
        return taps * np.hanning(self._size + 1)[1:-1]


def _usual_spectrum(values: FloatArray, length: int, size: int) -> FloatArray:
    """The mean power of segments, in which no transient counts for much."""
    step = max(length // 3, len(values) // _MOST_SEGMENTS)
    segments, taper = sliding_window_view(values, length)[::step], np.hanning(length + 2)[1:-1]
    tapered = (segments - segments.mean(axis=1, keepdims=True)) * taper
    power = np.abs(fft.rfft(tapered, size)) ** 2 / (taper @ taper)
    return np.minimum(power, _OUTLIER * np.median(power, axis=0) / np.log(2)).mean(axis=0)


def _filtered(values: FloatArray, taps: FloatArray) -> FloatArray:
    return oaconvolve(np.pad(values, len(taps) // 2, "reflect"), taps, "valid")
