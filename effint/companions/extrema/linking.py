"""Link extrema into chains (equation 3), and give each chain its types."""

import numpy as np
from numpy.typing import NDArray

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray

TYPES = ("constant", "rising", "falling", "rising_falling", "falling_rising")
_LEAST_DRIFT = 0.03  # of the frequency
_LEAST_STEPS = 1.5  # of scale, as one step may be rounding alone
_LEAST_SWELL = 0.1  # of the energy
_TURN = 0.25  # of a chain's whole range, for a turn to count


@kernel
def link(
    samples: IntArray, scales: IntArray, is_maximum: BoolArray, u: float, v: float
) -> IntArray:
    """Return each point's successor, or -1.

    The nearest pairs in time are linked first, and of those the nearest in scale. Neither rule
    knows which way time runs, so a signal played backwards has the same chains.
    """
    successors, taken = np.full(samples.size, -1), np.zeros(samples.size, np.bool_)
    if not samples.size:
        return successors
    widest = int(v * scales.max() + u)
    starts = np.searchsorted(samples, np.arange(samples[-1] + widest + 2))
    for gap in range(1, widest + 1):
        for column in range(samples[-1]):
            while True:
                best, best_key = (-1, -1), (np.inf, 0)
                for one in range(starts[column], starts[column + 1]):
                    if successors[one] >= 0:
                        continue
                    for two in range(starts[column + gap], starts[column + gap + 1]):
                        if taken[two] or is_maximum[one] != is_maximum[two]:
                            continue
                        key = (float(abs(scales[one] - scales[two])), scales[one] + scales[two])
                        if max(key[0], gap) <= v * key[1] / 2 + u and key < best_key:
                            best, best_key = (one, two), key
                if best[0] < 0:
                    break
                successors[best[0]], taken[best[1]] = best[1], True
    return successors


@kernel
def number_chains(successors: IntArray) -> IntArray:
    """Return each point's chain, numbered by its first point."""
    chains, count = np.full(successors.size, -1), 0
    for point in range(successors.size):
        if chains[point] < 0:
            chains[point] = count
            count += 1
        if successors[point] >= 0:
            chains[successors[point]] = chains[point]
    return chains


def frequency_types(scales: IntArray, firsts: IntArray, lasts: IntArray) -> NDArray[np.str_]:
    """Name each chain's course of frequency. The points of a chain lie together, in order."""
    least = np.maximum(_LEAST_DRIFT, _LEAST_STEPS / np.minimum(scales[firsts], scales[lasts]))
    return _courses(-np.log(scales), firsts, lasts, least)


def energy_types(powers: FloatArray, firsts: IntArray, lasts: IntArray) -> NDArray[np.str_]:
    """The same for its energy."""
    return _courses(powers, firsts, lasts, _LEAST_SWELL * np.maximum.reduceat(powers, firsts))


def _courses(
    values: FloatArray, firsts: IntArray, lasts: IntArray, least: FloatArray
) -> NDArray[np.str_]:
    top, bottom = np.maximum.reduceat(values, firsts), np.minimum.reduceat(values, firsts)
    first, last = values[firsts], values[lasts]
    hill, valley = top - np.maximum(first, last), np.minimum(first, last) - bottom
    turns = np.maximum(hill, valley) > np.maximum(least, _TURN * (top - bottom))
    cases = [turns & (hill >= valley), turns, last - first > least, first - last > least]
    return np.array(TYPES)[np.select(cases, [3, 4, 1, 2], 0)]
