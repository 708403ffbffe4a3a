"""Which frequencies respond, and in which direction: a permutation test over all trials.

For each frequency and each stretch of the window, every trial gives one number: its mean amplitude
there, less that in its own baseline. Without a response, that is as likely to be negative as
positive. So the trials' signs are flipped at random, and the largest t anywhere in each flipped set
shows how large a t the whole search reaches by chance.
"""

import math
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from effint._support.numbers import FloatArray
from effint.intervals.likelihood.bands import Bands
from effint.intervals.likelihood.ratios import TINY, Singles

WAVELET_REACH = 1.5  # SDs on each side of a step, which hold 97% of a wavelet's energy
_CYCLES = 6  # the usual Morlet wavelet: its band has an SD of a sixth of its frequency
_SIGMAS = (0.05, 0.14)  # seconds: short enough for a response, and long enough to gather it
_PARTS = 8  # the window is tested in every run of this many parts, which makes 36 stretches
_FLIPS = 999  # with the data themselves a thousand, so the smallest p-value is 0.001
# A trial's change is cut off at so many times this quantile of all trials', against artefacts.
_OUTLIER, _TYPICAL_QUANTILE = 4, 0.75
_LEAST_SCATTER = 1e-3  # as a share of the mean square: keeps t finite if all trials are the same
_TIE_BREAKER = 1e-3  # the mean change's weight beside t, which for one trial is the same everywhere
_ROUNDING = 1e-6  # of single precision: a flip that changes no sign must count as reaching t


class Candidate(NamedTuple):
    """A band that may respond."""

    freq: float  # Hz, where the change is largest
    direction: int  # 1 for more amplitude than in the baseline, −1 for less
    low: float  # the outermost frequencies with more than half of that change
    high: float
    strength: float  # |t|
    pvalue: float  # allows for the search over frequencies, times and directions
    steps: slice  # where in the window it is clearest


def signal_pvalue(band: Candidate, trials: int, freqs: int) -> float:
    """A band's p-value, carried below the flips' floor so that many signals can be allowed for.

    There it is Student's, times the number of tests (Bonferroni).
    """
    if band.pvalue > 1 / (1 + _FLIPS) or trials < 2:
        return float(band.pvalue)
    tests = 2 * freqs * math.comb(_PARTS + 1, 2)
    return float(min(band.pvalue, tests * stdtr(trials - 1, -float(band.strength))))


def wavelet_sigma(freq: float) -> float:
    """The SD in seconds of the wavelet for a frequency."""
    return float(min(max(_CYCLES / (2 * np.pi * freq), _SIGMAS[0]), _SIGMAS[1]))


def screen(bands: Bands, freqs: FloatArray, rng: np.random.Generator) -> list[Candidate]:
    """Return the bands in which amplitude differs most from the baseline's, strongest first."""
    window = bands.clock.window
    cuts = np.linspace(0, window.stop - window.start, _PARTS + 1).round().astype(int)
    runs = list(combinations(np.unique(cuts), 2))
    steps = np.arange(cuts[-1])[:, None]
    starts, stops = np.transpose(runs)
    changes = _changes(bands, freqs, ((starts <= steps) & (steps < stops)).astype(np.float32))
    squares = np.sum(changes**2, axis=0) + TINY
    scores = changes.sum(axis=0) / np.sqrt(squares)  # rises with t, and sign flips keep `squares`
    signs = rng.choice(np.array([-1, 1], np.float32), (_FLIPS, len(changes)))
    flipped = (changes / np.sqrt(squares)).reshape(len(changes), -1).T @ signs.T
    null = np.maximum(flipped.max(axis=0), -flipped.min(axis=0))
    count = len(changes)
    t = scores * np.sqrt(max(count - 1, 1) / np.maximum(count - scores**2, _LEAST_SCATTER * count))
    found, means = [], changes.mean(axis=0)
    for direction in (1, -1):
        # Each frequency that responds more clearly than both neighbours gives a band.
        profile = (direction * t).max(axis=1) + _TIE_BREAKER * (direction * means).max(axis=1)
        fenced = np.pad(profile, 1, constant_values=-np.inf)
        for row in np.flatnonzero((profile >= fenced[:-2]) & (profile > fenced[2:])):
            run = int(np.argmax(direction * t[row]))
            peak, low, high = _peak(direction * means[:, run], int(row))
            reached = np.sum(null >= direction * scores[row, run] * (1 - _ROUNDING))
            pvalue = (1 + reached) / (1 + _FLIPS)
            edges = float(freqs[low]), float(freqs[high])
            where = slice(*runs[run])
            found.append(Candidate(freqs[peak], direction, *edges, profile[row], pvalue, where))
    distinct: list[Candidate] = []
    for one in sorted(found, key=lambda candidate: -candidate.strength):
        if not any(c.direction == one.direction and c.low <= one.freq <= c.high for c in distinct):
            distinct.append(one)
    return distinct


def _changes(bands: Bands, freqs: FloatArray, boxes: Singles) -> Singles:
    """Each trial's mean amplitude in each box, less that in its baseline: (trials, freqs, boxes).

    The unit is the amplitude of all trials' baselines, which also stands in for a trial that has
    none. A box for which a trial has no data shows no change.
    """
    window, room = bands.clock.window, bands.room[:, bands.clock.window]
    changes = np.empty((len(bands), len(freqs), boxes.shape[1]), np.float32)
    for sigma, rows in groupby(range(len(freqs)), lambda row: wavelet_sigma(freqs.item(row))):
        baseline = bands.baseline(WAVELET_REACH * sigma).astype(np.float32)
        seen = (room >= min(WAVELET_REACH * sigma, room.max() / 2)).astype(np.float32)
        in_baseline, in_boxes = baseline.sum(axis=1), seen @ boxes
        for row in rows:
            amplitude = np.abs(bands.wavelet(freqs[row], sigma))
            sums = np.vecdot(amplitude, baseline)
            pooled = sums.sum() / in_baseline.sum()
            before = np.where(in_baseline > 0, sums / np.maximum(in_baseline, 1), pooled)
            during = (amplitude[:, window] * seen) @ boxes / np.maximum(in_boxes, 1)
            changes[:, row] = (during - before[:, None]) * (in_boxes > 0) / pooled
    # np.quantile gives the same, several times slower.
    ordered = np.sort(np.abs(changes.reshape(len(bands), -1).T, order="C"))
    below, part = divmod(_TYPICAL_QUANTILE * (len(bands) - 1), 1)
    low, high = ordered[:, int(below)], ordered[:, int(below) + (part > 0)]
    limit = _OUTLIER * (low + part * (high - low)).reshape(changes.shape[1:])
    return changes.clip(-limit, limit, out=changes)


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
