"""Wavelet filtering at every sample, by an FFT that kernels can call on several signals at once.

Direct filtering (`effint.timefreq.convolution`) pays for each tap at each chosen sample. Where all
samples are wanted this is cheaper, but its rounding error is that of the whole signal, not of the
stretch under the wavelet.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from effint._support.jit import kernel_part
from effint._support.numbers import ComplexArray, FloatArray, IntArray
from effint._support.simd import load_pair, store, times_complex_at, times_i

_POWERS_OF_FOUR = 0x5555555555555555  # the bits that they have
_KEPT_SIZES = 8  # a run transforms at only a few lengths


class SpectralBank(NamedTuple):
    """What `transform` needs. Row 0 takes a signal to its spectrum, row w + 1 that to wavelet w."""

    order: IntArray  # (2, size): the order of a source's places, for row 0 and for the others
    gains: FloatArray  # (1 + wavelets, size): what each is multiplied by
    twiddles: FloatArray  # (size / 2, 6): row q + j serves place j of transforms of 4q places


def spectral_bank(wavelets: Sequence[ComplexArray], n_samples: int) -> SpectralBank:
    """Prepare wavelets for signals of so many samples, with each wavelet's mean taken out.

    The wavelets have an even real part and an odd imaginary part, so their spectra are real.
    """
    size = 1 << max(n_samples - 1, 1).bit_length()
    order, twiddles = _tables(size)
    centred = np.zeros((len(wavelets), size), np.complex128)
    for row, wavelet in zip(centred, wavelets, strict=True):
        row[np.arange(len(wavelet)) - len(wavelet) // 2] = wavelet - wavelet.mean()
    gains = np.ones((1 + len(wavelets), size))
    gains[1:] = np.fft.ifft(centred).real[:, order[0]]
    return SpectralBank(order, gains, twiddles)


@lru_cache(maxsize=_KEPT_SIZES)
def _tables(size: int) -> tuple[IntArray, FloatArray]:
    bit_reversed = np.zeros(1, np.int64)
    while len(bit_reversed) < size:
        bit_reversed = np.concatenate([2 * bit_reversed, 2 * bit_reversed + 1])
    twiddles, quarter = np.ones((size // 2, 3), np.complex128), size // 4
    while quarter:
        turns = np.outer(np.arange(quarter), [2, 1, 3]) / (4 * quarter)
        twiddles[quarter : 2 * quarter] = np.exp(2j * np.pi * turns)
        quarter //= 4
    # One routine serves both ways: an inverse transform, read backwards, is the forward one.
    return np.stack([bit_reversed, -bit_reversed % size]), twiddles.view(np.float64)


@kernel_part
def transform(source: FloatArray, bank: SpectralBank, row: int, out: FloatArray) -> None:
    """Multiply by a row's gains, and take the inverse FFT, in passes of radix 4.

    ``source`` and ``out`` have the shape (size, real | imaginary, LANES). ``source`` is already in
    the bank's order, since a spectrum that serves many rows is read faster straight through.
    """
    size, gains, twiddles = len(out), bank.gains, bank.twiddles
    in_pairs = size & _POWERS_OF_FOUR == 0  # so one pass has radix 2
    for at in range(0, size, 2):
        a = load_pair(source, at) * gains[row, at]
        b = load_pair(source, at + 1) * gains[row, at + 1]
        store(out, at, a + b if in_pairs else a)
        store(out, at + 1, a - b if in_pairs else b)
        # Each stretch is transformed as soon as it is whole, while it is still in the cache.
        quarter = 2 if in_pairs else 1
        while (at + 2) & (4 * quarter - 1) == 0:
            for place in range(quarter):
                to, turn = at + 2 - 4 * quarter + place, 3 * (quarter + place)
                a = load_pair(out, to)
                b = times_complex_at(load_pair(out, to + quarter), twiddles, turn)
                c = times_complex_at(load_pair(out, to + 2 * quarter), twiddles, turn + 1)
                d = times_complex_at(load_pair(out, to + 3 * quarter), twiddles, turn + 2)
                a, b, c, d = a + b, a - b, c + d, times_i(c - d)
                store(out, to, a + c)
                store(out, to + quarter, b + d)
                store(out, to + 2 * quarter, a - c)
                store(out, to + 3 * quarter, b - d)
            quarter *= 4
