"""The wavelet kernel: direct filtering of several signals at once, at any chosen samples.

A wavelet's real part is even and its imaginary part odd, so the samples on either side of a centre
are added and subtracted once and serve three wavelets. Two centres go together, and the two parts
take a pass each, so that the sums stay in registers even where there are only 16. For EEGLAB's
short wavelets at its 200 times this is several times faster than an FFT.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.jit import kernel, kernel_part, map_threads
from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint._support.simd import (
    LANES,
    Vector,
    lane_buffer,
    load,
    multiply_add,
    splat,
    splat_at,
    store,
)
from effint.errors import InputError

GROUP = 3  # wavelets at a time: with two centres, six sums and their inputs fit in 16 registers
_SIGNALS_PER_TASK = 2 * LANES  # few, so that a few dozen trials still occupy every thread


class FilterBank(NamedTuple):
    """Wavelets in groups of three, from the centre outward, padded to each group's longest."""

    taps: FloatArray  # (lags of all groups, GROUP, real and imaginary)
    bounds: IntArray  # group g has rows bounds[g]:bounds[g + 1]
    size: int


def filter_bank(wavelets: Sequence[ComplexArray], *, detrend: bool = False) -> FilterBank:
    """Pack wavelets that have an even real part and an odd imaginary part.

    Taking the mean (and slope) out of a wavelet equals taking it out of every stretch of signal.
    """
    groups = [wavelets[first : first + GROUP] for first in range(0, len(wavelets), GROUP)]
    bounds = np.cumsum([0] + [max(map(len, group)) // 2 + 1 for group in groups], dtype=np.int64)
    taps = np.zeros((bounds[-1], GROUP, 2))
    for index, wavelet in enumerate(wavelets):
        half = len(wavelet) // 2
        centred = wavelet - wavelet.mean()
        if detrend and half:
            lags = np.arange(-half, half + 1.0)
            centred -= lags * (centred @ lags) / (lags @ lags)
        rows = taps[bounds[index // GROUP] :, index % GROUP][: half + 1]
        rows[:, 0], rows[:, 1] = centred[half:].real, centred[half:].imag
        rows[0, 0] /= 2  # the centre sample is added to itself
    return FilterBank(taps, bounds, len(wavelets))


def wavelet_coefficients(
    data: ArrayLike,
    wavelets: Sequence[ComplexArray],
    centres: ArrayLike,
    *,
    causal: bool = False,
    detrend: bool = False,
) -> ComplexArray:
    """Multiply each wavelet with the demeaned stretch of signal around each centre, and sum.

    Parameters
    ----------
    data : array, shape (signals, samples)
    wavelets : sequence of complex arrays of odd length
    centres : array of int
        0-based samples; with ``causal``, the samples at which the stretches end.
    detrend : bool
        Also remove each stretch's slope.

    Returns
    -------
    array, shape (signals, wavelets, centres)
        Exactly zero where the stretch is constant.
    """
    signals = np.ascontiguousarray(data, dtype=np.float64)
    samples = np.asarray(centres, dtype=np.int64)
    if causal:
        rows = [
            wavelet_coefficients(signals, [wavelet], samples - len(wavelet) // 2, detrend=detrend)
            for wavelet in wavelets
        ]
        return np.concatenate(rows, axis=1)
    reach = max(map(len, wavelets)) // 2
    if samples.size and (samples.min() < reach or samples.max() + reach >= signals.shape[1]):
        raise InputError(
            f"a wavelet of {2 * reach + 1} samples reaches past the {signals.shape[1]} samples of "
            "data; use fewer cycles, a higher lowest frequency, or times further from the edges."
        )
    mirrored = [wavelet[::-1].conj() for wavelet in wavelets]
    symmetric = [(own + mirror) / 2 for own, mirror in zip(wavelets, mirrored, strict=True)]
    remainder = [(own - part) / 1j for own, part in zip(wavelets, symmetric, strict=True)]
    coefficients = _filter(signals, filter_bank(symmetric, detrend=detrend), samples)
    if any(part.any() for part in remainder):
        coefficients += 1j * _filter(signals, filter_bank(remainder, detrend=detrend), samples)
    _zero_constant_stretches(coefficients, signals, wavelets, samples)
    return coefficients


def _filter(signals: FloatArray, bank: FilterBank, centres: IntArray) -> ComplexArray:
    out = np.empty((len(signals), bank.size, centres.size), dtype=np.complex128)

    def fill(first: int) -> None:
        block = slice(first, first + _SIGNALS_PER_TASK)
        lanes, parts = lane_buffer(signals.shape[1]), lane_buffer(GROUP, centres.size, 2)
        _fill_coefficients(
            signals[block], bank.taps, bank.bounds, centres, lanes, parts, out[block]
        )

    map_threads(fill, range(0, len(signals), _SIGNALS_PER_TASK))
    return out


def _zero_constant_stretches(
    out: ComplexArray, signals: FloatArray, wavelets: Sequence[ComplexArray], centres: IntArray
) -> None:
    """Rounding leaves a residue there, which a logarithm would turn into noise."""
    for index in np.flatnonzero(longest_flat_runs(signals) >= min(map(len, wavelets))):
        changes = np.concatenate([[0], np.cumsum(signals[index, 1:] != signals[index, :-1])])
        for row, wavelet in enumerate(wavelets):
            half = len(wavelet) // 2
            out[index, row, changes[centres - half] == changes[centres + half]] = 0


def longest_flat_runs(signals: FloatArray) -> IntArray:
    """The most equal samples in a row, for each signal."""
    width = signals.shape[1] + 1
    repeats = np.zeros((len(signals), width), bool)  # False at both ends, so no run joins two rows
    np.equal(signals[:, 1:], signals[:, :-1], out=repeats[:, 1:-1])
    starts, stops = np.flatnonzero(np.diff(repeats.ravel())).reshape(-1, 2).T
    longest = np.ones(len(signals), dtype=np.int64)
    np.maximum.at(longest, starts // width, stops - starts + 1)
    return longest


@kernel_part
def interleave(signals: FloatArray, first: int, lanes: FloatArray) -> None:
    """Put the signals from ``first`` on side by side; spare lanes repeat the last."""
    for lane in range(lanes.shape[1]):  # with a constant here, every lane would be compiled
        index = first + lane if first + lane < len(signals) else len(signals) - 1
        level = signals[index, 0]
        level = level if -np.inf < level < np.inf else 0.0
        for sample in range(len(lanes)):
            lanes[sample, lane] = signals[index, sample] - level  # a large offset would cost digits


@kernel_part
def _filter_group(
    lanes: FloatArray, taps: FloatArray, start: int, stop: int, centres: IntArray, out: FloatArray
) -> None:
    """Filter with a group's rows of a bank, into (GROUP, centres, real | imaginary, LANES)."""
    count = centres.size
    for early in range(0, count, 2):
        late = early + 1 if early + 1 < count else early
        at_early, at_late = centres[early], centres[late]
        zero = splat(0.0)
        reals = imaginaries = (zero, zero, zero, zero, zero, zero)
        for lag in range(stop - start):
            reals = _accumulate(
                reals,
                taps,
                2 * GROUP * (start + lag),
                load(lanes, at_early + lag) + load(lanes, at_early - lag),
                load(lanes, at_late + lag) + load(lanes, at_late - lag),
            )
        for lag in range(stop - start):
            imaginaries = _accumulate(
                imaginaries,
                taps,
                2 * GROUP * (start + lag) + 1,
                load(lanes, at_early + lag) - load(lanes, at_early - lag),
                load(lanes, at_late + lag) - load(lanes, at_late - lag),
            )
        for which in range(2 * GROUP):
            place = 2 * (which // 2 * count + (late if which % 2 else early))
            store(out, place, reals[which])
            store(out, place + 1, imaginaries[which])


@kernel_part
def _accumulate(
    sums: tuple[Vector, ...], taps: FloatArray, at: int, early: Vector, late: Vector
) -> tuple[Vector, ...]:
    first, second, third = splat_at(taps, at), splat_at(taps, at + 2), splat_at(taps, at + 4)
    return (
        multiply_add(first, early, sums[0]),
        multiply_add(first, late, sums[1]),
        multiply_add(second, early, sums[2]),
        multiply_add(second, late, sums[3]),
        multiply_add(third, early, sums[4]),
        multiply_add(third, late, sums[5]),
    )


@kernel
def _fill_coefficients(
    signals: FloatArray,
    taps: FloatArray,
    bounds: IntArray,
    centres: IntArray,
    lanes: FloatArray,
    parts: FloatArray,
    out: ComplexArray,
) -> None:
    for first in range(0, len(signals), LANES):
        interleave(signals, first, lanes)
        for row in range(out.shape[1]):
            group, member = row // GROUP, row % GROUP
            if member == 0:
                _filter_group(lanes, taps, bounds[group], bounds[group + 1], centres, parts)
            for lane in range(LANES):
                if first + lane < len(signals):
                    for time in range(centres.size):
                        real, imaginary = parts[member, time, 0, lane], parts[member, time, 1, lane]
                        out[first + lane, row, time] = complex(real, imaginary)
