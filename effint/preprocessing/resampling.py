"""Polyphase resampling, with the anti-aliasing filter of EEGLAB's ``pop_resample``."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from effint._support.numbers import IntArray, nearest_int
from effint.errors import InputError
from effint.preprocessing.filters import (
    MAX_ORDER,
    Samples,
    apply_filter,
    empty_like_samples,
    low_pass,
    row_blocks,
)

# EEGLAB's cutoff and transition band, as parts of the lower Nyquist frequency.
CUTOFF, TRANSITION = 0.9, 0.2
# Its Kaiser window, and the ripple that sets the order.
_BETA, _RIPPLE = 5.0, 0.002
# How near the ratio of the rates EEGLAB's fraction comes.
_RATIO_TOLERANCE = 1e-12


def rate_ratio(old: float, new: float) -> Fraction:
    """Return new / old as the first close enough fraction of its nearest-integer expansion."""
    rest = ratio = new / old
    previous, current = (0, 1), (1, 0)
    while True:
        term = nearest_int(rest)
        step = term * current[0] + previous[0], term * current[1] + previous[1]
        previous, current = current, step
        if rest == term or (step[0] and abs(ratio - step[0] / step[1]) < _RATIO_TOLERANCE):
            return Fraction(*step)
        rest = 1 / (rest - term)


def resample(
    samples: Samples,
    ratio: Fraction,
    edges: Sequence[int],
    cutoff: float = CUTOFF,
    transition: float = TRANSITION,
) -> tuple[Samples, IntArray]:
    """Resample (channels, samples) between each two `edges`, and return the new edges too.

    Each stretch keeps the time of its first sample, and its end values are held beyond it.
    """
    from scipy.signal import resample_poly

    up, down = ratio.numerator, ratio.denominator
    nyquist = 0.5 / max(up, down)
    # Kaiser's estimate of the order.
    least = 1 + (-20 * math.log10(_RIPPLE) - 8) / (2.285 * 2 * math.pi * transition * nyquist)
    if least > MAX_ORDER:
        raise InputError(
            f"The new and old sampling rates are as {up} to {down}, which needs too long a "
            "filter. Choose a rate in a simpler ratio to the old one."
        )
    taps = low_pass(cutoff * nyquist, np.kaiser(math.ceil(least / 2) * 2 + 1, _BETA))
    lengths = [
        1 if length == 1 else math.ceil(length * ratio) for length in np.diff(edges).tolist()
    ]
    new_edges = np.cumsum([0, *lengths])
    out = empty_like_samples(samples, (len(samples), new_edges[-1]))
    for (start, stop), (first, last) in zip(pairwise(edges), pairwise(new_edges), strict=True):
        for rows in row_blocks(len(samples), max(stop - start, last - first)):
            block: Samples = np.ascontiguousarray(samples[rows, start:stop], dtype=np.float64)
            if stop - start > 1 and ratio != 1:
                block = resample_poly(block, up, down, axis=1, window=taps, padtype="edge")
            elif stop - start > 1:  # scipy would skip the filter
                block = apply_filter(block, taps, [0, stop - start])
            out[rows, first:last] = block
    return out, new_edges
