"""Runs of complexes, which leave no background to stand out from, and show by their locking."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import label, maximum_filter1d
from scipy.signal import find_peaks

from effint._support.numbers import FloatArray
from effint.companions.bumps.background import EEG_TOP
from effint.companions.bumps.waveforms import LONGEST_SPIKE_WAVE
from effint.companions.locking import LONGEST_CYCLE, WINDOW, Locking
from effint.companions.traces import Trace

if TYPE_CHECKING:
    import pandas as pd

LOCKING = 0.45  # validation/discharges.py chooses it, above what healthy recordings reach
_SHARP = (3.0, EEG_TOP)  # Hz: keeps a sharp wave's peak in its place
_CHANCE = 0.09  # the SD of the locking's real part in noise, which makes it a score
_CLOSEST = 0.12  # seconds between complexes; faster peaks are one polyspike
_LOWEST = 0.5  # of the highest burst nearby; lower ones are ripples between the spikes
_PEAK_REACH = 0.05  # seconds from a burst's middle to its spike
_CYCLE_LOCKING = 0.25  # within `LONGEST_CYCLE`; it only has to tell where the run ends
_SMALLEST, _LARGE = 0.35, 0.9  # of that quantile of a run's spikes; smaller peaks are background
_FEWEST = 6  # complexes; the clinical definition of a rhythmic pattern


class Runs:
    """The stretches of a trace in which fast activity is locked to the slow waves."""

    def __init__(self, trace: Trace) -> None:
        self._trace, self._locking = trace, Locking(trace)
        self._sustained = self._locking.sustained()

    def complexes(self, locking: float = LOCKING) -> "pd.DataFrame":
        """A row for each cycle of each run, with the columns of `detect_discharges`."""
        import pandas as pd

        rate, rows = self._trace.rate, [np.empty((0, 4))]
        if np.abs(self._sustained).max() > locking:
            runs = label(maximum_filter1d(np.abs(self._sustained), int(WINDOW * rate)) > locking)[0]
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
        rate, sizes = self._trace.rate, np.abs(self._sustained)
        highest = maximum_filter1d(self._locking.bursts, int(LONGEST_CYCLE * rate))
        peaks = find_peaks(self._locking.bursts, _LOWEST * highest, distance=_CLOSEST * rate)[0]
        half = int(WINDOW * rate) // 2
        firsts = np.maximum(peaks - half, 0)
        best = [
            first + sizes[first : peak + half + 1].argmax()
            for first, peak in zip(firsts, peaks, strict=True)
        ]
        phases = np.exp(-1j * np.angle(self._sustained[best]))
        locked = (self._locking.over(LONGEST_CYCLE)[peaks] * phases).real > _CYCLE_LOCKING
        return peaks[locked], sizes[best][locked]


def _spikes(sharp: FloatArray, bursts: np.ndarray, reach: int) -> np.ndarray:
    """The peak near each burst, in the polarity that the run's spikes have."""
    places = (bursts[:, None] + np.arange(-reach, reach + 1)).clip(0, len(sharp) - 1)
    around = sharp[places]
    sign = 1 if around.max(axis=1).sum() > -around.min(axis=1).sum() else -1
    return places[np.arange(len(bursts)), (sign * around).argmax(axis=1)]
