"""The fourth root of the paper's sliding μ4, whose peaks are the candidates for beats."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.operators import central_moments
from effint.companions.ecg.traces import Piece, band_pass

SURE = 0.38  # of the way from the noise up to the beats' height: few T waves reach it
_BAND = (4.0, 30.0)  # Hz: above drift and most of T, below muscle noise and the mains
_WINDOW = 0.08  # seconds: a normal QRS complex
_APART = 0.1  # seconds; nearer peaks are parts of one complex
_REACH = 0.06  # seconds from the envelope's peak to the R peak
_LOWEST_RATE = 120.0  # Hz of the envelope: four times the band's top
_BLOCK = 2.0  # seconds, which hold a beat at any rate above 30 a minute
_BLOCKS, _PERCENTILE = 7, 35  # the beats' local height; below the median, as ectopics are tall
_FLOOR = 0.1  # of the recording's usual height, so that a pause does not turn noise into beats
# Ventricular flutter: for this many waves it is fast (s), has no rest between them, and is
# rounded (slope over height, in Hz).
_FLUTTER_WAVES, _FLUTTER = 9, (0.35, 5.0, 16.0)


class Peaks(NamedTuple):
    """Peaks of the envelope, which may be beats."""

    seconds: FloatArray
    heights: FloatArray
    slopes: FloatArray
    samples: IntArray  # the largest deflection nearby

    def only(self, kept: BoolArray) -> "Peaks":
        """Some of the peaks."""
        return Peaks(self.seconds[kept], self.heights[kept], self.slopes[kept], self.samples[kept])


class Surroundings(NamedTuple):
    """The envelope around each peak."""

    level: FloatArray  # the height of beats
    noise: FloatArray
    background: FloatArray  # the quietest level

    def strengths(self, peaks: Peaks) -> FloatArray:
        """How far each peak reaches from the noise (0) to the height of beats (1)."""
        return (peaks.heights - self.noise) / np.maximum(self.level - self.noise, 1e-300)


def envelope_stride(sfreq: float) -> int:
    """The signal's samples to one of the envelope."""
    return max(int(sfreq / _LOWEST_RATE), 1)


def envelope_peaks(piece: Piece, sfreq: float, span: slice) -> tuple[FloatArray, Peaks]:
    """Return a piece's envelope, NaN in gaps, and its peaks in ``span``, placed in the signal."""
    (values, sound, first, _), stride = piece, envelope_stride(sfreq)
    half, reach = round(_WINDOW * sfreq / stride / 2 - 0.25), round(_REACH * sfreq)
    filtered = band_pass(values, sfreq, *_BAND)
    fourth = central_moments(np.pad(filtered[::stride], half, "reflect"), 2 * half + 1)[2]
    envelope = np.sqrt(np.sqrt(fourth))
    tops = stride * _local_maxima(envelope, round(_APART * sfreq / stride))
    tops = tops[(tops >= span.start) & (tops < span.stop)]
    tops = tops[sound[tops]]
    steps = np.diff(filtered)
    slopes = sfreq * np.abs(steps[_largest_near(steps, sound, tops, reach)])
    samples = first + _largest_near(filtered, sound, tops, reach)
    peaks = Peaks((first + tops) / sfreq, envelope[tops // stride], slopes, samples)
    envelope[~sound[::stride]] = np.nan
    return envelope, peaks


def surroundings(envelope: FloatArray, rate: float, seconds: FloatArray) -> Surroundings:
    """Measure the envelope around each of these times."""
    places = np.flatnonzero(np.isfinite(envelope))  # gaps must not lower any of these
    size = min(round(_BLOCK * rate), len(places))
    count = len(places) // size
    blocks = envelope[places[: count * size]].reshape(count, size)
    blocks.sort(axis=1)
    level = percentile_filter(blocks[:, -1], _PERCENTILE, _BLOCKS, mode="reflect")
    level = np.maximum(level, _FLOOR * np.median(blocks[:, -1]))
    noise = np.minimum(blocks[:, size // 3], level / 2)
    background = median_filter(blocks[:, size // 4], 3, mode="reflect")
    centres = places[np.arange(count) * size + size // 2] / rate
    return Surroundings(*(np.interp(seconds, centres, own) for own in (level, noise, background)))


def in_ventricular_flutter(peaks: Peaks, sure: BoolArray, background: FloatArray) -> BoolArray:
    """Flutter has waves, but no beats."""
    if sure.sum() < _FLUTTER_WAVES:
        return np.zeros(len(sure), dtype=bool)
    seconds, heights, slopes, _ = peaks.only(sure)
    signs = (
        np.diff(seconds, append=np.inf),
        heights / np.maximum(background[sure], 1e-9 * heights),
        slopes / heights / (2 * np.pi),
    )
    usual = median_filter(np.array(signs), (1, _FLUTTER_WAVES), mode="mirror")
    return np.interp(peaks.seconds, seconds, (usual.T < _FLUTTER).all(axis=1)) > 0.5


@kernel
def _local_maxima(envelope: FloatArray, reach: int) -> IntArray:
    """The points that are the highest within ``reach``."""
    found, count = np.empty(envelope.size // reach + 1, np.int64), 0
    index = 0
    while index < envelope.size:
        ahead = index + int(np.argmax(envelope[index : index + reach + 1]))
        if ahead == index and envelope[max(index - reach, 0) : index + 1].max() <= envelope[index]:
            found[count] = index
            count += 1
        index = ahead if ahead > index else index + reach + 1
    return found[:count]


@kernel
def _largest_near(values: FloatArray, sound: BoolArray, centres: IntArray, reach: int) -> IntArray:
    spots = np.empty_like(centres)
    for index, centre in enumerate(centres):
        spots[index] = min(centre, values.size - 1)
        for other in range(max(centre - reach, 0), min(centre + reach + 1, values.size)):
            if sound[other] and abs(values[other]) > abs(values[spots[index]]):
                spots[index] = other
    return spots
