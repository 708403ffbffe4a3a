"""Trials as places in a recording, read on demand so that they are never all in memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from effint._support import checks as check
from effint._support.numbers import FloatArray, IntArray, nearest_int

_BLOCK_VALUES = 1 << 24


@dataclass(frozen=True, eq=False)
class Trials:
    """Trial t has the samples ``first[t]`` to ``last[t]``, counted from ``anchors[t]``."""

    samples: NDArray[np.number]  # (pieces, channels, samples), as stored
    sfreq: float
    channels: IntArray  # the signals, or what `unmixing` makes them of
    unmixing: FloatArray | None
    pieces: IntArray
    anchors: IntArray
    first: IntArray
    last: IntArray
    lag: float = 0.0  # the time of an anchor, where events fall between samples
    # In a dataset: (trials, 3), the samples since the last event, until the next, and after that.
    gaps: IntArray | None = None

    @classmethod
    def from_array(cls, data: ArrayLike, sfreq: float, tmin: float) -> "Trials":
        """Take (trials, signals, samples) whose first sample is at ``tmin`` seconds."""
        samples = check.real_array("data", data, "trials", "signals", "samples")
        sfreq, tmin = check.positive("sfreq", sfreq), check.finite("tmin", tmin)
        count, signals, length = samples.shape
        first = np.full(count, nearest_int(tmin * sfreq))
        lag = tmin - first[0] / sfreq
        lag = lag if abs(lag * sfreq) > 1e-6 else 0.0
        pieces, channels = np.arange(count), np.arange(signals)
        return cls(samples, sfreq, channels, None, pieces, -first, first, first + length - 1, lag)

    def __len__(self) -> int:
        return len(self.anchors)

    @property
    def n_signals(self) -> int:
        """The number of components or channels."""
        return len(self.channels if self.unmixing is None else self.unmixing)

    def seconds(self, samples: ArrayLike) -> FloatArray:
        """The times of samples that are counted from the anchors."""
        return np.asarray(samples, dtype=np.float64) / self.sfreq + self.lag

    def only(self, signals: slice | IntArray) -> "Trials":
        """The same trials with fewer signals."""
        if self.unmixing is None:
            return replace(self, channels=self.channels[signals])
        return replace(self, unmixing=self.unmixing[signals])

    def take(self, trials: IntArray) -> "Trials":
        """Only these trials."""
        names = ("pieces", "anchors", "first", "last", "gaps")[: 4 if self.gaps is None else 5]
        return replace(self, **{name: getattr(self, name)[trials] for name in names})

    def filtered(self, weights: FloatArray) -> "Trials":
        """The one signal that a spatial filter gives. Signals without weight may hold NaN."""
        used = np.flatnonzero(weights)
        some, row = self.only(used), weights[None, used]
        return replace(some, unmixing=row if some.unmixing is None else row @ some.unmixing)

    def read(self, trial: int, first: int, last: int) -> FloatArray:
        """Return (signals, samples) in double precision; both ends are included."""
        stretch = slice(self.anchors[trial] + first, self.anchors[trial] + last + 1)
        stored = self.samples[self.pieces[trial], :, stretch][self.channels]
        if self.unmixing is None:
            return np.ascontiguousarray(stored, dtype=np.float64)
        with np.errstate(invalid="ignore"):
            signals = self.unmixing @ stored.astype(np.float64)
        repeats = (stored[:, 1:] == stored[:, :-1]).all(axis=0)
        if repeats.any():  # BLAS may round equal columns differently, and flat must stay flat
            source = np.where(np.append(False, repeats), 0, np.arange(stored.shape[1]))
            signals = np.ascontiguousarray(signals[:, np.maximum.accumulate(source)])
        return signals

    def each_signal(self, first: int, last: int) -> Iterator[FloatArray]:
        """Yield each signal's (trials, samples), with NaN where a trial has no data."""
        length = last - first + 1
        step = max(1, _BLOCK_VALUES // (len(self) * length))
        starts, ends = np.maximum(self.first, first), np.minimum(self.last, last)
        for begin in range(0, self.n_signals, step):
            some = self.only(slice(begin, begin + step))
            block = np.full((some.n_signals, len(self), length), np.nan)
            for trial in np.flatnonzero(starts <= ends).tolist():
                place = slice(starts[trial] - first, ends[trial] - first + 1)
                block[:, trial, place] = some.read(trial, starts[trial], ends[trial])
            yield from block
