"""How each candidate fits the rhythm and the shapes of the likely beats around it."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from effint._support.jit import kernel
from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.companions.ecg.candidates import Candidates

REFRACTORY = 0.2  # seconds in which the ventricles cannot fire again
_INTERVALS = 9  # in the local RR interval's median, which then outvotes a run of ectopic beats
_SAME_COMPLEX = 0.12  # seconds; a likely beat this near is the candidate, not its neighbour
_INTERVAL_RANGE = (0.1, 3.0)  # seconds; beyond 3 s a pause is simply long
_MODELS = 12  # likely beats on each side that a shape is compared with
_RIVALS = np.array([-0.45, -0.3, -0.2, 0.0, 0.2, 0.3, 0.45])  # edges (s) of spans: P, QRS and T
_CROWD = 15  # candidates, or a few seconds, over which doubt is averaged as a sign of noise
_CERTAIN = 8.0  # log-odds beyond which the first network's figure says no more


def likely_beats(found: Candidates, odds: FloatArray) -> BoolArray:
    """The candidates that are more likely beats than not, and have no likelier one too near."""
    return _unrivalled(found.seconds, odds, np.argsort(-odds, kind="stable"), REFRACTORY)


def context_features(found: Candidates, odds: FloatArray) -> FloatArray:
    """Return (candidates, features), given each one's log-odds from its shape alone."""
    beats = np.flatnonzero(likely_beats(found, odds))
    chances, seconds = 1 / (1 + np.exp(-odds.clip(-_CERTAIN, _CERTAIN))), found.seconds
    if not len(beats):
        beats = np.array([odds.argmax()])
    times = seconds[beats]
    intervals = np.diff(times) if len(beats) > 1 else np.array([_INTERVAL_RANGE[1]])
    intervals = np.log(intervals.clip(*_INTERVAL_RANGE))
    usual = median_filter(intervals, _INTERVALS, mode="reflect")
    jitter = median_filter(np.abs(intervals - usual), _INTERVALS, mode="reflect")
    before = np.searchsorted(times, seconds - _SAME_COMPLEX) - 1
    after = np.searchsorted(times, seconds + _SAME_COMPLEX)
    usual, jitter = (own.take(before, mode="clip") for own in (usual, jitter))
    columns, gaps = [usual, np.log(jitter + 0.01)], []
    for side, outer in ((before, before - 1), (after, after)):
        missing, neighbour = (side < 0) | (side >= len(beats)), beats.take(side, mode="clip")
        gap = np.where(missing, np.exp(usual), np.abs(seconds - seconds[neighbour]))
        gaps.append(gap.clip(*_INTERVAL_RANGE))
        lag = np.log(gaps[-1])
        columns += [lag, lag - usual, np.abs(lag - usual), missing, chances[neighbour]]
        # A P or T wave keeps its distance from a beat, and so do the waves that look like it.
        columns += [np.log(np.abs(lag[found.twins] - lag[:, None]).mean(axis=1) + 0.02)]
        columns += [intervals.take(outer, mode="clip") - usual]
        columns += [np.clip(found.sizes - found.sizes[neighbour], -3, 3)]
    rivals = _rivals(seconds, chances, _RIVALS)
    room = np.log(gaps[0] + gaps[1]) - usual
    likeness = _like_beats(found.shapes, beats, before, after, _MODELS)
    columns += [room, np.abs(room), np.abs(room - np.log(2)), np.log(1.01 - likeness)]
    columns += [chances[found.twins], rivals, rivals[found.twins].mean(axis=1)]
    columns += [uniform_filter1d(4 * chances * (1 - chances), _CROWD)]
    columns += [uniform_filter1d(chances[beats], _INTERVALS).take(before, mode="clip")]
    return np.column_stack([found.features, odds.clip(-_CERTAIN, _CERTAIN), *columns])


@kernel
def _unrivalled(seconds: FloatArray, odds: FloatArray, order: IntArray, apart: float) -> BoolArray:
    kept = odds > 0
    for one in order:
        for step in (-1, 1):
            other = one + step
            while kept[one] and 0 <= other < seconds.size:
                if abs(seconds[other] - seconds[one]) >= apart:
                    break
                kept[other] = False
                other += step
    return kept


@kernel
def _like_beats(
    shapes: FloatArray, beats: IntArray, before: IntArray, after: IntArray, count: int
) -> FloatArray:
    """Likeness to the likely beats nearby: the best and the mean, with and without their size."""
    total, points = shapes.shape
    found, energies = np.zeros((total, 4)), np.zeros(total)
    for one in range(total):
        for point in range(points):
            energies[one] += shapes[one, point] ** 2
    for one in range(total):
        seen = 0
        for place in range(max(before[one] + 1 - count, 0), min(after[one] + count, beats.size)):
            if before[one] < place < after[one]:
                continue
            other, product, seen = beats[place], 0.0, seen + 1
            for point in range(points):
                product += shapes[one, point] * shapes[other, point]
            sized = 2 * product / (energies[one] + energies[other] + 1e-300)
            shaped = product / (np.sqrt(energies[one]) * np.sqrt(energies[other]) + 1e-300)
            found[one, 0], found[one, 1] = max(found[one, 0], sized), max(found[one, 1], shaped)
            found[one, 2] += (sized - found[one, 2]) / seen
            found[one, 3] += (shaped - found[one, 3]) / seen
    return found


@kernel
def _rivals(seconds: FloatArray, chances: FloatArray, edges: FloatArray) -> FloatArray:
    """The chance of the likeliest other candidate in each span."""
    found, first = np.zeros((seconds.size, edges.size - 1)), 0
    for one in range(seconds.size):
        while seconds[first] - seconds[one] < edges[0]:
            first += 1
        other, span = first, 0
        while other < seconds.size and seconds[other] - seconds[one] < edges[-1]:
            while seconds[other] - seconds[one] >= edges[span + 1]:
                span += 1
            if other != one:
                found[one, span] = max(found[one, span], chances[other])
            other += 1
    return found
