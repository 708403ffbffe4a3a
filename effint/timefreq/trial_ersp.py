"""Each trial's ERSP by EEGLAB's wavelets, in seconds and MNE's axis order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import ComplexArray, FloatArray
from effint.errors import InputError
from effint.timefreq.baseline import decibels
from effint.timefreq.coherence import power_of
from effint.timefreq.convolution import wavelet_coefficients
from effint.timefreq.grid import check_grid, read_cycles, read_freqs
from effint.timefreq.wavelets import (
    SHORTEST_WAVELET,
    cycles_per_frequency,
    default_frequencies,
    every_nth_centre,
    morlet_wavelets,
)

if TYPE_CHECKING:
    import mne

_FWHM = 2 * math.sqrt(2 * math.log(2))  # a Gaussian's full width at half its height, in SDs
_ROUNDING_S = 1e-9  # a time this close to a limit is on it


@dataclass(frozen=True, eq=False, repr=False)
class TrialErsp:
    """What `trial_ersp` returns.

    Attributes
    ----------
    ersp : ndarray, shape (trials, signals, freqs, times)
        Power over the baseline's, in dB.
    coefficients : complex ndarray, of the same shape
    freqs, times, cycles : ndarray
        Hz; seconds from the event; each wavelet's cycles.
    sfreq : float
        The rate of ``times``.
    """

    ersp: FloatArray
    coefficients: ComplexArray
    freqs: FloatArray
    times: FloatArray
    cycles: FloatArray
    sfreq: float

    @property
    def widths_s(self) -> FloatArray:
        """Each wavelet's full width at half its amplitude, in seconds."""
        return _FWHM * self.cycles / (2 * math.pi * self.freqs)

    @property
    def widths_hz(self) -> FloatArray:
        """The same of its spectrum, in Hz."""
        return _FWHM * self.freqs / self.cycles

    def to_mne(self, info: mne.Info | Sequence[str] | None = None) -> mne.time_frequency.EpochsTFR:
        """Hand the maps to MNE.

        Parameters
        ----------
        info : mne.Info or list of str, optional
            The signals' names, and from an ``Info`` also their types and places.

        Returns
        -------
        mne.time_frequency.EpochsTFR
            In dB. Its ``average()`` is an ``AverageTFR``.

        Examples
        --------
        >>> data = np.random.default_rng(0).normal(size=(5, 2, 500))
        >>> effint.trial_ersp(data, 250, -1, freqs=[8, 12, 20]).to_mne(["C3", "C4"]).ch_names
        ['C3', 'C4']
        """
        import mne

        if isinstance(info, mne.Info):
            names, types = info.ch_names, info.get_channel_types()
        else:
            names, types = self.ersp.shape[1] if info is None else list(info), "eeg"
        own = mne.create_info(names, self.sfreq, types, verbose="error")
        if len(own.ch_names) != self.ersp.shape[1]:
            raise InputError(
                f"info has {len(own.ch_names)} names for {self.ersp.shape[1]} signals."
            )
        if isinstance(info, mne.Info) and (montage := info.get_montage()):
            own.set_montage(montage, on_missing="ignore", verbose="error")
        return mne.time_frequency.EpochsTFRArray(
            own, self.ersp, self.times, self.freqs, method="morlet", comment="dB"
        )


def trial_ersp(
    data: ArrayLike,
    sfreq: float,
    tmin: float = 0.0,
    *,
    cycles: float | Sequence[float] = (3, 0.5),
    freqs: Sequence[float] | None = None,
    n_freqs: int | None = None,
    baseline: tuple[float, float] | None = None,
    pooled: bool = False,
    step: int = 1,
) -> TrialErsp:
    """Compute each trial's ERSP, as ``newtimef`` does for one trial with padratio 1.

    Parameters
    ----------
    data : array, shape (trials, signals, samples)
    sfreq, tmin : float
        The sampling rate in Hz, and the first sample's time in seconds.
    cycles, freqs, n_freqs
        As for `find_intervals_array`.
    baseline : (float, float), optional
        In seconds. By default all times before 0, or if there are none, all times.
    pooled : bool
        Divide by the mean baseline of all trials, and not by each trial's own.
    step : int
        Samples between output times.

    Returns
    -------
    TrialErsp
        Its ``ersp`` has the shape (trials, signals, freqs, times), in dB. The times leave out half
        of the longest wavelet at each end.

    Examples
    --------
    >>> data = np.random.default_rng(0).normal(size=(5, 2, 500))
    >>> effint.trial_ersp(data, 250, -1, cycles=3, freqs=[8, 12, 20], step=10).ersp.shape
    (5, 2, 3, 39)
    """
    samples = check.real_array("data", data, "trials", "signals", "samples")
    sfreq, tmin = check.positive("sfreq", sfreq), check.finite("tmin", tmin)
    length, given_cycles = samples.shape[-1], read_cycles("cycles", cycles)
    asked = None if freqs is None else read_freqs("freqs", freqs)
    n_freqs = None if n_freqs is None else check.whole("n_freqs", n_freqs)
    check_grid(given_cycles, asked, n_freqs)
    grid = default_frequencies(length, sfreq, given_cycles[0], asked, n_freqs)
    if not grid.size or grid[-1] > sfreq / 2:
        raise InputError(
            f"No frequencies fit {length} samples at {sfreq:g} Hz with these cycles and freqs. "
            f"Give freqs of at most {sfreq / 2:g} Hz, and n_freqs."
        )
    per_frequency = cycles_per_frequency(given_cycles, grid)
    wavelets = morlet_wavelets(grid, np.minimum(per_frequency, length * grid / sfreq), sfreq)
    centres = every_nth_centre(length, max(map(len, wavelets)), check.whole("step", step))
    if not centres.size or min(map(len, wavelets)) < SHORTEST_WAVELET:
        raise InputError(
            f"The wavelets take {min(map(len, wavelets))} to {max(map(len, wavelets))} samples, "
            f"and must take from {SHORTEST_WAVELET} to less than the trials' {length}. "
            "Change cycles or freqs."
        )
    times = tmin + centres / sfreq
    during = times < -_ROUNDING_S if times[0] < -_ROUNDING_S else np.ones(len(times), dtype=bool)
    if baseline is not None:
        start, end = check.span("baseline", baseline)
        if not (during := (times >= start - _ROUNDING_S) & (times <= end + _ROUNDING_S)).any():
            raise InputError(
                f"The baseline, {start:g} to {end:g} s, holds none of the times that the wavelets "
                f"leave, {times[0]:g} to {times[-1]:g} s."
            )
    coefficients = wavelet_coefficients(samples.reshape(-1, length), wavelets, centres)
    coefficients = coefficients.reshape(*samples.shape[:2], len(grid), len(times))
    power = power_of(coefficients)
    power[power == 0] = np.nan  # a flat stretch has no level in dB
    level = mean_of_finite(power[..., during], (0, -1) if pooled else (-1,))
    return TrialErsp(
        decibels(power / level), coefficients, grid, times, per_frequency, sfreq / step
    )


def mean_of_finite(values: FloatArray, axes: tuple[int, ...]) -> FloatArray:
    """The mean without NaN, keeping the axes; NaN, and no warning, where nothing is left."""
    finite = np.isfinite(values)
    counts = finite.sum(axis=axes, keepdims=True)
    return values.sum(axis=axes, keepdims=True, where=finite) / np.where(counts, counts, np.nan)
