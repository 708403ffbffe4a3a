"""Seizures: stretches of raised power or of locked rhythm, with edges where the spectrum turns."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import find_objects, label, maximum_filter1d

from effint._support import checks as check
from effint._support.numbers import FloatArray
from effint.companions.locking import WINDOW
from effint.companions.spectral_entropy.bands import STEP, Signs, frame_times, signs_of
from effint.companions.traces import has_sound, working_trace
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# Either is enough by itself, and so is half of each; validation/seizures.py chooses the two.
RISE = 3.0  # the log of the power over the background's
LOCKING = 0.6
SHORTEST = 6.0  # seconds; a movement seldom lasts so long, and the clinical limit of 10 s is safe
LOWEST_RATE = 50.0  # Hz; holds most of the fast bands
_WORKING_RATE = 100.0  # Hz; holds every band
_GOES_ON = 0.7  # of the evidence that starts a seizure
_BODY = 0.6  # of its top evidence; weaker activity that leads up to it or trails it is left out
_FIELD = 2  # leads whose evidence is averaged: a seizure spreads, and a loose electrode does not
_REACH = 10.0  # seconds by which an edge may lie off the evidence's, which `WINDOW` blurs
_CONTEXT = 6.0  # seconds more on each side, which show what the spectrum turns from and to
_LEAST_TURN = 1.0  # RMS change of the bands' log power; less is no edge next to the data's own
_COLUMNS = ["start", "stop", "duration", "score", "power_ratio", "locking", "entropy"]


def detect_seizures(
    data: ArrayLike,
    sfreq: float,
    *,
    reference: ArrayLike | None = None,
    min_duration: float = SHORTEST,
) -> pd.DataFrame:
    """Find electrographic seizures, with their onsets and ends.

    In a seizure the power rises at both 3 to 8 and 13 to 30 Hz, or fast activity is locked to the
    slow waves, or both. Its edges are where the spectrum changes most. This is no medical device.

    Parameters
    ----------
    data : array, shape (channels, samples) or (samples,)
        At least 8 s, in any unit. Flat leads, and NaN or flat stretches, are left out.
    sfreq : float
        In Hz, from 50.
    reference : array, optional
        The same leads without a seizure, at the same rate and in the same unit. By default the
        background comes from the 10 minutes around each moment, a third of which must be free.
        In over 3 minutes of data, locking that never lets up is background with or without it.
    min_duration : float
        In seconds. Seizures under about 5 s are missed whatever this is.

    Returns
    -------
    DataFrame
        A row for each seizure: ``start``, ``stop`` and ``duration`` in s; ``score`` (the evidence,
        from 1); and ``leads``, the number that show it. In the lead that shows it best, and as
        medians: ``power_ratio`` over the background, ``locking`` (0 to 1), and the spectral
        ``entropy`` from 1 to 40 Hz (1 for white noise).

    Examples
    --------
    >>> from effint.companions import spectral_entropy
    >>> signal = np.random.default_rng(0).normal(size=12_000)
    >>> signal[5000:8000] += 20 * (3 * np.arange(3000) / 200 % 1) ** 4
    >>> spectral_entropy.detect_seizures(signal, 200)[["start", "stop"]].round().to_numpy()
    array([[25., 40.]])
    """
    shortest = check.positive("min_duration", min_duration)
    return Evidence(data, sfreq, reference).seizures(shortest=shortest)


class Evidence:
    """Each usable lead's signs of a seizure."""

    def __init__(self, data: ArrayLike, sfreq: float, reference: ArrayLike | None = None) -> None:
        sfreq = check.positive("sfreq", sfreq)
        if sfreq < LOWEST_RATE:
            raise InputError(
                f"The rate, {sfreq:g} Hz, is too low for seizures; it takes {LOWEST_RATE:g} Hz."
            )
        leads = _leads("data", data, sfreq)
        rests = None if reference is None else _leads("reference", reference, sfreq)
        if rests is not None and len(rests) != len(leads):
            raise InputError(
                f"The reference must have the same number of leads: {len(leads)}, not {len(rests)}."
            )
        self._seconds = leads.shape[1] / sfreq
        self._times, each = frame_times(self._seconds), []
        for number, lead in enumerate(leads):
            if has_sound(lead, sfreq):
                trace, rest = working_trace("signal", lead, sfreq, _WORKING_RATE), None
                if rests is not None:
                    rest = working_trace("reference", rests[number], sfreq, _WORKING_RATE)
                each.append(signs_of(trace, self._times, rest))
        if not each:
            raise InputError("Every lead is flat or all NaN.")
        self._signs = Signs(*map(np.array, zip(*each, strict=True)))

    def seizures(
        self, rise: float = RISE, locking: float = LOCKING, shortest: float = SHORTEST
    ) -> pd.DataFrame:
        """`detect_seizures`, with its constants open."""
        import pandas as pd

        signs = self._signs
        rows: list[tuple[float, ...]] = []
        evidence = signs.rise / rise + signs.locking / locking
        pooled = np.sort(evidence, axis=0)[-_FIELD:].mean(axis=0)
        for own in _episodes(pooled):
            shown = np.median(evidence[:, own], axis=1)
            involved = shown >= min(_GOES_ON, shown.max())
            start, stop = self._edges(own, involved)
            start = max(start, rows[-1][1]) if rows else start
            if stop - start >= shortest:
                level, *shape = (np.median(sign[shown.argmax(), own]) for sign in signs[1:])
                measures = pooled[own].max(), np.exp(level), *shape
                rows.append((start, stop, stop - start, *measures, involved.sum()))
        return pd.DataFrame(rows, columns=[*_COLUMNS, "leads"], dtype=float).astype({"leads": int})

    def _edges(self, own: slice, involved: np.ndarray) -> tuple[float, float]:
        """In seconds. The end is the onset of the recording played backwards."""
        levels, count = self._signs.levels, len(self._times)
        first = _onset(levels, involved, own.start, own.stop)
        stop = count - _onset(levels[..., ::-1], involved, count - own.stop, count - own.start)
        start = self._times[first] if first else 0.0
        return start, self._times[stop - 1] if stop < count else self._seconds


def _leads(name: str, data: ArrayLike, sfreq: float) -> FloatArray:
    if np.ndim(data) == 1:
        leads = check.real_array(name, data, "samples")[None]
    else:
        leads = check.real_array(name, data, "channels", "samples")
    if leads.shape[1] < WINDOW * sfreq:
        raise InputError(
            f"The {name} must last {WINDOW:g} s to show seizures, and {leads.shape[1] / sfreq:g} s "
            "is too short. Give continuous data as (channels, samples)."
        )
    return leads


def _episodes(evidence: FloatArray) -> list[slice]:
    """The frames around evidence of 1, while it stays over `_GOES_ON` but for short lulls."""
    above, episodes = evidence > _GOES_ON, []
    for (own,) in find_objects(label(maximum_filter1d(above, round(WINDOW / STEP)))[0]):
        if (top := evidence[own].max()) > 1:
            frames = own.start + np.flatnonzero(evidence[own] > max(_GOES_ON, _BODY * top))
            episodes.append(slice(frames[0], frames[-1] + 1))
    return episodes


def _onset(levels: FloatArray, leads: np.ndarray, first: int, stop: int) -> int:
    """The frame near ``first`` that splits the spectra into the two most uniform parts."""
    reach, context, blur = (round(seconds / STEP) for seconds in (_REACH, _CONTEXT, WINDOW / 2))
    low, high = max(first - reach - context, 0), min(first + reach + context, stop)
    values = levels[leads, :, low:high].reshape(-1, high - low)
    heard = np.isfinite(values)
    sums, counts = np.nancumsum(values, axis=1), np.cumsum(heard, axis=1)
    before, after = counts[:, :-1], counts[:, -1:] - counts[:, :-1]
    turns = (sums[:, -1:] - sums[:, :-1]) / after.clip(1) - sums[:, :-1] / before.clip(1)
    frames = np.arange(low + 1, high)
    gains = np.sum(turns**2 * before * after, axis=0) * (np.abs(frames - first) <= reach)
    if not gains.any():
        return first
    best = gains.argmax()
    if first <= blur and np.mean(turns[:, best] ** 2) < _LEAST_TURN**2:
        return 0
    return int(frames[best])
