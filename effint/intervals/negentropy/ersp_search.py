"""The paper's method on windows of one length: single-trial ERSP, a search per row, a vote.

Power, decibels, running sums and search are fused, one frequency at a time, so a window's ERSP
never leaves the processor's cache.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from effint._support import simd
from effint._support.jit import kernel, kernel_part
from effint._support.numbers import ComplexArray, FloatArray, IntArray, round_half_away
from effint._support.simd import LANES, lane_buffer, load, load_pair, multiply_add, splat, store
from effint.intervals.negentropy.vnd import (
    SearchRules,
    descend,
    exhaustive_scratch,
    search_everything,
    search_rows,
)
from effint.timefreq.convolution import interleave, wavelet_coefficients
from effint.timefreq.lane_fft import SpectralBank, spectral_bank, transform
from effint.timefreq.wavelets import (
    cycles_per_frequency,
    default_frequencies,
    every_nth_centre,
    morlet_wavelets,
)

_DECIBELS_PER_NEPER = 10 / math.log(10)
# The FFT's rounding is about 1e-16 of a window's RMS. A window with any power below this share of
# its mean square would keep fewer than eight digits there, so it is filtered directly.
_FAINTEST_POWER = 1e-16


@dataclass(frozen=True)
class ErspPlan:
    """The wavelets for windows of one length, and the window's samples that get a column."""

    wavelets: Sequence[ComplexArray]
    bank: SpectralBank
    centres: IntArray


@lru_cache(maxsize=32)
def plan_ersp(
    n_samples: int,
    sfreq: float,
    cycles: tuple[float, ...],
    freqs: tuple[float, ...] | None = None,
    n_freqs: int | None = None,
) -> ErspPlan | None:
    """Follow ``newtimef`` with padratio 1 and timesout −1. None if the window is too short."""
    grid = default_frequencies(n_samples, sfreq, cycles[0], freqs, n_freqs)
    if not grid.size:
        return None
    per_frequency = cycles_per_frequency(cycles, grid)
    if (per_frequency / grid).max() * sfreq > n_samples:  # spares building a hopeless wavelet
        return None
    wavelets = morlet_wavelets(grid, per_frequency, sfreq)
    centres = every_nth_centre(n_samples, max(map(len, wavelets)), 1)
    if centres.size < 2 or min(map(len, wavelets)) < 3:
        return None
    # The first and the last centre are equally far from the ends of what the wavelets see.
    return ErspPlan(wavelets, spectral_bank(wavelets, int(centres[0] + centres[-1]) + 1), centres)


def search_ersp(windows: FloatArray, plan: ErspPlan, rules: SearchRules) -> FloatArray:
    """Search every row of every window's ERSP: (windows, rows, negentropy | left | right).

    A window that is constant or not finite gets NaN and the whole range, as in MATLAB.
    """
    size, first, count = plan.bank.gains.shape[1], int(plan.centres[0]), plan.centres.size
    found = np.empty((len(windows), len(plan.wavelets), 3))
    levels = lane_buffer(2, -(-len(windows) // LANES))
    buffers = lane_buffer(2 * first + count), lane_buffer(size, 2), lane_buffer(size, 2)
    sums, scratch = lane_buffer(count + 1, 3), exhaustive_scratch(rules)
    _search_fused(windows, plan.bank, first, rules, *buffers, sums, scratch, levels, found)
    mean_square, faintest = levels.reshape(2, -1)[:, : len(windows)]
    is_sound = np.isfinite(windows).all(axis=1) & (mean_square > 0)
    for index in np.flatnonzero(is_sound & (faintest < _FAINTEST_POWER * mean_square)):
        found[index] = search_rows(_ersp_with_gaps(windows[index], plan), rules)
    found[~is_sound] = np.nan, 0, rules.top - 1
    return found


def combine_rows(found: FloatArray, keep_fraction: float, combine: str) -> FloatArray:
    """Merge each window's best rows into one (negentropy, left, right)."""
    n_kept = max(math.ceil(round(found.shape[1] * keep_fraction, 9)), 1)
    ranking = np.argsort(-found[..., 0], axis=1, kind="stable")[:, :n_kept]
    kept = np.take_along_axis(found, ranking[..., None], axis=1)
    if combine == "max":
        return kept[:, 0]
    if combine == "union":
        return np.column_stack([kept[:, 0, 0], kept[..., 1].min(axis=1), kept[..., 2].max(axis=1)])
    means = kept.mean(axis=1)
    means[:, 1:] = round_half_away(means[:, 1:])
    return means


def _ersp_with_gaps(window: FloatArray, plan: ErspPlan) -> FloatArray:
    """Where a wavelet sees a constant signal, EEGLAB puts the lowest power found elsewhere."""
    coefficients = wavelet_coefficients(window[None], plan.wavelets, plan.centres)
    power = np.abs(coefficients[0]) ** 2
    power[power == 0] = power[power > 0].min() if (power > 0).any() else np.nan
    return 10 * np.log10(power / power.mean(axis=1, keepdims=True))


@kernel
def _search_fused(
    windows: FloatArray,
    bank: SpectralBank,
    first_centre: int,
    rules: SearchRules,
    lanes: FloatArray,
    spectrum: FloatArray,
    filtered: FloatArray,
    sums: FloatArray,
    scratch: FloatArray | None,
    levels: FloatArray,
    found: FloatArray,
) -> None:
    """Fill in ``found``, and in ``levels`` each window's mean square and its lowest power."""
    blocks = levels.shape[1]
    for block in range(blocks):
        first, stop = block * LANES, (block + 1) * LANES if block + 1 < blocks else len(windows)
        interleave(windows, first, lanes)
        squares = zero = splat(0.0)
        for place in range(len(spectrum)):
            sample = bank.order[0, place]
            value = load(lanes, sample) if sample < len(lanes) else zero
            squares = multiply_add(value, value, squares)
            store(spectrum, place, simd.pair(value, zero))
        transform(spectrum, bank, 0, filtered)
        # At unit energy the logarithms round alike, whatever the data's unit.
        faintest = splat(1.0)
        scale = faintest / simd.sqrt(squares)
        scales = simd.pair(scale, scale)
        for place in range(len(spectrum)):
            store(spectrum, place, load_pair(filtered, bank.order[1, place]) * scales)
        for row in range(found.shape[1]):
            transform(spectrum, bank, row + 1, filtered)
            faintest = simd.minimum(faintest, _sum_decibels(filtered, first_centre, sums))
            for window in range(first, stop):
                if scratch is None:
                    best = descend(sums, window - first, rules)
                else:
                    best = search_everything(sums, window - first, rules, scratch)
                found[window, row, 0], found[window, row, 1], found[window, row, 2] = best
        store(levels, block, squares / len(lanes))
        store(levels, blocks + block, faintest * squares)


@kernel_part
def _sum_decibels(filtered: FloatArray, first: int, sums: FloatArray) -> simd.Vector:
    """Running sums of powers of the dB values, whose baseline is the row's mean power.

    Returns the lowest power. ``filtered`` is overwritten.
    """
    count = len(sums) - 1
    total, lowest = splat(0.0), splat(np.inf)
    for time in range(count):
        power = simd.power(load_pair(filtered, first + time))
        total, lowest = total + power, simd.minimum(lowest, power)
        store(filtered, time, simd.start_log(power))
    baseline = simd.finish_log(simd.start_log(total / count))
    squares = cubes = fourths = splat(0.0)
    for time in range(count + 1):
        store(sums, 3 * time, squares)
        store(sums, 3 * time + 1, cubes)
        store(sums, 3 * time + 2, fourths)
        decibels = (simd.finish_log(load_pair(filtered, time)) - baseline) * _DECIBELS_PER_NEPER
        square = decibels * decibels
        squares = squares + square
        cubes = cubes + square * decibels
        fourths = fourths + square * square
    return lowest
