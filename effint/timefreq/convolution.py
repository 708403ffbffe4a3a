"""The wavelet kernel: direct filtering of several signals at once, at any chosen samples.

A wavelet's real part is even and its imaginary part odd, so the samples on either side of a centre
are added and subtracted once and serve three wavelets. Two centres go together, and the two parts
take a pass each, so that the sums stay in registers even where there are only 16. For EEGLAB's
short wavelets this is several times faster than an FFT.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from effint._support.jit import kernel, map_threads
from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint.errors import InputError
from effint.timefreq.simd import LANES, load, multiply_add, splat, store

GROUP = 3
_SIGNALS_PER_TASK = 2 * LANES
_CACHE_LINE = 64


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
        _fill_coefficients(signals[block], bank.taps, bank.bounds, centres, out[block])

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


@kernel
def longest_flat_runs(signals: FloatArray) -> IntArray:
    """The most equal samples in a row, for each signal."""
    longest = np.ones(len(signals), dtype=np.int64)
    for index in range(len(signals)):
        run = 1
        for sample in range(1, signals.shape[1]):
            if signals[index, sample] == signals[index, sample - 1]:
                run += 1
                longest[index] = max(longest[index], run)
            else:
                run = 1
    return longest


@kernel
def lane_buffer(rows: int) -> FloatArray:
    """An array of shape (rows, LANES) whose rows do not straddle cache lines."""
    memory = np.empty(rows * LANES + _CACHE_LINE // 8)
    skip = np.int64(memory.ctypes.data % _CACHE_LINE)
    skip = (_CACHE_LINE - skip) % _CACHE_LINE // 8
    return memory[skip : skip + rows * LANES].reshape(rows, LANES)


@kernel
def interleave(signals: FloatArray, first: int, lanes: FloatArray) -> None:
    """Put the signals from ``first`` on side by side; spare lanes repeat the last."""
    for lane in range(LANES):
        signal = signals[min(first + lane, len(signals) - 1)]
        level = signal[0] if np.isfinite(signal[0]) else 0.0  # a large offset would cost digits
        for sample in range(signal.size):
            lanes[sample, lane] = signal[sample] - level


@kernel
def filter_group(
    lanes: FloatArray, taps: FloatArray, centres: IntArray, as_power: bool, out: FloatArray
) -> None:
    """Filter with one group of a bank.

    Wavelet w at centre t goes to row w·centres + t of ``out``: its power, or else its real part,
    with the imaginary part GROUP·centres rows further on.
    """
    count = centres.size
    for early in range(0, count, 2):
        late = min(early + 1, count - 1)
        at_early, at_late = centres[early], centres[late]
        zero = splat(0.0)
        reals = imaginaries = (zero, zero, zero, zero, zero, zero)
        for lag in range(len(taps)):
            reals = _accumulate(
                reals,
                (taps[lag, 0, 0], taps[lag, 1, 0], taps[lag, 2, 0]),
                load(lanes, at_early + lag) + load(lanes, at_early - lag),
                load(lanes, at_late + lag) + load(lanes, at_late - lag),
            )
        for lag in range(len(taps)):
            imaginaries = _accumulate(
                imaginaries,
                (taps[lag, 0, 1], taps[lag, 1, 1], taps[lag, 2, 1]),
                load(lanes, at_early + lag) - load(lanes, at_early - lag),
                load(lanes, at_late + lag) - load(lanes, at_late - lag),
            )
        for wavelet in range(GROUP):
            for which, time in enumerate((early, late)):
                real, imaginary = reals[2 * wavelet + which], imaginaries[2 * wavelet + which]
                if as_power:
                    store(out, wavelet * count + time, real * real + imaginary * imaginary)
                else:
                    store(out, wavelet * count + time, real)
                    store(out, (GROUP + wavelet) * count + time, imaginary)


@kernel
def _accumulate(sums: Any, weights: Any, early: Any, late: Any) -> Any:
    first, second, third = splat(weights[0]), splat(weights[1]), splat(weights[2])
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
    signals: FloatArray, taps: FloatArray, bounds: IntArray, centres: IntArray, out: ComplexArray
) -> None:
    count = centres.size
    lanes = lane_buffer(signals.shape[1])
    parts = lane_buffer(2 * GROUP * count)
    for first in range(0, len(signals), LANES):
        interleave(signals, first, lanes)
        for group in range(bounds.size - 1):
            filter_group(lanes, taps[bounds[group] : bounds[group + 1]], centres, False, parts)
            for member in range(min(GROUP, out.shape[1] - group * GROUP)):
                real, imaginary = parts[member * count :], parts[(GROUP + member) * count :]
                for lane in range(min(LANES, len(signals) - first)):
                    row = out[first + lane, group * GROUP + member]
                    for time in range(count):
                        row[time] = complex(real[time, lane], imaginary[time, lane])
