"""Trials as spectra, from which the slow waves and any band come at a low rate."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from effint._support.numbers import BoolArray, FloatArray, IntArray

Singles = np.ndarray  # real, and of single precision wherever the size matters
Spectra = NDArray[np.complex64]
Span = tuple[float, float]  # from and to, in seconds

WAVE_RATE = 64.0  # Hz; evoked waves hold little above 30 Hz
_WAVE_ROLL_OFF = 0.08  # of that rate; a sharper filter would ring
_BAND_RATE = 5.0  # times a band's SD: its Gaussian has fallen to 4% at the edges
_EDGE_SDS = 1.5  # a wavelet this far from the data's end has 2% of its energy outside
_LEAST_BASELINE = 0.06  # seconds, between the edges, that a typical trial must have of it
_STAND_IN = 0.15  # of a trial: long enough to average, and over before most responses
_LEAST_EDGE = 0.08  # seconds; fast bands are weak, so the slow waves' kink at the end drowns them


class Band(NamedTuple):
    """A Gaussian filter, in Hz."""

    centre: float
    sd: float

    @property
    def edge(self) -> float:
        """The seconds at each end of the data in which the filter sees the padding."""
        return max(_EDGE_SDS / (2 * np.pi * self.sd), _LEAST_EDGE)

    @property
    def rate(self) -> float:
        """The steps per second that its amplitude needs."""
        return _BAND_RATE * self.sd

    def gains(self, freqs: FloatArray) -> FloatArray:
        """The filter's gain at these frequencies."""
        return np.exp(-0.5 * ((freqs - self.centre) / self.sd) ** 2)


@dataclass(frozen=True, eq=False)
class Series:
    """Real or complex ``values`` (trials, dimensions, steps), sound where ``valid``."""

    values: np.ndarray
    valid: BoolArray  # (trials, steps)
    rate: float
    start: float

    @property
    def times(self) -> FloatArray:
        """Each step's time from the event."""
        return self.start + np.arange(self.values.shape[-1]) / self.rate

    def during(self, span: Span) -> BoolArray:
        """Mark the steps in a span of seconds."""
        return (self.times >= span[0]) & (self.times <= span[1])

    def baseline(self, baseline: Span) -> BoolArray:
        """Mark the baseline's steps, or without enough of them the trials' start.

        All steps outside a span would not do: the time before an increase would be a decrease.
        """
        shares = self.valid.mean(axis=0)
        before = self.during(baseline) & (shares > 0)
        if shares[before].sum() / self.rate < _LEAST_BASELINE:
            return (shares > 0) & (np.cumsum(shares) - shares < _STAND_IN * shares.sum())
        return before

    def reference(self, span: Span, baseline: Span) -> BoolArray:
        """Mark the steps that a span is compared with: the baseline, if possible outside it."""
        before = self.baseline(baseline)
        outside = before & ~self.during(span)
        return outside if outside.any() else before

    def take(self, trials: IntArray) -> "Series":
        """Only these trials."""
        return replace(self, values=self.values[trials], valid=self.valid[trials])

    def filtered(self, weights: FloatArray) -> "Series":
        """The one signal that a spatial filter gives."""
        return replace(self, values=weights[None].astype(np.float32) @ self.values)


@dataclass(frozen=True, eq=False)
class Epochs:
    """Padded trials in the frequency domain: (trials, dimensions, frequencies)."""

    spectra: Spectra
    period: float  # seconds, with the padding
    start: float  # the first sample's time
    stop: float
    spans: FloatArray  # (trials, 2): the times between which each trial has data

    def __len__(self) -> int:
        return len(self.spectra)

    @property
    def freqs(self) -> FloatArray:
        """In Hz."""
        return np.arange(self.spectra.shape[-1]) / self.period

    def take(self, trials: IntArray) -> "Epochs":
        """Only these trials."""
        return replace(self, spectra=self.spectra[trials], spans=self.spans[trials])

    def filtered(self, weights: FloatArray) -> "Epochs":
        """The one signal that a spatial filter gives."""
        return replace(self, spectra=weights[None].astype(np.float32) @ self.spectra)

    def aligned(self, shifts: FloatArray) -> "Epochs":
        """Each trial moved back by its shift in seconds."""
        turns = np.exp(2j * np.pi * np.outer(shifts, self.freqs)).astype(np.complex64)
        spans = self.spans - shifts[:, None]
        return replace(self, spectra=self.spectra * turns[:, None], spans=spans)

    def series(self, band: Band | None) -> Series:
        """A band, or without one the slow waves."""
        return self.band(band) if band else self.wave()

    def wave(self) -> Series:
        """The signals below 30 Hz."""
        size = min(round(WAVE_RATE * self.period), 2 * self.spectra.shape[-1] - 2)
        kept = size // 2 + 1
        gains = np.clip((0.5 - np.arange(kept) / size) / _WAVE_ROLL_OFF, 0, 1).astype(np.float32)
        values = fft.irfft(self.spectra[..., :kept] * gains, size, norm="forward")
        return self._series(values, 0.0)

    def band(self, band: Band) -> Series:
        """A band's complex amplitude."""
        size = fft.next_fast_len(int(np.ceil(band.rate * self.period)))
        bins = np.rint(fft.fftfreq(size, 1 / size)).astype(int) + round(band.centre * self.period)
        exists = (bins > 0) & (bins < self.spectra.shape[-1])
        gains = (2 * exists * band.gains(bins / self.period)).astype(np.float32)
        shifted = self.spectra[..., np.where(exists, bins, 0)] * gains
        return self._series(fft.ifft(shifted, norm="forward", overwrite_x=True), band.edge)

    def _series(self, values: np.ndarray, edge: float) -> Series:
        rate = values.shape[-1] / self.period
        times = self.start + np.arange(int((self.stop - self.start) * rate) + 1) / rate
        valid = (times >= self.spans[:, :1] + edge) & (times <= self.spans[:, 1:] - edge)
        return Series(np.ascontiguousarray(values[..., : len(times)]), valid, rate, self.start)
