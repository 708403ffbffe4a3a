"""Each epoch's spectrum, and the entropies of the paper."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.special import entr

from effint._support.numbers import ComplexArray, FloatArray

_BLOCK_VALUES = 1 << 21


@dataclass(frozen=True)
class Epochs:
    """How a recording is cut, in samples, and which FFT bins are kept."""

    length: int
    step: int
    first_bin: int
    stop_bin: int

    def count(self, samples: int) -> int:
        """The number of whole epochs."""
        return (samples - self.length) // self.step + 1

    def spectra(self, data: NDArray[np.number], first: int, stop: int) -> ComplexArray:
        """(leads, epochs, bins) of these epochs; NaN in one that any lead has a NaN in."""
        stretch = data[:, first * self.step : (stop - 1) * self.step + self.length].astype(float)
        stretch[:, ~np.isfinite(stretch).all(axis=0)] = np.nan
        cut = sliding_window_view(stretch, self.length, axis=1)[:, :: self.step]
        tapered = (cut - cut.mean(axis=2, keepdims=True)) * np.hanning(self.length + 2)[1:-1]
        return fft.rfft(tapered)[..., self.first_bin : self.stop_bin]

    def powers(self, data: NDArray[np.number]) -> Iterator[FloatArray]:
        """Yield all epochs' power, a block at a time."""
        count, size = self.count(data.shape[1]), max(_BLOCK_VALUES // (len(data) * self.length), 1)
        for first in range(0, count, size):
            yield np.abs(self.spectra(data, first, min(first + size, count))) ** 2


def entropy_over_epochs(data: NDArray[np.number], epochs: Epochs) -> FloatArray:
    """Equation 11, with each frequency's power normalised across the epochs: (leads, bins)."""
    total = terms = np.zeros((len(data), epochs.stop_bin - epochs.first_bin))
    for power in epochs.powers(data):
        total, terms = total + np.nansum(power, axis=1), terms + np.nansum(entr(power), axis=1)
    total = np.where(total > 0, total, np.nan)
    return terms / total + np.log(total)


def entropy_in_bands(
    data: NDArray[np.number], epochs: Epochs, bands: list[slice]
) -> list[FloatArray]:
    """Equations 3 and 14 for each band of bins: (leads, epochs)."""
    blocks: list[list[FloatArray]] = [[] for _ in bands]
    for power in epochs.powers(data):
        for own, band in zip(blocks, bands, strict=True):
            total = power[..., band].sum(axis=2, keepdims=True)
            own.append(entr(power[..., band] / np.where(total > 0, total, np.nan)).sum(axis=2))
    return [np.concatenate(own, axis=1) for own in blocks]


def variation(entropy: FloatArray) -> FloatArray:
    """Γ of equations 4 and 15 along the last axis: the entropy's change from its mean."""
    masked = np.ma.masked_invalid(entropy)
    return np.ma.filled(masked / masked.mean(axis=-1, keepdims=True) - 1, np.nan)
