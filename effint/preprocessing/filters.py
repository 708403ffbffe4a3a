"""Windowed-sinc filters, of the design that EEGLAB uses by default (Widmann et al. 2015)."""

import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import FloatArray
from effint.errors import EffintWarning, InputError

Samples = NDArray[np.floating]

# A Hamming window's transition band, in cycles for each sample, times the filter's order.
_HAMMING_WIDTH = 3.3
# EEGLAB's transition band: a quarter of the lower edge, and 2 Hz at least where there is room.
_TRANSITION_RATIO, _NARROWEST_TRANSITION = 0.25, 2.0
# More taps than this come from a slip, such as kHz for Hz, and would take gigabytes.
MAX_ORDER = 2**25
# The minimum-phase conversion pads this much, and stops at -160 dB, against aliased cepstra.
_CEPSTRUM_PADDING, _SMALLEST_GAIN = 1000, 1e-8
# Samples worked on at once: 16 MB in double precision.
_BLOCK = 2**21


def design_filter(
    sfreq: float,
    low: float | None,
    high: float | None,
    *,
    order: int | None = None,
    invert: bool = False,
) -> FloatArray:
    """Return the taps that pass `low` to `high` Hz, or with `invert` all else.

    The frequencies are the edges of what passes; None or 0 leaves that side open.
    """
    edges = np.array(sorted(edge for edge in (low, high) if edge), dtype=float)
    if not edges.size:
        raise InputError("A filter needs a lower edge, an upper edge or both, in Hz.")
    if not 0 < edges[0] <= edges[-1] < sfreq / 2 or len(set(edges)) < len(edges):
        raise InputError(
            f"The filter's edges ({' and '.join(f'{edge:g}' for edge in edges)} Hz) must differ, "
            f"and lie between 0 and {sfreq / 2:g} Hz, which is half the sampling rate."
        )
    inverted = invert if high else not invert  # a high-pass is an inverted low-pass
    if inverted:
        room = edges[0] if len(edges) == 1 else (edges[1] - edges[0]) / 2
    else:
        room = min([*edges[:-1], sfreq / 2 - edges[-1]])
    if order is None:
        wanted = (room if inverted else edges[0]) * _TRANSITION_RATIO
        order = _order_for(min(max(wanted, _NARROWEST_TRANSITION), room), sfreq)
    else:
        _check_order(order, room, sfreq)
    if order > MAX_ORDER:
        raise InputError(f"This filter needs {order + 1} taps, too many. Its edges are in Hz.")
    outwards = np.array([-1, 1])[-len(edges) :] * (-1 if inverted else 1)
    cutoffs = (edges + outwards * _HAMMING_WIDTH / order * sfreq / 2) / sfreq
    window = np.hamming(order + 1)
    taps = low_pass(cutoffs[-1], window)
    if len(edges) == 2:
        taps -= low_pass(cutoffs[0], window)
    if inverted:
        taps = -taps
        taps[order // 2] += 1
    return taps


def _order_for(transition: float, sfreq: float) -> int:
    return math.ceil(_HAMMING_WIDTH / (transition / sfreq) / 2) * 2


def _check_order(order: int, room: float, sfreq: float) -> None:
    least, advised = _order_for(2 * room, sfreq), _order_for(room, sfreq)
    if order % 2 or order < least:
        raise InputError(
            f"The filter's order is {order}. It must be even, and for these edges at least "
            f"{least}; {advised} or more is better."
        )
    if order < advised:
        warnings.warn(
            f"At order {order} the transition band is wider than the stop band. Use {advised}.",
            EffintWarning,
            stacklevel=2,
        )


def low_pass(cutoff: float, window: FloatArray) -> FloatArray:
    """Return a sinc under `window`, with gain 1 at 0 Hz and a half at `cutoff` cycles a sample."""
    taps = np.sinc(2 * cutoff * (np.arange(len(window)) - len(window) // 2)) * window
    return taps / taps.sum()


def minimum_phase(taps: FloatArray) -> FloatArray:
    """Return the causal filter of the same gain with the least delay, by folding the cepstrum."""
    size = 2 ** math.ceil(math.log2(len(taps) * _CEPSTRUM_PADDING))
    if size > 4 * MAX_ORDER:
        raise InputError(f"A filter of {len(taps)} taps is too long to be made minimum-phase.")
    cepstrum = np.fft.irfft(np.log(np.maximum(np.abs(np.fft.rfft(taps, size)), _SMALLEST_GAIN)))
    cepstrum[1 : size // 2] *= 2
    cepstrum[size // 2 + 1 :] = 0
    return np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: len(taps)].copy()


def apply_filter(
    samples: Samples, taps: FloatArray, edges: Sequence[int], *, causal: bool = False
) -> Samples:
    """Filter (channels, samples) between each two `edges`, holding the end values beyond them.

    The sums are in double precision, and the result has the precision of `samples`.
    """
    out = empty_like_samples(samples)
    delay = len(taps) // 2
    padding = (0, 0), ((2 * delay, 0) if causal else (delay, delay))
    for start, stop in pairwise(edges):
        for rows in row_blocks(len(samples), stop - start + len(taps)):
            block = np.ascontiguousarray(samples[rows, start:stop], dtype=np.float64)
            out[rows, start:stop] = _convolve(np.pad(block, padding, "edge"), taps)
    return out


def _convolve(padded: FloatArray, taps: FloatArray) -> FloatArray:
    from scipy.signal import oaconvolve

    # An FFT would spread a missing sample further than the taps reach.
    missing = ~np.isfinite(padded)
    padded[missing] = 0
    # A flat channel stays exactly flat, without the FFT's rounding noise.
    level = padded[:, :1]
    out = oaconvolve(padded - level, taps[np.newaxis], "valid", axes=1) + level * taps.sum()
    if missing.any():
        before = np.pad(missing.cumsum(axis=1), ((0, 0), (1, 0)))
        out[before[:, len(taps) :] > before[:, : -len(taps)]] = np.nan
    return out


def empty_like_samples(samples: Samples, shape: tuple[int, ...] | None = None) -> Samples:
    """Return room for a result in EEGLAB's order: single precision if `samples` are."""
    dtype = np.float32 if samples.dtype == np.float32 else np.float64
    return np.empty(shape or samples.shape, dtype, order="F")


def row_blocks(count: int, length: int) -> Iterator[slice]:
    """Split `count` rows of `length` numbers into blocks that are cheap to hold."""
    step = max(1, _BLOCK // max(length, 1))
    return (slice(first, first + step) for first in range(0, count, step))
