"""The peaks that may be beats, each described by numbers that no unit, polarity or rate changes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.envelope import (
    SURE,
    envelope_peaks,
    envelope_stride,
    in_ventricular_flutter,
    surroundings,
)
from effint.companions.ecg.traces import Lead, Piece, band_pass, pieces

_SMALLEST = 0.04  # of the beats' height; a lower peak is never a beat that can be seen
_WIDE_BAND = (1.0, 35.0)  # Hz: keeps wide complexes and T, and fits under a rate of 100 Hz
_STEP = 0.01  # seconds between the points of a waveform
_LAGS = _STEP * np.arange(-16, 37)  # from before a wide QRS complex to the top of its T wave
_COMPLEX, _CORE = slice(4, 29), slice(10, 23)  # of those: within 120 ms, and within 60 ms
_BEFORE, _AFTER = slice(0, 6), slice(27, 33)  # the baseline on both sides of the complex
# Edges (s) of the spans in which the envelope is read: the complex, P and T, the next beats.
_SPANS = np.array([-1.2, -0.7, -0.42, -0.28, -0.17, -0.09, 0.09, 0.17, 0.28, 0.42, 0.7, 1.2])
_PEERS = 40  # candidates on each side that a shape is compared with: about ten beats
_TWINS = 4  # the likest of them that are kept; noise has a chance twin, but seldom four
_RATIO = 200.0  # beyond it a ratio says no more, and a clean signal's would be endless


class Candidates(NamedTuple):
    """The candidates of one piece of a signal, with those in its margins."""

    samples: IntArray
    seconds: FloatArray
    wanted: BoolArray  # neither in a margin nor in ventricular flutter
    sizes: FloatArray  # (candidates, 3): the logarithms of height, slope and range
    shapes: FloatArray  # (candidates, points): the complex
    twins: IntArray  # (candidates, _TWINS): the likest other candidates
    features: FloatArray  # (candidates, features)


def find_candidates(signal: Lead, sfreq: float) -> Iterator[Candidates]:
    """Yield the candidates piece by piece."""
    for piece in pieces(signal, sfreq, envelope_stride(sfreq)):
        if (found := _describe(piece, sfreq)) is not None:
            yield found


def log_ratio(above: FloatArray, below: FloatArray) -> FloatArray:
    """The logarithm of a ratio, within bounds."""
    return np.log(np.clip(above, below / _RATIO, below * _RATIO) / below)


def _describe(piece: Piece, sfreq: float) -> Candidates | None:
    envelope, peaks = envelope_peaks(piece, sfreq, slice(0, len(piece.values)))
    rate, start = sfreq / envelope_stride(sfreq), piece.first / sfreq
    if not len(peaks.samples):
        return None
    around = surroundings(envelope, rate, peaks.seconds - start)
    flutter = in_ventricular_flutter(peaks, around.strengths(peaks) > SURE, around.background)
    kept = (peaks.heights > _SMALLEST * around.level) & (peaks.slopes > 0) & (around.level > 0)
    if not kept.any():
        return None
    seconds, heights, slopes, samples = peaks.only(kept)
    places = samples - piece.first
    level, noise, background = (own[kept] for own in around)
    waves = _waveforms(band_pass(piece.values, sfreq, *_WIDE_BAND), places, _LAGS * sfreq)
    shapes = waves[:, _COMPLEX] - waves[:, _COMPLEX].mean(axis=1, keepdims=True)
    ranges = np.maximum(np.ptp(shapes, axis=1), heights / _RATIO)
    waves -= waves[:, _BEFORE].mean(axis=1, keepdims=True)
    waves *= (np.where(shapes[:, shapes.shape[1] // 2] < 0, -1, 1) / ranges)[:, None]
    steps = np.diff(waves, axis=1, prepend=waves[:, :1])
    bends = np.abs(np.diff(steps, axis=1, append=steps[:, -1:]))
    steps = np.abs(steps)
    spans = _spans(envelope, np.round((seconds - start) * rate), _SPANS * rate)
    spans = np.where(np.isnan(spans), noise[:, None], spans)
    twins, likeness = _twins(shapes, _PEERS, _TWINS)
    sizes = np.log(np.column_stack([heights, slopes, ranges]))
    scales = [level, noise, background, np.full(len(level), np.median(level)), ranges]
    tall = heights > SURE * level
    features = [
        log_ratio(np.column_stack([*scales, slopes * _STEP, spans]), heights[:, None]),
        np.clip(sizes - np.median(sizes[tall] if tall.any() else sizes, axis=0), -4, 4),
        *(own[:, part].mean(axis=1) * 5 for own in (steps, bends) for part in (_CORE, _COMPLEX)),
        *(bends[:, part].mean(axis=1).clip(0, 1) * 5 for part in (_BEFORE, _AFTER)),
        bends[:, _CORE].max(axis=1),
        np.abs(waves[:, _AFTER].mean(axis=1)).clip(0, 2),
        np.tanh(waves[:, 7::3]),
        np.log(1.01 - likeness),
    ]
    wanted = ~flutter[kept] & (places >= piece.own.start) & (places < piece.own.stop)
    return Candidates(
        samples, samples / sfreq, wanted, sizes, shapes, twins, np.column_stack(features)
    )


@kernel
def _waveforms(trace: FloatArray, centres: IntArray, lags: FloatArray) -> FloatArray:
    """The trace at these lags, in samples, from each centre; level beyond its ends."""
    waves = np.empty((centres.size, lags.size))
    for row in range(centres.size):
        for column in range(lags.size):
            place = min(max(centres[row] + lags[column], 0.0), trace.size - 1.001)
            left = int(place)
            waves[row, column] = trace[left] + (place - left) * (trace[left + 1] - trace[left])
    return waves


@kernel
def _spans(envelope: FloatArray, centres: FloatArray, edges: FloatArray) -> FloatArray:
    """The envelope's highest and lowest value in each span; NaN where it has none."""
    found = np.empty((centres.size, 2 * (edges.size - 1)))
    for row in range(centres.size):
        for span in range(edges.size - 1):
            high, low = -1.0, np.inf
            first, stop = int(centres[row] + edges[span]), int(centres[row] + edges[span + 1])
            for index in range(max(first, 0), min(stop + 1, envelope.size)):
                if envelope[index] > high:
                    high = envelope[index]
                if envelope[index] < low:
                    low = envelope[index]
            found[row, 2 * span], found[row, 2 * span + 1] = (
                (high, low) if high >= 0 else (np.nan, np.nan)
            )
    return found


@kernel
def _twins(shapes: FloatArray, peers: int, count: int) -> tuple[IntArray, FloatArray]:
    """The likest shapes nearby, and their likeness: 1 for the same shape and size."""
    total, points = shapes.shape
    twins, likeness = np.empty((total, count), np.int64), np.zeros((total, count))
    energies = np.zeros(total)
    for one in range(total):
        twins[one] = one
        for point in range(points):
            energies[one] += shapes[one, point] ** 2
    for one in range(total):
        for other in range(one + 1, min(one + peers + 1, total)):
            product = 0.0
            for point in range(points):
                product += shapes[one, point] * shapes[other, point]
            alike = 2 * product / (energies[one] + energies[other])
            for row, twin in ((one, other), (other, one)):
                rank = count
                while rank > 0 and alike > likeness[row, rank - 1]:
                    if rank < count:
                        likeness[row, rank] = likeness[row, rank - 1]
                        twins[row, rank] = twins[row, rank - 1]
                    rank -= 1
                if rank < count:
                    likeness[row, rank], twins[row, rank] = alike, twin
    return twins, likeness
