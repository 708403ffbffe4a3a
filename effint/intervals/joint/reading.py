"""From trials to `Epochs`: sound stretches only, of full rank, without drifts and mains hum."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, linalg

from effint._support.numbers import FloatArray, IntArray
from effint.intervals.joint.epochs import Band, Epochs
from effint.intervals.scan import Fault
from effint.intervals.trials import Trials

MOST_DIMENSIONS = 64  # denser caps add cost with the cube, and little that is new
# With less data for a dimension, whitening makes the trials unlike each other. A few always stay.
_SECONDS_PER_DIMENSION, _FEWEST_DIMENSIONS = 2.0, 8
HIGHEST_FREQ = 100.0  # Hz; the highest band ends here
_PADDING = 0.5  # seconds on each side: three SDs of the slowest wavelet, and a taper
_MAINS = (50.0, 60.0)
_NOTCH_SD = 1.5  # Hz; as wide as hum looks in a trial of a second
_FLAT = 0.1  # seconds in which no channel changes: the amplifier was off
_LEAST_SHARE = 0.5  # of the window that a trial must hold, and of the trials that a channel must
_RANK_FLOOR = 1e-7  # of a channel's variance; below lies rounding, as after re-referencing
_SURVEYED_TRIALS = 60  # enough to know each channel's size and the rank
_LEAKY = 1.5  # a band with this much more power untapered than tapered holds mostly leakage


@dataclass(frozen=True, eq=False)
class Montage:
    """How signals become dimensions, and what those look like in the signals."""

    used: IntArray
    reduce: FloatArray  # (dimensions, signals)
    expand: FloatArray  # (signals, dimensions)
    power: FloatArray  # the typical spectrum under a taper, and ...
    untapered_power: FloatArray  # ... as `Epochs` has it; both with a bin for each 1 / period
    period: float

    def is_sound(self, band: Band) -> bool:
        """Whether a band holds more than what leaks from the trials' ends, as after a low-pass."""
        gains = band.gains(np.arange(len(self.power)) / self.period) ** 2
        is_held = (band.centre + band.sd) * self.period < len(self.power)
        return is_held and bool(gains @ self.untapered_power < _LEAKY * (gains @ self.power))


class Reader:
    """Reads the samples ``first`` to ``last`` of trials, of which ``window`` is searched."""

    def __init__(self, trials: Trials, first: int, last: int, window: tuple[int, int]) -> None:
        self.trials, self.first, self.last, self.window = trials, first, last, window
        self.padding = round(_PADDING * trials.sfreq)
        self.size = fft.next_fast_len(last - first + 1 + 2 * self.padding, real=True)
        self.period = self.size / trials.sfreq
        self.bins = min(int(HIGHEST_FREQ * self.period), self.size // 2) + 1

    def survey(self) -> Montage | None:
        """Find the signals that live, and a basis of them. None if there are none."""
        count = len(self.trials)
        some = np.unique(np.linspace(0, count - 1, _SURVEYED_TRIALS).astype(int))
        pieces = [piece for trial in some if (piece := self._held(trial)[0]).shape[1] > 2]
        if not pieces:
            return None
        with np.errstate(invalid="ignore"):
            sizes = np.nan_to_num([np.diff(piece).std(axis=1) for piece in pieces], posinf=0)
        alive = (sizes > 0).sum(axis=0)
        used = np.flatnonzero((alive > 0) & (alive >= _LEAST_SHARE * alive.max()))
        pieces = [p[used] for p, s in zip(pieces, sizes, strict=True) if (s[used] > 0).any()]
        if not (pieces := [p for p in pieces if np.isfinite(p).all()]):
            return None
        pieces = [_without_trends(piece, self.trials.sfreq) for piece in pieces]
        scale = np.median([piece.std(axis=1) for piece in pieces], axis=0)
        scale = np.where(scale > 0, scale, scale.max() or 1)
        pieces = [piece / scale[:, None] for piece in pieces]
        seconds = count * np.mean([piece.shape[1] for piece in pieces]) / self.trials.sfreq
        most = int(np.clip(seconds / _SECONDS_PER_DIMENSION, _FEWEST_DIMENSIONS, MOST_DIMENSIONS))
        covariance = np.mean([p @ p.T / max(np.sum(p * p), 1e-30) for p in pieces], axis=0)
        basis = _basis(covariance, most)
        reduce = np.zeros((len(basis), self.trials.n_signals))
        expand = np.zeros(reduce.shape[::-1])
        reduce[:, used], expand[used] = basis / scale, np.linalg.pinv(basis) * scale[:, None]
        return Montage(used, reduce, expand, *self._typical_spectra(pieces), self.period)

    def read(self, montage: Montage) -> tuple[Epochs, IntArray]:
        """Return the usable trials, and every trial's `Fault`."""
        count = len(self.trials)
        spectra = np.empty((count, len(montage.reduce), self.bins), np.complex64)
        spans, faults = np.zeros((count, 2)), np.full(count, Fault.NONE)
        reduce, filled = montage.reduce[:, montage.used], 0
        for trial in range(count):
            piece, first = self._held(trial)
            start, stop, faults[trial] = self._sound_part(piece[montage.used], first)
            if faults[trial] == Fault.NONE:
                sound = _without_trends(reduce @ piece[montage.used, start:stop], self.trials.sfreq)
                spectra[filled] = self._spectrum(sound, first + start - self.first)
                spans[filled] = self.trials.seconds([first + start, first + stop - 1])
                filled += 1
        begin, end = self.trials.seconds([self.first, self.last])
        return Epochs(spectra[:filled], self.period, begin, end, spans[:filled]), faults

    def _held(self, trial: int) -> tuple[FloatArray, int]:
        first = max(self.first, int(self.trials.first[trial]))
        last = min(self.last, int(self.trials.last[trial]))
        if last <= first:
            return np.empty((self.trials.n_signals, 0)), first
        return self.trials.read(trial, first, last), first

    def _sound_part(self, piece: FloatArray, first: int) -> tuple[int, int, Fault]:
        """The unbroken stretch that holds the window, as a slice of the piece."""
        length = piece.shape[1]
        start, stop = max(self.window[0] - first, 0), min(self.window[1] - first + 1, length)
        if stop - start < _LEAST_SHARE * (self.window[1] - self.window[0] + 1):
            return 0, 0, Fault.SHORT
        missing = ~np.isfinite(piece.sum(axis=0))
        runs = np.cumsum(np.append(True, (piece[:, 1:] != piece[:, :-1]).any(axis=0)))
        flat = np.bincount(runs)[runs] >= _FLAT * self.trials.sfreq
        for bad, fault in ((missing, Fault.NAN), (flat, Fault.FLAT)):
            if bad[start:stop].any():
                return 0, 0, fault
        gaps = np.concatenate([[-1], np.flatnonzero(missing | flat), [length]])
        after = np.searchsorted(gaps, start)
        return gaps[after - 1] + 1, gaps[after], Fault.NONE

    def _spectrum(self, sound: FloatArray, place: int) -> np.ndarray:
        before = self.padding + place
        index = np.pad(
            np.arange(sound.shape[1]), (before, self.size - before - sound.shape[1]), "reflect"
        )
        rise = np.clip(np.minimum(np.arange(self.size), np.arange(self.size)[::-1]), 0, None)
        taper = np.sin(np.pi / 2 * np.minimum(2 * rise / self.padding, 1)) ** 2
        padded = np.roll(sound[:, index] * taper, -self.padding, axis=1).astype(np.float32)
        return fft.rfft(padded, norm="forward")[:, : self.bins] * self._notches()

    def _notches(self) -> FloatArray:
        freqs = np.arange(self.bins) / self.period
        return np.prod([1 - Band(hum, _NOTCH_SD).gains(freqs) for hum in _MAINS], axis=0)

    def _typical_spectra(self, pieces: list[FloatArray]) -> tuple[FloatArray, FloatArray]:
        tapered, untapered = [], []
        for piece in pieces:
            few = piece[:: max(len(piece) // 8, 1)]
            taper = np.hanning(piece.shape[1])
            spectrum = fft.rfft(few * taper, self.size)[:, : self.bins] * self._notches()
            tapered.append(np.mean(np.abs(spectrum) ** 2, axis=0) / np.sum(taper**2) / self.size)
            untapered.append(np.mean(np.abs(self._spectrum(few, 0)) ** 2, axis=0))
        return np.median(tapered, axis=0), np.median(untapered, axis=0)


def _basis(covariance: FloatArray, most: int) -> FloatArray:
    """Independent signals (dimensions, signals) that stay as like single channels as they can."""
    variances, axes = np.linalg.eigh(covariance)
    axes = axes[:, variances > _RANK_FLOOR * variances.mean()][:, -most:]
    distinct = linalg.qr(axes.T, mode="r", pivoting=True)[1][: axes.shape[1]]
    return axes[np.sort(distinct)] @ axes.T


def _without_trends(piece: FloatArray, sfreq: float) -> FloatArray:
    trends = _trends(piece.shape[1], sfreq)
    return piece - piece @ trends @ trends.T


@lru_cache(maxsize=8)
def _trends(length: int, sfreq: float) -> FloatArray:
    """An orthonormal basis of a straight line and of hum, which mirroring would spread widely."""
    times = np.arange(length) / sfreq
    hums = [
        f(2 * np.pi * hum * times) for hum in _MAINS if hum < sfreq / 2 for f in (np.sin, np.cos)
    ]
    carriers = np.array([np.ones(length), *hums])
    return np.linalg.qr(np.vstack([carriers, carriers * (times - times.mean())]).T)[0]
