"""EEGLAB's Morlet wavelets, and its default frequencies and times for them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from effint._support.numbers import ComplexArray, FloatArray, IntArray

SUPPORT_IN_SIGMAS = 7  # a wavelet's length in SDs of its envelope, as in EEGLAB
SHORTEST_WAVELET = 3  # samples; wavelets have odd lengths, and one sample has no frequency
_WINDOWS_IN_EPOCH, _SHORTEST_WINDOW = 8, 4  # newtimef's, for its default window
DEFAULT_MAX_FREQ = 50.0  # Hz; newtimef's default


def morlet_wavelets(freqs: ArrayLike, cycles: ArrayLike, sfreq: float) -> list[ComplexArray]:
    """One unit-energy wavelet of odd length for each frequency (Hz) and its number of cycles."""
    wavelets = []
    for freq, n_cycles in zip(*np.broadcast_arrays(np.atleast_1d(freqs), cycles), strict=True):
        turns_per_sample = freq / sfreq
        sigma = 1 / (2 * math.pi * (turns_per_sample / n_cycles))
        half = math.floor(sigma * SUPPORT_IN_SIGMAS / 2)
        lags = np.arange(-half, half + 1)
        envelope = np.exp(-0.5 * (lags / sigma) ** 2) / math.sqrt(sigma * math.sqrt(math.pi))
        wavelets.append(envelope * np.exp(2j * math.pi * turns_per_sample * lags))
    return wavelets


def cycles_per_frequency(cycles: ArrayLike, freqs: FloatArray, *, log: bool = False) -> FloatArray:
    """Expand EEGLAB's ``cycles``: one number, a pair, or a number for each frequency.

    A pair runs from the lowest frequency to the highest. Its second number is the cycles there or,
    below 1, a factor between 0 (wavelets of equal length) and 1 (equal cycles).
    """
    given = np.atleast_1d(np.asarray(cycles, dtype=np.float64))
    if given.size != 2:
        return np.broadcast_to(given, freqs.shape).copy()
    first, last = given
    if last < 1:
        last = first * freqs[-1] / freqs[0] * (1 - last)
    return spaced(first, last, freqs.size, log=log)


def spaced(first: float, last: float, count: int, *, log: bool = False) -> FloatArray:
    """Octave's ``linspace`` to the last bit: filled from both ends; one point is the last.

    The last bit decides whether a point on a limit counts, and which way a half is rounded.
    """
    if log:  # numpy's exp differs in the last bit from one processor to the next
        return np.array([math.exp(x) for x in spaced(math.log(first), math.log(last), count)])
    if count < 2:
        return np.full(count, float(last))
    steps = np.arange(count // 2) * ((last - first) / (count - 1))
    return np.concatenate([first + steps, [(first + last) / 2] * (count % 2), last - steps[::-1]])


def default_window_size(n_samples: int) -> int:
    """EEGLAB's default ``winsize``: an eighth of the next power of two."""
    return max((1 << (n_samples - 1).bit_length()) // _WINDOWS_IN_EPOCH, _SHORTEST_WINDOW)


def frequency_grid(
    fmin: float,
    fmax: float,
    sfreq: float,
    window_size: int,
    *,
    padratio: int,
    count: int | None = None,
    log: bool = False,
) -> FloatArray:
    """Frequencies from fmin to fmax: by default as many as a padded FFT has there, maybe none."""
    if count is None:
        bins = spaced(0.0, sfreq / 2, window_size * padratio // 2 + 1)[1:]
        count = 1 if fmin == fmax else int(np.count_nonzero((bins >= fmin) & (bins <= fmax)))
    return spaced(fmin, fmax, count, log=log)


def default_frequencies(
    n_samples: int, sfreq: float, cycles: float, freqs: tuple[float, ...] | None, count: int | None
) -> FloatArray:
    """The frequencies of ``newtimef`` with padratio 1; none if the data are too short.

    Two ``freqs`` are a range, in which 0 stands for the lowest frequency that the data allow.
    """
    asked = np.array(freqs or (0.0, min(DEFAULT_MAX_FREQ, sfreq / 2)))
    if asked.size != 2:
        return asked
    window_size = default_window_size(n_samples)
    fmin = asked[0] or sfreq * cycles / window_size
    if fmin > asked[1]:
        return np.empty(0)
    return frequency_grid(fmin, asked[1], sfreq, window_size, padratio=1, count=count)


def every_nth_centre(n_samples: int, width: int, step: int) -> IntArray:
    """The 0-based samples that EEGLAB's ``timesout`` of ``-step`` centres its windows on."""
    first = math.ceil(width / 2 + step / 2) - 1
    return np.arange(first, n_samples - math.ceil(width / 2) - 1, step, dtype=np.int64)
