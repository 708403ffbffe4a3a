"""The local maxima and minima along scale in each column of W²(a, b).

``pywt.cwt`` cannot make W: it looks each wavelet up in a table, and the rounding leaves ripples
along scale, each of which would be an extremum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray
from effint.timefreq.continuous import transform_blocks

# Each wavelet's angular frequency at scale 1: a sinusoid of ω radians a sample peaks at a = this/ω.
OMEGAS = {"morlet": 6.0, "wave": 1.0}
CONE = 2.5  # scales from an end of the signal, within which the end shows
SUPPORT = 5.5  # scales; a shorter wavelet has ripples along scale, which would be extrema
_FLOOR = 1e-7  # of a column's largest power; below it the cut wavelet's ripples are extrema


class Points(NamedTuple):
    """Extrema in order of time, then scale."""

    samples: IntArray
    scales: IntArray
    powers: FloatArray
    is_maximum: BoolArray
    at_edge: BoolArray  # its wavelet touches an end of the signal, or it nears one of the scales

    def only(self, chosen: BoolArray | IntArray) -> "Points":
        """Some of the points."""
        return Points._make(column[chosen] for column in self)


def find_points(signal: NDArray[np.number], scales: IntArray, wavelet: str) -> Points:
    """Transform a signal, and keep only the extrema."""
    wavelets = [_wavelet(wavelet, scale) for scale in scales]
    finite = np.isfinite(signal)
    places = np.arange(len(signal))
    ends = np.concatenate([[-1], places[~finite], [len(signal)]])
    after = np.searchsorted(ends, places)
    room = np.minimum(places - ends[after - 1], ends[after] - places) - 1
    bridged = signal if finite.all() else np.interp(places, places[finite], signal[finite])
    found = []
    for first, block in transform_blocks(bridged, wavelets):
        power = np.ascontiguousarray((block.real**2 + block.imag**2).T)
        tops = np.searchsorted(scales, room[first : first + len(power)] / CONE, side="right")
        columns, rows, is_maximum = _extrema(power, tops)
        at_edge = (rows <= 1) | (rows >= len(scales) - 3)
        at_edge |= room[first + columns] < SUPPORT * scales[rows] + 2 * scales[0]
        found.append((columns + first, scales[rows], power[columns, rows], is_maximum, at_edge))
    return Points(*map(np.concatenate, zip(*found, strict=True)))


def _wavelet(name: str, scale: int) -> ComplexArray:
    """Scaled so that a sinusoid's W² peaks at its squared amplitude, whatever its frequency."""
    reach = round(SUPPORT * scale)
    lags = np.arange(-reach, reach + 1) / scale
    bell = np.exp(-0.5 * lags**2) / (scale * np.sqrt(2 * np.pi))
    if name == "wave":  # the factor i changes no power, and gives the symmetry the kernel wants
        return 1j * np.exp(0.5) * lags * bell
    return 2 * bell * np.exp(1j * OMEGAS["morlet"] * lags)


@kernel
def _extrema(power: FloatArray, tops: IntArray) -> tuple[IntArray, IntArray, BoolArray]:
    kinds = np.zeros(power.shape, np.int8)
    for column in range(len(power)):
        own = power[column, : tops[column]]
        floor = _FLOOR * own.max() if own.size else 0.0
        for row in range(1, own.size - 1):
            if min(own[row - 1], own[row + 1]) > floor:
                if own[row - 1] < own[row] >= own[row + 1]:
                    kinds[column, row] = 1
                elif own[row - 1] > own[row] <= own[row + 1]:
                    kinds[column, row] = -1
    columns, rows = np.nonzero(kinds)
    return columns, rows, kinds.ravel()[columns * power.shape[1] + rows] > 0
