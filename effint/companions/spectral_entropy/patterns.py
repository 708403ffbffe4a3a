"""The band and the epoch of a weak pattern that several leads share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.numbers import FloatArray
from effint.companions.spectral_entropy.spectra import (
    Epochs,
    entropy_in_bands,
    entropy_over_epochs,
    variation,
)
from effint.companions.spectral_entropy.surges import find_surge
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_EPOCH = 0.512  # the paper's 512 samples, at 1000 Hz
_NARROWEST = 9  # bins, about the paper's bands; an entropy needs several
_ALPHA = 0.05


@dataclass(frozen=True, eq=False)
class Pattern:
    """The likeliest pattern. Unless `found`, it is only the best that noise had to offer.

    Attributes
    ----------
    band : (float, float)
        In Hz.
    start, stop : float
        Its epoch, in seconds from the first sample.
    pvalue : float
        The chance of such a surge anywhere in stationary Gaussian noise.
    freqs, h : ndarray
        Equation 12: the leads' mean entropy across epochs, at each frequency.
    times, gamma : ndarray
        Each epoch's start, and equation 15 in ``band``.
    gamma_wide : ndarray, shape (leads, epochs)
        Equation 4: each lead alone, in the whole range.
    """

    band: tuple[float, float]
    start: float
    stop: float
    pvalue: float
    freqs: FloatArray
    h: FloatArray
    times: FloatArray
    gamma: FloatArray
    gamma_wide: FloatArray

    @property
    def found(self) -> bool:
        """Whether p < 0.05."""
        return self.pvalue < _ALPHA

    def to_frame(self) -> pd.DataFrame:
        """Return the pattern as one row; ``gamma`` is negative for a narrow one."""
        import pandas as pd

        gamma = self.gamma[np.searchsorted(self.times, self.start)]
        row = {"found": self.found, "pvalue": self.pvalue, "start": self.start, "stop": self.stop}
        return pd.DataFrame(
            [row | {"band_low": self.band[0], "band_high": self.band[1], "gamma": gamma}]
        )

    def __repr__(self) -> str:
        where = f"{self.band[0]:.0f}-{self.band[1]:.0f} Hz, {self.start:g}-{self.stop:g} s"
        return f"<Pattern: {where if self.found else 'nothing found'}, p = {self.pvalue:.2g}>"


def locate_pattern(
    data: ArrayLike,
    sfreq: float,
    band: tuple[float, float] = (50, 250),
    *,
    epoch: float | None = None,
    step: float | None = None,
    rule: str = "pooled",
) -> Pattern:
    """Find the band, and then the epoch, of a pattern that several leads share.

    Parameters
    ----------
    data : array, shape (channels, samples)
        Two or more leads. Flat leads, and epochs with NaN, are left out.
    sfreq : float
        The sampling rate in Hz.
    band : (float, float)
        Where to look, in Hz.
    epoch, step : float, optional
        The epochs' length and spacing in seconds. By default 0.512 s, or a quarter of shorter
        data, and a quarter of that.
    rule : {"pooled", "paper"}
        "paper" takes the minimum of h(f) and the largest magnitude of Γ, and is less sensitive.

    Returns
    -------
    Pattern
        Its ``band`` is in Hz, and its ``start`` and ``stop`` in seconds. See ``found`` first.

    Examples
    --------
    >>> from effint.companions import spectral_entropy
    >>> leads = np.random.default_rng(0).normal(size=(4, 8000))
    >>> leads[:, 3000:3500] += np.sin(2 * np.pi * 120 * np.arange(500) / 1000)
    >>> pattern = spectral_entropy.locate_pattern(leads, 1000)
    >>> pattern.found, pattern.band[0] < 120 < pattern.band[1], pattern.start < 3.25 < pattern.stop
    (True, True, True)
    """
    if (
        np.ndim(data) == 1
        or len(leads := check.real_array("data", data, "channels", "samples")) < 2
    ):
        raise InputError("Spectral entropy needs at least two leads (channels), and there is one.")
    sfreq = check.positive("sfreq", sfreq)
    check.one_of("rule", rule, ("pooled", "paper"))
    epochs = _cut(leads.shape[1], sfreq, check.span("band", band, "Hz"), epoch, step)
    alive = np.fmax.reduce(leads, axis=1) > np.fmin.reduce(leads, axis=1)
    usable = leads if alive.all() else leads[alive]
    if len(usable) < 2 or (surge := find_surge(usable, epochs)) is None:
        raise InputError(
            "Spectral entropy needs at least two leads that differ, are not flat, and are mostly "
            "free of NaN."
        )
    h = np.nanmean(entropy_over_epochs(usable, epochs), axis=0)
    if rule == "paper":
        bins = _around(np.median(h) - h, slice(int(h.argmin()), int(h.argmin()) + 1))
    else:
        bins = _around(surge.shares[surge.epoch] - 1, surge.bins)
    narrow, wide = entropy_in_bands(usable, epochs, [bins, slice(None)])
    gamma = variation(np.ma.masked_invalid(narrow).mean(axis=0).filled(np.nan))
    gamma_wide = np.full((len(leads), len(gamma)), np.nan)
    gamma_wide[alive] = variation(wide)
    candidates = np.arange(len(gamma))
    if rule == "pooled":
        excess = surge.shares[:, surge.bins].mean(axis=1) - 1
        candidates = surge.first_epoch + np.flatnonzero(
            excess >= min(0.9 * excess.max(), excess.max())
        )
    chosen = candidates[np.nan_to_num(np.abs(gamma[candidates])).argmax()]
    freqs = np.arange(epochs.first_bin, epochs.stop_bin) * sfreq / epochs.length
    times = np.arange(len(gamma)) * epochs.step / sfreq
    edges = float(freqs[bins][0]), float(freqs[bins][-1])
    start, stop = float(times[chosen]), float(times[chosen] + epochs.length / sfreq)
    return Pattern(edges, start, stop, surge.pvalue, freqs, h, times, gamma, gamma_wide)


def _cut(
    samples: int, sfreq: float, band: tuple[float, float], epoch: float | None, step: float | None
) -> Epochs:
    if band[0] < 0 or band[1] > sfreq / 2:
        raise InputError(
            f"The band, {band[0]:g} to {band[1]:g} Hz, must lie between 0 and the Nyquist "
            f"frequency, which is {sfreq / 2:g} Hz for these data. Give a lower band."
        )
    length = min(round(_EPOCH * sfreq), samples // 4)
    length = length if epoch is None else round(check.positive("epoch", epoch) * sfreq)
    spacing = max(length // 4 if step is None else round(check.positive("step", step) * sfreq), 1)
    first = max(int(np.ceil(band[0] * length / sfreq)), 2)  # demeaning empties the lowest bins
    stop = min(int(band[1] * length / sfreq) + 1, length // 2)
    if stop - first < 3 or samples < 2 * max(length, spacing) + spacing:
        raise InputError(
            f"The data are too short, or the band too narrow: {samples} samples in epochs of "
            f"{length} give {max(stop - first, 0)} frequencies in it. It takes three epochs and "
            "three frequencies."
        )
    return Epochs(length, spacing, first, stop)


def _around(excess: FloatArray, core: slice) -> slice:
    """Widen a band while the excess is a third of that in its core, and to `_NARROWEST` bins."""
    low, high, level = core.start, core.stop, excess[core].mean() / 3
    while low > 0 and excess[low - 1] > level:
        low -= 1
    while high < len(excess) and excess[high] > level:
        high += 1
    margin = max((_NARROWEST - (high - low) + 1) // 2, 0)
    return slice(max(low - margin, 0), min(high + margin, len(excess)))
