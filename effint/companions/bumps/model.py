"""The normalised map of a signal, and its bump model."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from effint._support import checks as check
from effint._support.numbers import ComplexArray, FloatArray
from effint.companions.bumps.greedy import fit_page, paint
from effint.companions.traces import one_signal
from effint.errors import InputError
from effint.timefreq.continuous import transform_blocks
from effint.timefreq.wavelets import morlet_wavelets

if TYPE_CHECKING:
    import pandas as pd

CYCLES = 7
FREQ_STEP = 0.5
DEFAULT_FREQS = (2.0, 40.0)
COLUMNS = ("time", "freq", "amplitude", "half_width", "half_height", "fraction")
_COLUMN_RATE = 100.0
_PAGE = 30.0  # seconds to which the stopping rules apply


@dataclass(frozen=True, eq=False, repr=False)
class BumpModel:
    """What `fit_bumps` returns.

    Attributes
    ----------
    bumps : ndarray, shape (bumps, 6)
        The columns of `to_frame`, in the order in which they were found.
    freqs, times : ndarray
        The map's axes, in Hz and seconds.
    map : ndarray, shape (freqs, times)
        The wavelet magnitude as z-scores, with negatives at zero.
    residual_fraction : float
        The share of the map's energy that the bumps leave unexplained.
    """

    bumps: FloatArray
    freqs: FloatArray
    times: FloatArray
    map: FloatArray
    residual_fraction: float
    _sinusoids: ComplexArray  # each bump's complex amplitude in the signal's unit
    _samples: FloatArray  # the signal's times

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each bump.

        ``time`` and ``half_width`` are in seconds, and ``freq`` and ``half_height`` in Hz.
        ``amplitude`` is a z-score, and ``fraction`` the share of its 30 s that it removed.
        """
        import pandas as pd

        return pd.DataFrame(self.bumps, columns=COLUMNS)

    def rebuild(self) -> FloatArray:
        """Return the map as the bumps alone describe it."""
        return draw_bumps(self.bumps, self.freqs, self.times)

    def synthesise(self) -> FloatArray:
        """Return a signal made of the model: for each bump, a sinusoid of its size and phase."""
        signal = np.zeros(len(self._samples))
        for (time, freq, _, width, *_), size in zip(self.bumps, self._sinusoids, strict=True):
            own = slice(*np.searchsorted(self._samples, [time - 2 * width, time + 2 * width]))
            lags = self._samples[own] - time
            envelope = np.cos(np.pi * lags / (4 * width)) ** 2
            signal[own] += envelope * (size * np.exp(2j * np.pi * freq * lags)).real
        return signal

    def __repr__(self) -> str:
        return f"<BumpModel: {len(self.bumps)} bumps, residual {self.residual_fraction:.2f}>"


def fit_bumps(
    signal: ArrayLike,
    sfreq: float,
    *,
    freqs: tuple[float, float] | None = None,
    reference: ArrayLike | None = None,
    max_bumps: int = 300,
) -> BumpModel:
    """Describe a signal's time–frequency map by half-ellipsoids.

    Parameters
    ----------
    signal : array, shape (samples,)
        The map is zero wherever a wavelet sees NaN or a flat stretch.
    sfreq : float
        The sampling rate in Hz.
    freqs : (float, float), optional
        The map's range in Hz. By default 2 to 40, or to 0.45 of the rate.
    reference : array, optional
        Resting signal at the same rate, for the z-scores. By default the signal itself.
    max_bumps : int
        For each 30 s.

    Returns
    -------
    BumpModel
        Its ``to_frame()`` has a row for each bump, in seconds and Hz.

    Examples
    --------
    >>> from effint.companions import bumps
    >>> times = np.arange(2000) / 100
    >>> burst = np.sin(2 * np.pi * 12 * times) * np.exp(-(((times - 5) / 0.2) ** 2))
    >>> noise = np.random.default_rng(0).normal(size=len(times))
    >>> table = bumps.fit_bumps(8 * burst + noise, 100).to_frame()
    >>> table.loc[table["amplitude"].idxmax(), ["time", "freq"]].round().tolist()
    [5.0, 12.0]
    """
    values, sfreq = one_signal("signal", signal, sfreq)
    most = check.whole("max_bumps", max_bumps)
    default = DEFAULT_FREQS[0], min(DEFAULT_FREQS[1], 0.45 * sfreq)
    low, high = check.span("freqs", default if freqs is None else freqs, "Hz")
    if low < FREQ_STEP or high > sfreq / 2 or high - low < FREQ_STEP:
        raise InputError(
            f"freqs is {low:g} to {high:g} Hz; it must lie between {FREQ_STEP} Hz and the Nyquist "
            f"frequency, {sfreq / 2:g} Hz, and span at least {FREQ_STEP} Hz."
        )
    rows, stride = np.arange(low, high + 1e-9, FREQ_STEP), max(int(sfreq / _COLUMN_RATE), 1)
    coefficients = _transform(values, sfreq, rows, stride)
    rest = coefficients
    if reference is not None:
        rest = _transform(one_signal("reference", reference, sfreq)[0], sfreq, rows, stride)
    image, (means, deviations) = np.zeros(coefficients.shape), np.zeros((2, len(rows)))
    for row, (own, resting) in enumerate(zip(coefficients, rest, strict=True)):
        sizes = np.abs(resting[np.abs(resting) > 0]).astype(float)
        if len(sizes) > 1 and sizes.std() > 1e-5 * sizes.mean():
            means[row], deviations[row] = sizes.mean(), sizes.std()
            image[row] = np.fmax((np.abs(own) - means[row]) / deviations[row], 0)
    if not deviations.any():
        raise InputError(
            f"The {'signal' if reference is None else 'reference'} is flat or all NaN."
        )
    times = np.arange(coefficients.shape[1]) * stride / sfreq
    bumps = fit_map(image, rows, times, most)
    at_row = np.rint((bumps[:, 1] - low) / FREQ_STEP).astype(int)
    column = np.rint(bumps[:, 0] / times[1]).astype(int)
    phases = 2 * np.pi * bumps[:, 1] * (bumps[:, 0] - times[column]) - np.angle(
        coefficients[at_row, column]
    )
    sinusoids = deviations[at_row] * bumps[:, 2] * np.exp(1j * np.nan_to_num(phases))
    missed = draw_bumps(bumps, rows, times) - image
    residual = float(np.vdot(missed, missed)) / max(float(np.vdot(image, image)), 1e-300)
    return BumpModel(bumps, rows, times, image, residual, sinusoids, np.arange(len(values)) / sfreq)


def fit_map(image: FloatArray, freqs: FloatArray, times: FloatArray, most: int) -> FloatArray:
    """Fit a map page by page; the pages share their residual, so no bump is found twice."""
    row_step, column_step = freqs[1] - freqs[0], times[1] - times[0]
    heights, widths = 4 * np.pi * freqs / CYCLES**2 / row_step, 2 / freqs / column_step
    residual, pages = image.copy(), max(round(len(times) * column_step / _PAGE), 1)
    starts = [*(round(_PAGE / column_step) * page for page in range(pages)), len(times)]
    found = [fit_page(residual, *ends, heights, widths, most) for ends in pairwise(starts)]
    amplitude, row, column, height, width, fraction = np.concatenate(found).T
    places = times[0] + column * column_step, freqs[0] + row * row_step
    return np.column_stack([*places, amplitude, width * column_step, height * row_step, fraction])


def draw_bumps(bumps: FloatArray, freqs: FloatArray, times: FloatArray) -> FloatArray:
    """The map (freqs, times) of rows that begin with the first five `COLUMNS`."""
    image = np.zeros((len(freqs), len(times)))
    time, freq, amplitude, width, height = bumps[:, :5].T
    up, across = freqs[1] - freqs[0], times[1] - times[0]
    pixels = (
        amplitude,
        (freq - freqs[0]) / up,
        (time - times[0]) / across,
        height / up,
        width / across,
    )
    for bump in np.column_stack(pixels):
        paint(image, bump, 1.0)
    return image


def _transform(
    signal: NDArray[np.number], sfreq: float, freqs: FloatArray, stride: int
) -> np.ndarray:
    """Coefficients whose magnitude is a sinusoid's amplitude.

    ``pywt.cwt`` has no stride, so it needs four times the memory and six times as long.
    """
    wavelets = [2 * own / np.abs(own).sum() for own in morlet_wavelets(freqs, CYCLES, sfreq)]
    out = np.empty((len(freqs), -(-len(signal) // stride)), np.complex64)
    for first, block in transform_blocks(signal, wavelets, stride):
        out[:, first : first + block.shape[1]] = np.where(np.isfinite(block), block, 0)
    return out
