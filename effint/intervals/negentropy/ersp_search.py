"""The paper's method on windows of one length: single-trial ERSP, a search per row, a vote.

Power, decibels, running sums and search are fused, three frequencies at a time, so a window's ERSP
never leaves the processor's cache.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import ComplexArray, FloatArray, IntArray, round_half_away
from effint.intervals.negentropy.vnd import SearchRules, search_rows, search_sums
from effint.timefreq import convolution, simd
from effint.timefreq.convolution import GROUP, filter_group, interleave, lane_buffer
from effint.timefreq.simd import LANES, load, splat, store
from effint.timefreq.wavelets import (
    cycles_per_frequency,
    default_frequencies,
    every_nth_centre,
    morlet_wavelets,
)

_DECIBELS_PER_NEPER = 10 / math.log(10)


@dataclass(frozen=True)
class ErspPlan:
    """The wavelets for windows of one length, and the window's samples that get a column."""

    wavelets: Sequence[ComplexArray]
    bank: convolution.FilterBank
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
    return ErspPlan(wavelets, convolution.filter_bank(wavelets), centres)


def search_ersp(windows: FloatArray, plan: ErspPlan, rules: SearchRules) -> FloatArray:
    """Search every row of every window's ERSP: (windows, rows, negentropy | left | right).

    A window that is constant or not finite gets NaN and the whole range, as in MATLAB.
    """
    found = np.empty((len(windows), plan.bank.size, 3))
    _search_fused(windows, plan.bank.taps, plan.bank.bounds, plan.centres, rules, found)
    flat_runs = convolution.longest_flat_runs(windows)
    for index in np.flatnonzero(flat_runs >= min(map(len, plan.wavelets))):
        found[index] = search_rows(_ersp_with_gaps(windows[index], plan), rules)
    found[~np.isfinite(windows).all(axis=1)] = np.nan, 0, rules.top - 1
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
    coefficients = convolution.wavelet_coefficients(window[None], plan.wavelets, plan.centres)
    power = np.abs(coefficients[0]) ** 2
    power[power == 0] = power[power > 0].min() if (power > 0).any() else np.nan
    return 10 * np.log10(power / power.mean(axis=1, keepdims=True))


@kernel
def _search_fused(
    windows: FloatArray,
    taps: FloatArray,
    bounds: IntArray,
    centres: IntArray,
    rules: SearchRules,
    found: FloatArray,
) -> None:
    count = centres.size
    lanes = lane_buffer(windows.shape[1])
    power = lane_buffer(GROUP * count)
    sums = lane_buffer(3 * (count + 1)).reshape(count + 1, 3, LANES)
    sums[0] = 0.0
    for first in range(0, len(windows), LANES):
        interleave(windows, first, lanes)
        for row in range(found.shape[1]):
            group, member = divmod(row, GROUP)
            if member == 0:
                filter_group(lanes, taps[bounds[group] : bounds[group + 1]], centres, True, power)
            _sum_decibels(power[member * count : (member + 1) * count], sums)
            for lane in range(min(LANES, len(windows) - first)):
                best = found[first + lane, row]
                best[0], best[1], best[2] = search_sums(sums, lane, rules)


@kernel
def _sum_decibels(power: FloatArray, sums: FloatArray) -> None:
    """Running sums of powers of the dB values; the baseline is the row's mean power."""
    total = splat(0.0)
    for time in range(len(power)):
        total = total + load(power, time)
    scale = splat(len(power)) / total
    squares = cubes = fourths = splat(0.0)
    for time in range(len(power)):
        decibels = simd.log(load(power, time) * scale) * splat(_DECIBELS_PER_NEPER)
        square = decibels * decibels
        squares = squares + square
        cubes = cubes + square * decibels
        fourths = fourths + square * square
        store(sums, 3 * time + 3, squares)
        store(sums, 3 * time + 4, cubes)
        store(sums, 3 * time + 5, fourths)
