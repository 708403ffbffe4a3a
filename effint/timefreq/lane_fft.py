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
from effint._support.simd import Vector, load, multiply_add, multiply_subtract, splat_at, store


class SpectralBank(NamedTuple):
    """What `transform` needs. Row 0 takes a signal to its spectrum, row w + 1 that to wavelet w."""

    order: IntArray  # (2, size): the places that are read, for row 0 and for the others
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


@lru_cache(maxsize=8)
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

    ``source`` and ``out`` have the shape (size, real | imaginary, LANES).
    """
    order, gains, twiddles = bank
    size = len(out)
    way = 1 if row else 0
    in_pairs = size & 0x5555555555555555 == 0  # no power of 4, so one pass has radix 2
    for at in range(0, size, 2):
        first, second = 2 * order[way, at], 2 * order[way, at + 1]
        gain, next_gain = splat_at(gains, row * size + at), splat_at(gains, row * size + at + 1)
        a_re, a_im = load(source, first) * gain, load(source, first + 1) * gain
        b_re, b_im = load(source, second) * next_gain, load(source, second + 1) * next_gain
        if in_pairs:
            a_re, a_im, b_re, b_im = a_re + b_re, a_im + b_im, a_re - b_re, a_im - b_im
        store(out, 2 * at, a_re)
        store(out, 2 * at + 1, a_im)
        store(out, 2 * at + 2, b_re)
        store(out, 2 * at + 3, b_im)
    quarter = 2 if in_pairs else 1
    while quarter < size:
        for butterfly in range(size // 4):
            place = butterfly & (quarter - 1)
            a, turn = 8 * butterfly - 6 * place, 6 * (quarter + place)
            b, c, d = a + 2 * quarter, a + 4 * quarter, a + 6 * quarter
            b_re, b_im = _turned(load(out, b), load(out, b + 1), twiddles, turn)
            c_re, c_im = _turned(load(out, c), load(out, c + 1), twiddles, turn + 2)
            d_re, d_im = _turned(load(out, d), load(out, d + 1), twiddles, turn + 4)
            a_re, a_im = load(out, a), load(out, a + 1)
            a_re, a_im, b_re, b_im = a_re + b_re, a_im + b_im, a_re - b_re, a_im - b_im
            c_re, c_im, d_re, d_im = c_re + d_re, c_im + d_im, c_re - d_re, c_im - d_im
            store(out, a, a_re + c_re)
            store(out, a + 1, a_im + c_im)
            store(out, b, b_re - d_im)
            store(out, b + 1, b_im + d_re)
            store(out, c, a_re - c_re)
            store(out, c + 1, a_im - c_im)
            store(out, d, b_re + d_im)
            store(out, d + 1, b_im - d_re)
        quarter *= 4


@kernel_part
def _turned(
    real: Vector, imaginary: Vector, twiddles: FloatArray, at: int
) -> tuple[Vector, Vector]:
    cosine, sine = splat_at(twiddles, at), splat_at(twiddles, at + 1)
    return (
        multiply_subtract(real, cosine, imaginary * sine),
        multiply_add(imaginary, cosine, real * sine),
    )
