"""One signal's trials in the frequency domain, from which any band comes at a low rate."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray

MARGIN = 0.3  # seconds read and padded on each side, for the filters to settle
_STEPS_IN_WINDOW = 200
_MOST_STEPS = 500
_LONGEST_STEP = 0.02


@dataclass(frozen=True)
class Clock:
    """A coarse time axis. Step k is centred on the sample ``first + k * stride`` from the event."""

    sfreq: float
    stride: int
    first: int
    size: int
    window: slice

    @classmethod
    def covering(cls, sfreq: float, window: tuple[int, int], baseline: tuple[int, int]) -> "Clock":
        """A clock for both spans and their margins, with a step edge at the window's start."""
        length = window[1] - window[0]
        stride = min(round(length / _STEPS_IN_WINDOW), round(_LONGEST_STEP * sfreq))
        stride = max(stride, -(-length // _MOST_STEPS), 1)
        margin = round(MARGIN * sfreq)
        before = -(-(window[0] - min(window[0], baseline[0]) + margin) // stride)
        after = (max(window[1], baseline[1]) + margin - window[0]) // stride + 1
        first = window[0] + stride // 2 - before * stride
        steps = slice(before, before + max(length // stride, 1))
        return cls(sfreq, stride, first, fft.next_fast_len(before + after), steps)

    @property
    def step(self) -> float:
        """In seconds."""
        return self.stride / self.sfreq

    @property
    def samples(self) -> IntArray:
        """Each step's centre."""
        return self.first + self.stride * np.arange(self.size)

    @property
    def last(self) -> int:
        """The last sample that is read."""
        return self.first + self.stride * self.size - 1

    @property
    def offsets(self) -> FloatArray:
        """The frequency of each bin of a sequence's FFT, in Hz."""
        return fft.fftfreq(self.size, self.step)


class Bands:
    """Trials (trials, samples of the clock), of which ``spans`` (trials, 2) hold the data."""

    def __init__(
        self,
        data: FloatArray,
        spans: IntArray,
        clock: Clock,
        baseline: BoolArray,
        scale: float | None = None,
    ) -> None:
        self.clock, self._baseline = clock, baseline
        centres = np.arange(clock.size) * clock.stride
        # The seconds from each step to the nearer end of its trial's data; negative outside.
        self.room = np.minimum(centres - spans[:, :1], spans[:, 1:] - centres) / clock.sfreq
        padded = np.empty(data.shape)
        for row, trial, (first, last) in zip(padded, data, spans, strict=True):
            own = trial[first : last + 1]
            row[:] = np.pad(own - own.mean(), (first, len(row) - last - 1), "reflect")
        edge = np.hanning(2 * max(round(MARGIN * clock.sfreq / 2), 1))
        padded[:, : len(edge) // 2] *= edge[: len(edge) // 2]
        padded[:, -len(edge) // 2 :] *= edge[len(edge) // 2 :]
        # Single precision must not care whether the data are in volts or microvolts.
        self.scale = scale or float(np.median(padded.std(axis=1))) * clock.stride
        self._spectra = fft.rfft(padded / self.scale).astype(np.complex64)

    def __len__(self) -> int:
        return len(self.room)

    def baseline(self, margin: float) -> BoolArray:
        """The baseline's steps (trials, steps) that a filter of this reach sees without padding."""
        deepest = np.median(np.where(self._baseline, self.room, 0).max(axis=1))
        return self._baseline & (self.room >= min(margin, deepest / 2))

    def around(self, freq: float, gains: FloatArray) -> ComplexArray:
        """The band shifted down to 0 Hz: (trials, steps). ``gains`` go with `Clock.offsets`."""
        length = self.clock.size * self.clock.step
        bins = round(freq * length) + np.rint(self.clock.offsets * length).astype(int)
        inside = (bins > 0) & (bins < self._spectra.shape[1])
        shifted = self._spectra[:, np.where(inside, bins, 0)] * (gains * inside).astype(np.float32)
        return fft.ifft(shifted, overwrite_x=True)

    def wavelet(self, freq: float, sigma: float) -> ComplexArray:
        """The band as a Morlet wavelet sees it, whose envelope has an SD of ``sigma`` seconds."""
        gains = np.exp(-0.5 * (2 * np.pi * sigma * self.clock.offsets) ** 2)
        # A short wavelet of low frequency would otherwise let drifts through.
        return self.around(
            freq, gains * np.clip((freq + self.clock.offsets) / (freq / 2), 0, 1) ** 2
        )
