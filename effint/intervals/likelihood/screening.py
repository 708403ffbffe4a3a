"""Which frequencies respond, and in which direction: a permutation test over all trials."""

from typing import Any, NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.likelihood.bands import Bands

_CYCLES = 6
_SIGMAS = (0.05, 0.14)  # seconds: short enough for a response, and long enough to gather it
_PARTS = 8  # the window is tested in every run of this many parts
_FLIPS = 999
_OUTLIER = 4  # times the typical trial's amplitude


class Candidate(NamedTuple):
    """A band that may respond."""

    freq: float
    direction: int
    low: float
    high: float
    strength: float  # |t|
    pvalue: float  # allows for the search over frequencies, times and directions
    steps: slice  # where in the window it is clearest


def wavelet_sigma(freq: float) -> float:
    """The SD in seconds of the wavelet for a frequency."""
    return float(np.clip(_CYCLES / (2 * np.pi * freq), *_SIGMAS))


def screen(bands: Bands, freqs: FloatArray, rng: np.random.Generator) -> list[Candidate]:
    """Return the bands in which amplitude differs most from the baseline's, strongest first."""
    window = bands.clock.window
    cuts = np.linspace(0, window.stop - window.start, _PARTS + 1).round().astype(int)
    runs = [(a, b) for a in np.unique(cuts) for b in np.unique(cuts) if a < b]
    boxes: Any = np.array(
        [[a <= step < b for a, b in runs] for step in range(cuts[-1])], np.float32
    )
    changes = np.stack([_changes(bands, freq, boxes) for freq in freqs], axis=1)
    squares = np.sum(changes**2, axis=0) + 1e-30
    scores = changes.sum(axis=0) / np.sqrt(squares)  # rises with t, and sign flips keep `squares`
    signs = rng.choice(np.array([-1, 1], np.float32), (_FLIPS, len(changes)))
    null = np.abs(signs @ (changes / np.sqrt(squares)).reshape(len(changes), -1)).max(axis=1)
    count = len(changes)
    t = scores * np.sqrt(max(count - 1, 1) / np.maximum(count - scores**2, 1e-3 * count))
    found = []
    for direction in (1, -1):
        profile = (direction * t).max(axis=1) + 1e-3 * (direction * changes.mean(axis=0)).max(
            axis=1
        )
        fenced = np.pad(profile, 1, constant_values=-np.inf)
        for row in np.flatnonzero((profile >= fenced[:-2]) & (profile > fenced[2:])):
            run = int(np.argmax(direction * t[row]))
            effects = direction * changes[:, :, run].mean(axis=0)
            peak, low, high = _peak(effects, int(row))
            pvalue = (1 + np.sum(null >= direction * scores[row, run] * (1 - 1e-6))) / (1 + _FLIPS)
            edges = float(freqs[low]), float(freqs[high])
            steps = slice(*runs[run])
            found.append(Candidate(freqs[peak], direction, *edges, profile[row], pvalue, steps))
    distinct: list[Candidate] = []
    for one in sorted(found, key=lambda candidate: -candidate.strength):
        if not any(c.direction == one.direction and c.low <= one.freq <= c.high for c in distinct):
            distinct.append(one)
    return distinct


def _changes(bands: Bands, freq: float, boxes: FloatArray) -> FloatArray:
    """Each trial's mean amplitude in each box, less that in its baseline: (trials, boxes)."""
    sigma, window = wavelet_sigma(freq), bands.clock.window
    amplitude = np.abs(bands.wavelet(freq, sigma))
    baseline = bands.baseline(1.5 * sigma)
    seen: BoolArray = bands.room[:, window] >= min(1.5 * sigma, bands.room[:, window].max() / 2)
    pooled = amplitude[baseline].mean()
    with np.errstate(invalid="ignore", divide="ignore"):
        before = np.sum(amplitude * baseline, axis=1) / baseline.sum(axis=1)
        during = (amplitude[:, window] * seen) @ boxes / (seen @ boxes)
    changes = np.nan_to_num(during - np.nan_to_num(before, nan=pooled)[:, None]) / pooled
    limit = _OUTLIER * np.quantile(np.abs(changes), 0.75, axis=0)
    return np.clip(changes, -limit, limit).astype(np.float32)


def _peak(effects: FloatArray, start: int) -> tuple[int, int, int]:
    """Climb to the largest effect nearby, and find where it has fallen to half on each side."""
    peak = low = high = start
    while (best := max(peak - 1, 0) + int(np.argmax(effects[max(peak - 1, 0) : peak + 2]))) != peak:
        if effects[best] <= effects[peak]:
            break
        peak = low = high = best
    while low > 0 and effects[low - 1] > effects[peak] / 2:
        low -= 1
    while high < len(effects) - 1 and effects[high + 1] > effects[peak] / 2:
        high += 1
    return peak, low, high
