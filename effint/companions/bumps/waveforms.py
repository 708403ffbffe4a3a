"""Templates of a sharp transient with its slow wave, matched in the time domain.

A map's magnitudes cannot tell a slow wave that follows a spike from one that precedes it, nor a
sharp wave from a burst of alpha. The waveform can.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import convolve1d
from scipy.signal import find_peaks, oaconvolve, resample_poly, welch

from effint._support.numbers import FloatArray, IntArray
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

LOWEST_RATE = 80.0
_WORKING_RATE = 170.0
_SHARP = np.array([0.03, 0.045, 0.065, 0.09, 0.125, 0.17, 0.22])  # seconds at the base
_SLOW = np.array([0.11, 0.15, 0.2, 0.27, 0.36, 0.48, 0.64, 0.85, 1.15])
_SPIKE, _SPIKE_WAVE = 0.075, 0.45  # the longest spike, and the longest spike–wave complex
_BEFORE, _AFTER = 0.15, 1.3
_FLOOR = 0.01  # of the mean spectrum, so that no template's finest detail decides
# In SDs of the background: the whole fit, and each of its parts beyond what the other explains.
_SCORE, _SHARP_Z, _SLOW_Z = 5.8, 3.5, 2.0
_SLOW_SHARE = 0.15  # of the sharp wave's height
_HEIGHT = 2.0  # of the sharp wave, in SDs of the signal itself
_CORRELATION = 0.6  # of the fitted template with the trace
_BATCH = 2048


def match_waveforms(
    signal: NDArray[Any], sfreq: float, reference: NDArray[Any] | None
) -> "pd.DataFrame":
    """Return the discharges; see `detect_discharges`."""
    import pandas as pd

    if sfreq < LOWEST_RATE:
        raise InputError(
            f"The rate, {sfreq:g} Hz, is too low for spikes; it takes {LOWEST_RATE:g} Hz."
        )
    down = max(int(sfreq / _WORKING_RATE), 1)
    trace, sound = _prepared(signal, down)
    rest, resting = (trace, sound) if reference is None else _prepared(reference, down)
    bank = _Bank(rest[resting], sfreq / down)
    weighted = oaconvolve(np.pad(trace, len(bank.filter) // 2, "reflect"), bank.filter, "valid")
    strongest = np.zeros(len(trace))
    for shape, energy in zip(bank.sharp, bank.sharp_energy, strict=True):
        centred = shape[: 2 * bank.before + 1]
        strongest = np.maximum(
            strongest, np.abs(oaconvolve(weighted, centred, "same")) / np.sqrt(energy)
        )
    peaks = find_peaks(strongest * sound, _SHARP_Z)[0]
    padded = [np.pad(part, (bank.before, bank.after)) for part in (weighted, trace)]
    fits = [
        bank.fit(padded[0], padded[1], own)
        for own in np.array_split(peaks, len(peaks) // _BATCH + 1)
    ]
    peaks, score, amplitude, sharp, duration, correlation = np.concatenate(fits).T
    times = peaks * down / sfreq
    kept = _strongest_apart(times - sharp / 2, times - sharp / 2 + duration, score)
    slower = np.log(sharp / _SPIKE) + 1.5 * np.log(duration / _SPIKE_WAVE) > 0
    columns = {
        "time": times,
        "kind": np.where(slower, "sharp_slow_wave", "spike_wave"),
        "score": score,
        "correlation": correlation,
        "amplitude": amplitude,
        "duration": duration,
    }
    return pd.DataFrame({name: values[kept] for name, values in columns.items()})


def _prepared(signal: NDArray[Any], down: int) -> tuple[FloatArray, Any]:
    """The signal at the working rate, with gaps bridged, and where it is sound."""
    values = np.asarray(signal, dtype=np.float64)
    runs = np.cumsum(np.append(True, values[1:] != values[:-1]))
    sound = np.isfinite(values) & (np.bincount(runs)[runs] < 32 * down)
    if sound.sum() < 64 * down:
        raise InputError("The signal, or its reference, is flat or all NaN.")
    places = np.arange(len(values))
    values = np.interp(places, places[sound], values[sound] - np.median(values[sound]))
    return resample_poly(values, 1, down, padtype="line") if down > 1 else values, sound[::down]


class _Bank:
    """Every pair of a sharp and a slow half-wave, and the background that they are seen in."""

    def __init__(self, rest: FloatArray, rate: float) -> None:
        self.before, self.after = round(_BEFORE * rate), round(_AFTER * rate)
        size = 2 * round(2 * rate)
        # The median over segments keeps the discharges themselves out of the background.
        freqs, spectrum = welch(
            rest, rate, nperseg=min(round(rate), len(rest)), nfft=size, average="median"
        )
        spectrum = spectrum * rate / 2
        spectrum[freqs < 1.5] = spectrum[freqs <= 2].max()
        usual = spectrum[(freqs >= 1) & (freqs <= 40)].mean()
        self.deviation = np.sqrt(spectrum.mean())
        weights = np.clip(freqs / 0.5, 0, 1) ** 2 / (spectrum + _FLOOR * usual)
        self.filter = np.roll(fft.irfft(weights), size // 2)[1:] * np.hanning(size + 1)[1:-1]
        self.times = np.arange(-self.before, self.after + 1) / rate
        self.sharp = np.cos(np.pi * np.clip(self.times / _SHARP[:, None] / 1.15, -0.5, 0.5)) ** 2
        phases = (self.times - _SHARP[:, None, None] / 2) / _SLOW[:, None]
        self.slow = np.sin(np.pi * np.clip(phases, 0, 1))
        seen = [convolve1d(part, self.filter, mode="constant") for part in (self.sharp, self.slow)]
        self.sharp_energy = np.sum(self.sharp * seen[0], axis=1)
        self.slow_energy = np.sum(self.slow * seen[1], axis=2)
        self.shared = np.sum(self.sharp[:, None] * seen[1], axis=2)

    def fit(self, weighted: FloatArray, trace: FloatArray, peaks: IntArray) -> FloatArray:
        """Rows of (peak, score, amplitude, sharp length, whole length, correlation) that pass."""
        places = peaks[:, None] + np.arange(len(self.times))
        first = (weighted[places] @ self.sharp.T)[..., None]
        second = np.tensordot(weighted[places], self.slow, (1, 2))
        energy = self.sharp_energy[:, None]
        determinant = energy * self.slow_energy - self.shared**2
        sharp = (first * self.slow_energy - second * self.shared) / determinant
        slow = (second * energy - first * self.shared) / determinant
        scores = np.sqrt(np.maximum(sharp * first + slow * second, 0))
        sure = np.abs(sharp) * np.sqrt(determinant / self.slow_energy) > _SHARP_Z
        sure &= np.abs(slow) * np.sqrt(determinant / energy) > _SLOW_Z
        sure &= (np.abs(slow) > _SLOW_SHARE * np.abs(sharp)) & (1.5 * _SHARP[:, None] < _SLOW)
        scores = np.where(sure & (np.abs(sharp) > _HEIGHT * self.deviation), scores, 0)
        rows = []
        for index in np.flatnonzero(scores.max(axis=(1, 2), initial=0) > _SCORE):
            one, two = np.unravel_index(scores[index].argmax(), scores.shape[1:])
            model = (
                sharp[index, one, two] * self.sharp[one]
                + slow[index, one, two] * self.slow[one, two]
            )
            own = self.times < _SHARP[one] / 2 + _SLOW[two] + 0.05
            correlation = np.corrcoef(model[own], trace[places[index, own]])[0, 1]
            if correlation > _CORRELATION:
                lengths = _SHARP[one], _SHARP[one] + _SLOW[two]
                rows.append(
                    (
                        peaks[index],
                        scores[index, one, two],
                        sharp[index, one, two],
                        *lengths,
                        correlation,
                    )
                )
        return np.reshape(rows, (-1, 6))


def _strongest_apart(starts: FloatArray, ends: FloatArray, scores: FloatArray) -> Any:
    """From the best fit down, drop those that share much of their span with it."""
    kept = np.ones(len(scores), dtype=bool)
    order = np.argsort(starts, kind="stable")
    ordered = starts[order]
    for best in np.argsort(-scores, kind="stable"):
        if kept[best]:
            near = order[slice(*np.searchsorted(ordered, [starts[best] - 2 * _AFTER, ends[best]]))]
            shared = np.minimum(ends[near], ends[best]) - np.maximum(starts[near], starts[best])
            shorter = np.minimum(ends[near] - starts[near], ends[best] - starts[best])
            kept[near[(shared > 0.3 * shorter) & (near != best)]] = False
    return kept
