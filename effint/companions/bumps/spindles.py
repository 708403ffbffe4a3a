"""Sleep spindles: bumps of a map's sigma rows that stand out in time and in frequency."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from effint._support import checks as check
from effint._support.numbers import BoolArray, FloatArray
from effint.companions.bumps.model import fit_bumps
from effint.companions.bumps.templates import Template, match_templates
from effint.companions.traces import Trace, working_trace
from effint.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

SIGMA = (11.0, 16.0)  # Hz, by the clinical definition
_SHORTEST = 0.5  # seconds, by the same; power is averaged over this long
_LONGEST = 3.0  # seconds; a longer rhythm is no spindle
# The two constants that validation/spindles.py chooses.
THRESHOLD = 7.0  # times the usual power, or 2.6 times the amplitude
LEAST_SHARE = 0.2  # of the power in `_BROAD`, which a movement or a K-complex raises too
_BROAD = (1.0, 30.0)  # Hz: the sleeper's EEG, without drift and muscle
_CYCLES = 12  # f / σ_f, so that 10 Hz alpha stays out of the lowest row
_ROW_STEP = 1.0  # Hz, about that σ_f
_EDGE = 0.25  # of a spindle's top power: it lasts while it has half of its amplitude
_SAMPLES_PER_CYCLE = 2.5  # at the band's top, so that the wavelets fit under the Nyquist frequency
_WORKING_RATE = 80.0  # Hz; holds `_BROAD`
_FREQ_STEP = 0.05  # Hz, to which a spindle's frequency is read


def detect_spindles(
    signal: ArrayLike,
    sfreq: float,
    *,
    reference: ArrayLike | None = None,
    band: tuple[float, float] = SIGMA,
    templates: Sequence[Template] | None = None,
) -> pd.DataFrame:
    """Find sleep spindles.

    A spindle lasts 0.5 to 3 s, reaches 7 times the band's median power, and holds a fifth of the
    power from 1 to 30 Hz. Give sleep only: a waking rhythm in the band passes too.

    Parameters
    ----------
    signal : array, shape (samples,)
        In any unit. Nothing is found where it is NaN or flat.
    sfreq : float
        In Hz; at least 2.5 times the band's top.
    reference : array, optional
        Signal at the same rate and in the same unit that gives the usual power.
    band : (float, float)
        In Hz, within 1 to 30. Slow frontal spindles need about (9, 13).
    templates : list of Template, optional
        Correlate the bump model with these instead, as the paper does: `SPINDLE_TEMPLATES`, or
        from `learn_template`.

    Returns
    -------
    DataFrame
        ``time`` (the middle, in s), ``kind`` ("spindle"), ``score`` (its top power over the
        usual), ``start`` and ``duration`` in s, ``freq`` in Hz, and ``amplitude`` (peak to peak in
        the band). With ``templates``: what `match_templates` returns.

    Examples
    --------
    >>> from effint.companions import bumps
    >>> times = np.arange(2000) / 100
    >>> signal = np.random.default_rng(0).normal(size=2000)
    >>> signal += 3 * np.exp(-8 * (times - 12) ** 2) * np.sin(2 * np.pi * 13 * times)
    >>> bumps.detect_spindles(signal, 100)[["time", "freq"]].round().to_numpy()
    array([[12., 13.]])
    """
    if templates is not None:
        return match_templates(fit_bumps(signal, sfreq, reference=reference), templates)
    return find_spindles(signal, sfreq, reference, check.span("band", band, "Hz"))


def find_spindles(
    signal: ArrayLike,
    sfreq: float,
    reference: ArrayLike | None = None,
    band: tuple[float, float] = SIGMA,
    threshold: float = THRESHOLD,
    share: float = LEAST_SHARE,
) -> pd.DataFrame:
    """`detect_spindles`, with its constants open."""
    import pandas as pd

    trace = rest = working_trace("signal", signal, sfreq, _WORKING_RATE)
    _check_band(band, trace.rate)
    if reference is not None:
        rest = working_trace("reference", reference, sfreq, _WORKING_RATE)
    power, sigma = _relative_power(trace, rest, band), trace.band(*band)
    leading = _mean_power(sigma, trace) >= share * _mean_power(trace.band(*_BROAD), trace)
    peaks = find_peaks(power, threshold)[0]
    taken, rows = np.zeros(len(power), dtype=bool), []
    for peak in peaks[np.argsort(-power[peaks], kind="stable")]:
        if taken[peak]:
            continue
        own = _extent(power, taken, peak, round(_LONGEST * trace.rate))
        taken[own] = True
        start, duration = own.start / trace.rate, (own.stop - own.start) / trace.rate
        if _SHORTEST <= duration <= _LONGEST and leading[peak] and trace.sound[own].all():
            shape = _frequency(sigma[own], trace.rate), np.ptp(sigma[own])
            rows.append((start + duration / 2, power[peak], start, duration, *shape))
    columns = ["time", "score", "start", "duration", "freq", "amplitude"]
    table = pd.DataFrame(sorted(rows), columns=columns, dtype=float)
    table.insert(1, "kind", np.full(len(table), "spindle"))
    return table


def _check_band(band: tuple[float, float], rate: float) -> None:
    if band[0] < _BROAD[0] or band[1] > _BROAD[1]:
        raise InputError(
            f"The spindles' band is {band[0]:g} to {band[1]:g} Hz; it must lie within "
            f"{_BROAD[0]:g} to {_BROAD[1]:g} Hz."
        )
    if rate < _SAMPLES_PER_CYCLE * band[1]:
        raise InputError(
            f"The rate, {rate:g} Hz, is too low for spindles of {band[1]:g} Hz; it takes "
            f"{_SAMPLES_PER_CYCLE * band[1]:g} Hz."
        )


def _relative_power(trace: Trace, rest: Trace, band: tuple[float, float]) -> FloatArray:
    """The band's power at each sample, over its median in ``rest``."""
    rows = _band_rows(trace, band)
    resting = (rows if rest is trace else _band_rows(rest, band))[:, rest.sound]
    # Each row has its own level, or the lowest would outweigh the others in EEG's falling spectrum.
    weights = 1 / np.median(resting, axis=1)
    return weights @ rows / np.median(weights @ resting)


def _band_rows(trace: Trace, band: tuple[float, float]) -> FloatArray:
    import pywt

    count = max(round((band[1] - band[0]) / _ROW_STEP), 2)
    freqs = np.linspace(*band, count + 1)[1:-1]  # the wavelets' own width reaches the edges
    wavelet = f"cmor{2 * (_CYCLES / (2 * np.pi)) ** 2:.3f}-1.0"
    margin = round(_SHORTEST * trace.rate)
    # PyWavelets' sampled wavelets let a little of everything through, so slow waves go first.
    padded = np.pad(trace.band(band[0] / 2, np.inf), margin, "reflect")
    rows = pywt.cwt(padded, trace.rate / freqs, wavelet, method="conv")[0]
    return _mean_power(np.abs(rows[:, margin:-margin]), trace)


def _mean_power(values: FloatArray, trace: Trace) -> FloatArray:
    return uniform_filter1d(values**2, int(_SHORTEST * trace.rate) | 1)


def _extent(power: FloatArray, taken: BoolArray, peak: int, reach: int) -> slice:
    """The samples around a peak down to `_EDGE`, or to a stronger spindle."""
    first, stop = max(peak - reach, 0), min(peak + reach + 1, len(power))
    outside = first + np.flatnonzero((power[first:stop] < _EDGE * power[peak]) | taken[first:stop])
    before, after = outside[outside < peak], outside[outside > peak]
    if (first > 0 and not len(before)) or (stop < len(power) and not len(after)):
        return _extent(power, taken, peak, 2 * reach)  # or a long rhythm's end would pass alone
    return slice(before.max(initial=first - 1) + 1, after.min(initial=stop))


def _frequency(samples: FloatArray, rate: float) -> float:
    size = round(rate / _FREQ_STEP)
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), size))
    return float(spectrum.argmax() * rate / size)
