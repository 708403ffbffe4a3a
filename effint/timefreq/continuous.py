"""The wavelet kernel on one long signal, block by block."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import ComplexArray
from effint._support.simd import LANES
from effint.timefreq.convolution import wavelet_coefficients

_COLUMNS = 512  # of a stretch: bounds a block's memory, whatever the signal's length


def transform_blocks(
    signal: NDArray[np.number], wavelets: Sequence[ComplexArray], stride: int = 1
) -> Iterator[tuple[int, ComplexArray]]:
    """Yield the first column and the coefficients (wavelets, columns) of each block.

    Column k is at sample ``k * stride``. The signal is mirrored at its ends.
    """
    reach, total = max(map(len, wavelets)) // 2, -(-len(signal) // stride)
    columns = min(_COLUMNS, -(-total // LANES))
    lags, period = np.arange(-reach, columns * stride + reach), max(2 * len(signal) - 2, 1)
    for first in range(0, total, LANES * columns):
        # Stretches go side by side, since the kernel filters several signals at once.
        starts = stride * np.arange(first, min(first + LANES * columns, total), columns)
        places = (starts[:, None] + lags) % period
        stretches = signal[np.minimum(places, period - places)]
        found = wavelet_coefficients(stretches, wavelets, reach + stride * np.arange(columns))
        yield first, np.concatenate(found, axis=1)[:, : total - first]
