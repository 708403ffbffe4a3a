"""The paper's sliding operators. Each value belongs to the window that is centred on its sample."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support import checks as check
from effint._support.jit import kernel
from effint._support.numbers import FloatArray
from effint.errors import InputError

PAPER_WINDOW = 17  # samples, at a rate that the paper does not give
_BLOCK = 512  # windows at a time, whose sums then stay in the cache


class Potential(NamedTuple):
    """Equations 1 to 3 for each sample; NaN where the window leaves the signal or holds NaN."""

    sigma: FloatArray
    entropy: FloatArray
    potential: FloatArray


def entropy_potential(signal: ArrayLike, window: int = PAPER_WINDOW) -> Potential:
    """Return the standard error σ, the entropy H and the potential √(σ² + e^(2H)/4).

    H comes from a histogram of ⌈√window⌉ equal bins between the window's extremes.

    Parameters
    ----------
    signal : array, shape (samples,)
        One lead, in any unit.
    window : int
        The sliding window's length in samples.

    Returns
    -------
    Potential
        ``sigma``, ``entropy`` and ``potential``, each (samples,). The first and the last have the
        signal's unit.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> ecg.entropy_potential(np.arange(5.0), window=3).sigma.round(3).tolist()
    [nan, 0.577, 0.577, 0.577, nan]
    """
    values, window = _checked(signal, window)
    sigma = np.sqrt(central_moments(values, window)[0] / (window - 1))
    entropy = _entropy(values, window)
    sigma, entropy = (_centred(part, window) for part in (sigma, entropy))
    return Potential(sigma, entropy, np.hypot(sigma, np.exp(entropy) / 2))


def moment_sum(signal: ArrayLike, window: int = PAPER_WINDOW) -> FloatArray:
    """Return equation 5: the third and fourth central moments, each over its largest magnitude.

    Parameters
    ----------
    signal : array, shape (samples,)
        One lead, in any unit.
    window : int
        The sliding window's length in samples.

    Returns
    -------
    ndarray, shape (samples,)
        Their sum, without a unit; NaN where the window leaves the signal or holds NaN.

    Examples
    --------
    >>> from effint.companions import ecg
    >>> ecg.moment_sum([0, 0, 0, 0, 1, 0, 0], window=3).round(3).tolist()
    [nan, 0.0, 0.0, 2.0, 2.0, 2.0, nan]
    """
    values, window = _checked(signal, window)
    moments = central_moments(values, window)[1:]
    largest = np.fmax.reduce(np.abs(moments), axis=1, keepdims=True)
    return _centred(np.sum(moments / np.where(largest > 0, largest, 1), axis=0), window)


def _checked(signal: ArrayLike, window: int) -> tuple[FloatArray, int]:
    values = np.ascontiguousarray(check.real_array("signal", signal, "samples"), dtype=np.float64)
    if (window := check.whole("window", window, 3)) > len(values):
        raise InputError(f"The window has {window} samples, and the signal only {len(values)}.")
    return values, window


def _centred(values: FloatArray, window: int) -> FloatArray:
    return np.pad(values, (window // 2, (window - 1) // 2), constant_values=np.nan)


@kernel
def central_moments(values: FloatArray, window: int) -> FloatArray:
    """The second, third and fourth central moment of every whole window.

    Two passes over each window, as running sums of fourth powers lose the small waves' digits.
    """
    count = values.size - window + 1
    moments = np.zeros((3, count))
    means = np.empty(_BLOCK)
    for first in range(0, count, _BLOCK):
        size, origin = min(_BLOCK, count - first), values[first:]
        means[:] = 0.0
        for lag in range(window):
            row = values[first + lag :]
            for index in range(size):
                means[index] += row[index] - origin[index]
        second, third, fourth = moments[0, first:], moments[1, first:], moments[2, first:]
        for lag in range(window):
            row = values[first + lag :]
            for index in range(size):
                deviation = row[index] - origin[index] - means[index] * (1 / window)
                square = deviation * deviation
                second[index] += square
                third[index] += square * deviation
                fourth[index] += square * square
    moments /= window
    return moments


@kernel
def _entropy(values: FloatArray, window: int) -> FloatArray:
    bins = math.ceil(math.sqrt(window))
    shares = np.arange(window + 1) / window
    terms = -shares * np.log(np.maximum(shares, 1e-300))
    entropy, counts = np.empty(values.size - window + 1), np.empty(bins, np.int64)
    for first in range(entropy.size):
        own = values[first : first + window]
        low, width = own.min(), (own.max() - own.min()) / bins
        if not 0 < width < np.inf:
            entropy[first] = -np.inf if width == 0 else np.nan
            continue
        counts[:] = 0
        for value in own:
            # Digitised values often lie on a bin's edge; the nudge puts them the same side always.
            counts[min(int((value - low) / width + 1e-9), bins - 1)] += 1
        entropy[first] = math.log(width)
        for count in counts:
            entropy[first] += terms[count]
    return entropy
