"""The simplest template for rhythms: one stretch in which all bands' amplitudes are changed.

A free template must learn a value for every time in every band, and with few trials or a weak
response it learns mostly noise. A plateau has two edges, and needs only a pattern for each band.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from effint._support.numbers import FloatArray
from effint.intervals.joint.epochs import Series, Singles, Span
from effint.intervals.joint.streams import Stream

_EDGES = 25  # places in the window that are tried for each edge
_SOFTNESS = 0.04  # of the window: the SD of an edge in one trial
_JITTER = 0.3  # of the shifts' reach: the same in the average of trials that were not aligned


@dataclass(frozen=True, eq=False)
class Plateau:
    """Its log likelihood ratio at a shift is ``matches - energies / 2``, summed over the bands."""

    edges: Span  # the second may be infinite
    softness: float
    shifts: FloatArray
    filters: dict[Stream, Singles]  # each gives a signal whose mean and variance are its height
    heights: dict[Stream, float]

    @classmethod
    def learn(
        cls, bands: Mapping[Stream, Series], window: Span, shifts: FloatArray
    ) -> tuple["Plateau", dict[Stream, Singles]]:
        """Learn from whitened amplitudes; also give each trial's ratios for the others' filter."""
        jitter = _JITTER * shifts[-1]
        edges = _best_edges(bands, window, jitter)
        plateau, ratios = cls(edges, _SOFTNESS * (window[1] - window[0]), shifts, {}, {}), {}
        for name, series in bands.items():
            course = _centred(soft_box(series.times, *edges, jitter), series.valid)
            size = np.mean(np.sum(course**2, axis=1)) + 1e-9
            changes = np.einsum("ndt,nt->nd", series.values, course) / size
            count, errors = len(changes), changes.std(axis=0) + 1e-9
            whole = _emphasised(changes.mean(axis=0), errors)
            others = _emphasised((changes.sum(axis=0) - changes) / (count - 1), errors)
            # What the others' filter finds in a trial tells how far a filter can be trusted.
            found = np.sum(others * changes, axis=1)
            mean = max(float(found.mean()), 0.0)
            gain = mean / (found.var() * size + 1e-30)
            plateau.filters[name], plateau.heights[name] = gain * whole, gain * mean
            signals = np.einsum("nd,ndt->nt", gain * others, series.values)
            ratios[name] = plateau._matched(signals, series) - plateau.energies(name, series) / 2
        return plateau, ratios

    def matches(self, name: Stream, series: Series) -> Singles:
        """(trials, shifts)."""
        return self._matched(self.filters[name] @ series.values, series)

    def energies(self, name: Stream, series: Series) -> Singles:
        """(trials, shifts). A trial's own level is unknown, so it is taken out at every shift."""
        boxes, valid = self._shifted(series), series.valid.astype(float)
        counts = valid.sum(axis=1, keepdims=True).clip(1)
        return self.heights[name] * (valid @ boxes**2 - (valid @ boxes) ** 2 / counts)

    def _matched(self, signals: FloatArray, series: Series) -> Singles:
        return _centred(signals, series.valid) @ self._shifted(series)

    def _shifted(self, series: Series) -> FloatArray:
        return _shifted_boxes(
            series.times.tobytes(), self.shifts.tobytes(), self.edges, self.softness
        )


@lru_cache(maxsize=64)
def _shifted_boxes(times: bytes, shifts: bytes, edges: Span, softness: float) -> FloatArray:
    """(steps, shifts). Each copy of a stream needs the same, and bytes can be a cache's key."""
    return soft_box(np.frombuffer(times)[:, None] - np.frombuffer(shifts), *edges, softness)


def _best_edges(bands: Mapping[Stream, Series], window: Span, jitter: float) -> Span:
    """The plateau that explains most of the bands' averages, beyond what noise would."""
    places = np.linspace(*window, _EDGES)
    pairs = np.array(
        [(a, b) for at, a in enumerate(places[:-2]) for b in (*places[at + 2 :], np.inf)]
    )
    scores = np.zeros(len(pairs))
    for series in bands.values():
        count, size, steps = series.values.shape
        held = series.valid.mean(axis=0) > 0.5
        courses = _centred(soft_box(series.times, pairs[:, :1], pairs[:, 1:], jitter), held)
        mean = series.values.mean(axis=0)
        rest = (series.values - mean).reshape(-1, steps)
        noise = np.sum(courses @ (rest.T @ rest / len(rest)) * courses, axis=1) + 1e-9
        chi_square = count * np.sum((courses @ mean.T) ** 2, axis=1) / noise
        scores += np.maximum(chi_square - size, 0)
    start, end = pairs[np.argmax(scores)].tolist()
    return start, end


def soft_box(
    times: FloatArray, start: float | FloatArray, end: float | FloatArray, softness: float
) -> FloatArray:
    """One between the edges and zero outside, blurred by a Gaussian of SD ``softness``."""
    return ndtr((times - start) / softness) - ndtr((times - end) / softness)


def _centred(rows: FloatArray, valid: np.ndarray) -> FloatArray:
    counts = valid.sum(axis=-1, keepdims=True).clip(1)
    return (rows - np.sum(rows * valid, axis=-1, keepdims=True) / counts) * valid


def _emphasised(means: FloatArray, errors: FloatArray) -> FloatArray:
    """A response is on a few channels, so the clear means count for more than their size."""
    return means * np.abs(means) / errors
