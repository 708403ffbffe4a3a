"""One signal's trials in the frequency domain, from which any band comes at a low rate.

A narrow band changes slowly. Cutting its bins out of a trial's spectrum, moving them to 0 Hz and
transforming back gives its complex amplitude at a few hundred *steps*, whatever the sampling rate.
Such a row of steps is called a *sequence*, and everything later works on sequences.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray

MARGIN = 0.3  # seconds read and padded on each side, for the filters to settle
# The intervals to search grow faster than the steps, and an edge is only as sharp as a step.
_STEPS_IN_WINDOW = 200
_LONGEST_STEP = 0.02  # seconds: a long window gets more steps, so that its edges stay this sharp,
_MOST_STEPS = 500  # but only up to this many, which bounds the time and memory for a trial
_SAMPLES_PER_BATCH = 1 << 16  # are padded and transformed together, and fit in the cache
Value = TypeVar("Value")


@dataclass(frozen=True)
class Clock:
    """A coarse time axis. Step k is centred on the sample ``first + k * stride`` from the event."""

    sfreq: float
    stride: int
    first: int
    size: int
    window: slice  # the steps that are searched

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

    @cached_property
    def offsets(self) -> FloatArray:
        """The frequency of each bin of a sequence's FFT, in Hz."""
        return fft.fftfreq(self.size, self.step)


class Bands:
    """The spectra of one signal's trials.

    Parameters
    ----------
    data : array, shape (trials, samples from ``clock.first`` to ``clock.last``)
    spans : array, shape (trials, 2)
        Each trial's first and last sound sample. The rest is filled with their mirror image.
    baseline : array of bool, shape (trials, steps)
    scale : float, optional
        What the data are divided by. By default it is measured; new trials get the old one.
    """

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
        self._deepest = np.median(np.where(baseline, self.room, 0).max(axis=1))
        self._known: dict[Hashable, object] = {}
        spectra = np.empty((len(data), data.shape[1] // 2 + 1), np.complex128)
        spreads, batch = np.empty(len(data)), max(_SAMPLES_PER_BATCH // data.shape[1], 1)
        for first in range(0, len(data), batch):
            some = slice(first, first + batch)
            padded = _padded(data[some], spans[some], max(round(MARGIN * clock.sfreq / 2), 1))
            spreads[some], spectra[some] = padded.std(axis=1), fft.rfft(padded)
        # Single precision must not care whether the data are in volts or microvolts.
        self.scale = scale or float(np.median(spreads)) * clock.stride
        self._spectra: NDArray[np.complex64] = np.empty(spectra.shape, np.complex64)
        np.multiply(spectra.view(float), 1 / self.scale, out=self._spectra.view(np.float32))

    def __len__(self) -> int:
        return len(self.room)

    def once(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute something of these trials, unless it is already known under this key."""
        if key not in self._known:
            self._known[key] = compute()
        return cast(Value, self._known[key])

    def baseline(self, margin: float) -> BoolArray:
        """The baseline's steps (trials, steps) that a filter of this reach sees without padding.

        Where the baseline is too short for that, the reach is cut to half of its typical depth.
        """
        reach = min(margin, self._deepest / 2)
        return self.once(("baseline", reach), lambda: self._baseline & (self.room >= reach))

    def around(self, freq: float, gains: FloatArray) -> ComplexArray:
        """The band shifted down to 0 Hz: (trials, steps). ``gains`` go with `Clock.offsets`."""
        size, bins = self.clock.size, self._spectra.shape[1]
        centre, upward = round(freq * (size * self.clock.step)), (size + 1) // 2
        shifted = np.zeros((len(self), size), np.complex64)
        # An FFT has its frequencies from 0 upward first, and then the negative ones.
        for start, stop, shift in ((0, upward, centre), (upward, size, centre - size)):
            start, stop = max(start, 1 - shift), min(stop, bins - shift)
            if start < stop:
                source = self._spectra[:, start + shift : stop + shift]
                np.multiply(source, gains[start:stop].astype(np.complex64), shifted[:, start:stop])
        return fft.ifft(shifted, overwrite_x=True)

    def wavelet(self, freq: float, sigma: float) -> ComplexArray:
        """The band as a Morlet wavelet sees it, whose envelope has an SD of ``sigma`` seconds."""
        gains = np.exp(-0.5 * (2 * np.pi * sigma * self.clock.offsets) ** 2)
        # A short wavelet of low frequency would otherwise let drifts through.
        high_pass = ((freq + self.clock.offsets) / (freq / 2)).clip(0, 1) ** 2
        return self.around(freq, gains * high_pass)


def _padded(data: FloatArray, spans: IntArray, fade: int) -> FloatArray:
    """Centre the trials, mirror them beyond their spans, and fade both ends, which an FFT joins."""
    padded, length = np.empty(data.shape), data.shape[1]
    for first, last in set(map(tuple, spans.tolist())):
        rows = (spans[:, 0] == first) & (spans[:, 1] == last)
        own = data[rows, first : last + 1]
        own -= own.mean(axis=1, keepdims=True)
        padded[rows] = np.pad(own, ((0, 0), (first, length - last - 1)), "reflect")
    edge = np.hanning(2 * fade)
    padded[:, :fade] *= edge[:fade]
    padded[:, -fade:] *= edge[fade:]
    return padded
