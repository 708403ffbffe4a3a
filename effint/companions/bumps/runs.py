"""Runs of complexes, which leave no background to stand out from.

In a run the spikes keep one place on the slow waves, so the amplitude of the fast activity follows
the slow activity. That needs no unit and no reference.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.fft import next_fast_len
from scipy.ndimage import label, maximum_filter1d, uniform_filter1d
from scipy.signal import find_peaks, hilbert

from effint._support.numbers import ComplexArray, FloatArray
from effint.companions.bumps.background import EEG_TOP
from effint.companions.bumps.traces import Trace
from effint.companions.bumps.waveforms import LONGEST_SPIKE_WAVE

if TYPE_CHECKING:
    import pandas as pd

LOCKING = 0.45  # validation/discharges.py chooses it, above what healthy recordings reach
_FAST = (13.0, EEG_TOP)  # Hz: a spike's own band, above alpha
_SLOW = (1.5, 8.0)  # Hz: the complexes' rate or its first harmonics, below alpha
_SHARP = (3.0, EEG_TOP)  # Hz: keeps a sharp wave's peak in its place
_WINDOW = 8.0  # seconds; in less, chance locks a healthy trace as well
_LOCAL = 1.0  # seconds: about the longest cycle
_CHANCE = 0.09  # the SD of the locking's real part in noise, which makes it a score
_CLOSEST = 0.12  # seconds between complexes; faster peaks are one polyspike
_LOWEST = 0.5  # of the highest burst nearby; lower ones are ripples between the spikes
_PEAK_REACH = 0.05  # seconds from a burst's middle to its spike
_CYCLE_LOCKING = 0.25  # within `_LOCAL`; it only has to tell where the run ends
_SMALLEST, _LARGE = 0.35, 0.9  # of that quantile of a run's spikes; smaller peaks are background
_FEWEST = 6  # complexes; the clinical definition of a rhythmic pattern


class Runs:
    """How a trace's fast activity is locked to its slow waves."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        # The root and the limit keep one large transient, such as a blink, from deciding.
        envelope = trace._replace(values=np.sqrt(np.abs(_analytic(trace.band(*_FAST)))))
        self._bursts = envelope.band(*_SLOW)
        self._parts = self._limited(self._bursts), self._limited(trace.band(*_SLOW))
        self._locking = self._coherence(_WINDOW)
        # A window must be whole: mirrored ends and bridged gaps have fewer cycles to go by.
        self._locking[self._mean(trace.sound.astype(float), _WINDOW) < 1 - 1e-6] = 0

    @property
    def strongest(self) -> float:
        """The highest locking in any window, from 0 to 1."""
        return float(np.abs(self._locking).max())

    def complexes(self, locking: float = LOCKING) -> "pd.DataFrame":
        """A row for each cycle of each run, with the columns of `detect_discharges`."""
        import pandas as pd

        rate, rows = self._trace.rate, [np.empty((0, 4))]
        if self.strongest > locking:
            runs = label(maximum_filter1d(np.abs(self._locking), int(_WINDOW * rate)) > locking)[0]
            peaks, strengths = self._locked_bursts()
            sharp = self._trace.band(*_SHARP)
            for run in np.unique(runs[peaks][runs[peaks] > 0]):
                own = np.flatnonzero(runs[peaks] == run)
                spikes = _spikes(sharp, peaks[own], round(_PEAK_REACH * rate))
                heights = np.abs(sharp[spikes])
                tall = heights > _SMALLEST * np.quantile(heights, _LARGE)
                own, spikes = own[tall], spikes[tall]
                if len(own) >= _FEWEST:
                    cycle = np.median(np.diff(spikes))
                    lengths = np.minimum(np.diff(spikes, append=np.inf), cycle) / rate
                    rows.append(np.c_[spikes / rate, strengths[own], sharp[spikes], lengths])
        table = pd.DataFrame(
            np.vstack(rows), columns=["time", "correlation", "amplitude", "duration"]
        )
        slower = table["duration"] > LONGEST_SPIKE_WAVE
        kinds = np.where(slower, "sharp_slow_wave", "spike_wave")
        return table.assign(kind=kinds, score=table["correlation"] / _CHANCE)

    def _locked_bursts(self) -> tuple[np.ndarray, FloatArray]:
        """The bursts that are locked as the best window around them is, and its locking."""
        rate, sizes = self._trace.rate, np.abs(self._locking)
        highest = maximum_filter1d(self._bursts, int(_LOCAL * rate))
        peaks = find_peaks(self._bursts, _LOWEST * highest, distance=_CLOSEST * rate)[0]
        half = int(_WINDOW * rate) // 2
        firsts = np.maximum(peaks - half, 0)
        best = [
            first + sizes[first : peak + half + 1].argmax()
            for first, peak in zip(firsts, peaks, strict=True)
        ]
        phases = np.exp(-1j * np.angle(self._locking[best]))
        locked = (self._coherence(_LOCAL)[peaks] * phases).real > _CYCLE_LOCKING
        return peaks[locked], sizes[best][locked]

    def _limited(self, values: FloatArray) -> ComplexArray:
        analytic = _analytic(values)
        return analytic / np.hypot(np.abs(analytic), self._mean(np.abs(analytic), _LOCAL))

    def _coherence(self, seconds: float) -> ComplexArray:
        fast, slow = self._parts
        powers = self._mean(np.abs(fast) ** 2, seconds) * self._mean(np.abs(slow) ** 2, seconds)
        return self._mean(fast * slow.conj(), seconds) / np.sqrt(powers.clip(1e-12))

    def _mean(self, values: np.ndarray, seconds: float) -> np.ndarray:
        return uniform_filter1d(values, int(seconds * self._trace.rate) | 1, mode="constant")


def _analytic(values: FloatArray) -> ComplexArray:
    return hilbert(values, next_fast_len(len(values)))[: len(values)]


def _spikes(sharp: FloatArray, bursts: np.ndarray, reach: int) -> np.ndarray:
    """The peak near each burst, in the polarity that the run's spikes have."""
    places = (bursts[:, None] + np.arange(-reach, reach + 1)).clip(0, len(sharp) - 1)
    around = sharp[places]
    sign = 1 if around.max(axis=1).sum() > -around.min(axis=1).sum() else -1
    return places[np.arange(len(bursts)), (sign * around).argmax(axis=1)]
