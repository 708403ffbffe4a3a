"""Fit a sharp wave and its slow wave to every transient, and measure what speaks against them.

A map's magnitudes cannot tell a slow wave that follows a spike from one that precedes it, nor a
sharp wave from a burst of alpha. The waveform can.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from effint._support.numbers import FloatArray, IntArray
from effint.companions.bumps.background import EEG_TOP, Background
from effint.companions.bumps.shapes import SHARP, SLOW, shapes_at
from effint.companions.traces import Trace

if TYPE_CHECKING:
    import pandas as pd

IMITATORS = ["step", "blink", "burst"]
LONGEST_SPIKE, LONGEST_SPIKE_WAVE = 0.075, 0.46  # seconds: the paper's 70 and 400 ms, and a margin
# Half of the bank's step in width is granted on each side of a spike's limit.
_TEXTBOOK = np.where(
    SHARP[:, None] + SLOW < LONGEST_SPIKE_WAVE,
    SHARP[:, None] < 1.3 * LONGEST_SPIKE,
    SHARP[:, None] > LONGEST_SPIKE / 1.3,
)
_ODD_PENALTY = 10.0  # of χ², for other lengths: the textbook's are taken as 150 times likelier
_DISTINCT = 1.5 * SHARP[:, None] < SLOW  # or the two are one oscillation
_TALLEST_SLOW = 1.7  # over the sharp wave's height; beyond it the slow wave is the event
_LEAST_SHARP, _LEAST_SCORE = 2.8, 4.5  # SDs of the background; weaker fits could never pass
_MARGIN = 0.15  # seconds before the peak, from which a fit is correlated with the trace
_NEAR = 0.3  # seconds around the peak in which muscle or a pop would show
_DRIFT = 0.1  # Hz; slower changes are no part of a transient
_BATCH = 1024  # transients; bounds the memory


class Fitter:
    """A trace, as it is seen against one background."""

    def __init__(self, trace: Trace, background: Background) -> None:
        self._trace, self._background, self._shapes = trace, background, shapes_at(trace.rate)
        sharp, slow = self._shapes.sharp[:, None], self._shapes.slow
        self._sharp_energy = background.product(sharp, sharp)
        self._slow_energy = background.product(slow, slow)
        self._shared = background.product(sharp, slow)
        self._weighed = background.weigh(trace.values)
        self._smooth = trace.band(_DRIFT, EEG_TOP)

    def fit(self) -> "pd.DataFrame":
        """A row for each transient's best complex.

        ``score`` (the whole fit), ``sharp_z`` and ``slow_z`` (each part beyond the other) and the
        `IMITATORS` (their best fits) are in SDs of the background. ``amplitude`` and
        ``slow_amplitude`` are in the signal's unit, ``sharp`` and ``slow`` index the lengths, and
        ``penalty`` is what odd lengths cost.
        """
        import pandas as pd

        peaks = self._transients()
        batches = np.array_split(peaks, len(peaks) // _BATCH + 1)
        return pd.concat([pd.DataFrame(self._fit(own)) for own in batches], ignore_index=True)

    def without(self, fits: "pd.DataFrame") -> FloatArray:
        """The samples with these complexes subtracted."""
        size, peak = len(self._shapes.times), self._shapes.peak
        padded = np.pad(self._trace.values, (peak, size))
        for first in range(0, len(fits), _BATCH):
            own = fits.iloc[first : first + _BATCH]
            np.subtract.at(padded, own["peak"].to_numpy()[:, None] + np.arange(size), self._of(own))
        return padded[peak:-size]

    def surroundings(self, fits: "pd.DataFrame", deviation: float) -> FloatArray:
        """How restless the trace is beside each fit, where 1 is usual: (3, fits).

        The rows are what the fit leaves before the peak and in all, over ``deviation``, and of the
        whitened trace near the peak.
        """
        times, rows = self._shapes.times, np.empty((3, len(fits)))
        white = self._background.whiten(self._trace.values)
        usual = np.median(uniform_filter1d(white**2, int(self._trace.rate))[self._trace.sound])
        near = np.abs(times) < _NEAR
        # Whitening is linear, so a unit sample's image whitens any waveform.
        pulse = self._background.whiten(np.eye(1, 8 * len(times), 4 * len(times))[0])
        whitening = pulse[4 * len(times) + np.flatnonzero(near) - np.arange(len(times))[:, None]]
        for first in range(0, len(fits), _BATCH):
            own = fits.iloc[first : first + _BATCH]
            peaks, models = own["peak"].to_numpy(), self._of(own)
            left = (self._around(self._smooth, peaks) - models) / deviation
            white_left = self._around(white, peaks)[:, near] - models @ whitening
            rows[:, first : first + _BATCH] = (
                left[:, times < 0].std(axis=1),
                left.std(axis=1),
                np.sqrt(np.mean(white_left**2, axis=1) / usual),
            )
        return rows

    def _transients(self) -> IntArray:
        """The samples at which some sharp wave alone fits."""
        own = np.abs(self._shapes.times) <= SHARP[-1]
        strongest = np.zeros(len(self._weighed))
        for shape, energy in zip(self._shapes.sharp, self._sharp_energy, strict=True):
            matched = np.convolve(self._weighed, shape[own], "same")
            strongest = np.maximum(strongest, np.abs(matched) / np.sqrt(energy))
        peaks = find_peaks(strongest, _LEAST_SHARP)[0]
        return peaks[self._trace.sound[peaks]]

    def _fit(self, peaks: IntArray) -> dict[str, np.ndarray]:
        """Generalised least squares for every pair of lengths, and the best pair."""
        weighed = self._around(self._weighed, peaks, outside=0)
        first = (weighed @ self._shapes.sharp.T)[..., None]
        second = np.tensordot(weighed, self._shapes.slow, (1, 2))
        determinant = self._sharp_energy * self._slow_energy - self._shared**2
        sharp = (first * self._slow_energy - second * self._shared) / determinant
        slow = (second * self._sharp_energy - first * self._shared) / determinant
        allowed = _DISTINCT & (np.abs(slow) < _TALLEST_SLOW * np.abs(sharp))
        gains, penalties = allowed * (sharp * first + slow * second), _ODD_PENALTY * ~_TEXTBOOK
        best = (gains - penalties).reshape(len(peaks), penalties.size).argmax(axis=1)
        places = np.arange(len(peaks)), *np.unravel_index(best, penalties.shape)
        rows, one, two = (own[gains[places] > _LEAST_SCORE**2] for own in places)
        columns = {
            "peak": peaks[rows],
            "sharp": one,
            "slow": two,
            "penalty": penalties[one, two],
            "score": np.sqrt(gains[rows, one, two]),
            "amplitude": sharp[rows, one, two],
            "slow_amplitude": slow[rows, one, two],
            "sharp_z": np.abs(sharp * np.sqrt(determinant / self._slow_energy))[rows, one, two],
            "slow_z": np.abs(slow * np.sqrt(determinant / self._sharp_energy))[rows, one, two],
        }
        for name, forms in zip(IMITATORS, self._shapes.imitators, strict=True):
            centred = forms[:, forms.shape[1] // 2]
            sizes = np.abs(np.tensordot(weighed[rows], forms, (1, 2))).max(axis=2)
            columns[name] = (sizes / np.sqrt(self._background.product(centred, centred))).max(1)
        return columns | {"correlation": self._correlation(columns)}

    def _correlation(self, fits: dict[str, np.ndarray]) -> FloatArray:
        """Pearson's, of each fit with the trace, over the complex."""
        times, ends = self._shapes.times, SHARP[fits["sharp"]] + SLOW[fits["slow"]]
        own = (times > -_MARGIN) & (times < ends[:, None])
        model, seen = (
            own * (part - part.mean(axis=1, keepdims=True, where=own))
            for part in (self._of(fits), self._around(self._smooth, fits["peak"]))
        )
        return np.vecdot(model, seen) / np.sqrt(np.vecdot(model, model) * np.vecdot(seen, seen))

    def _of(self, fits: "pd.DataFrame | dict[str, np.ndarray]") -> FloatArray:
        """The fitted waveforms: (fits, times)."""
        one, two, sharp, slow = (
            np.asarray(fits[name]) for name in ("sharp", "slow", "amplitude", "slow_amplitude")
        )
        shapes = self._shapes
        return sharp[:, None] * shapes.sharp[one] + slow[:, None] * shapes.slow[one, two]

    def _around(
        self, values: FloatArray, peaks: IntArray, outside: float | None = None
    ) -> FloatArray:
        """The samples at the shapes' times; beyond the ends, ``outside`` or their mirror image."""
        places = peaks[:, None] + np.arange(len(self._shapes.times)) - self._shapes.peak
        period = 2 * (len(values) - 1)
        mirrored = np.minimum(places % period, -places % period)
        if outside is None:
            return values[mirrored]
        return np.where(mirrored == places, values[mirrored], outside)
