"""Flag the beats that lie in atrial flutter or fibrillation."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import softmax

from effint._support.numbers import FloatArray, IntArray
from effint.companions.ecg.atrial_signs import FEWEST_BEATS, RATE, atrial_signs
from effint.companions.ecg.complexes import Complexes
from effint.companions.ecg.network import Network

RHYTHMS = ("other", "fibrillation", "flutter")
_WINDOW = 10.0  # seconds: a resting ECG, from which cardiologists tell the rhythm
_HOP = 2.5  # seconds between windows, and so about how well an episode's edges are known
_VOTERS = 3  # neighbouring windows that are averaged, so that one artefact starts no episode
_SMOOTH = 0.012  # seconds: leaves P and flutter waves, and takes out muscle noise


class Windows(NamedTuple):
    """The windows of a piece that hold enough beats."""

    middles: FloatArray  # in samples of the piece's trace
    signs: FloatArray  # (windows, signs)


def describe_windows(found: Complexes) -> Windows:
    """Measure each window's `atrial_signs`."""
    step = found.rate / RATE
    places, grid = np.arange(len(found.trace)), np.arange(0, len(found.trace) - 1, step)
    trace, smooth = (np.interp(grid, places, own) for own in (found.trace, found.slow(_SMOOTH)))
    slopes = np.gradient(smooth)
    marks = np.round(np.array([found.beats, found.onsets, found.offsets]) / step).astype(np.int64)
    size = min(round(_WINDOW * RATE), len(grid))
    count = round((len(grid) - size) / (_HOP * RATE)) + 1
    middles, signs = [], []
    for first in np.linspace(0, len(grid) - size, count).astype(np.int64):
        own = marks[:, (marks[0] >= first) & (marks[0] < first + size)] - first
        if own.shape[1] >= FEWEST_BEATS:
            part = slice(first, first + size)
            middles.append((first + size / 2) * step)
            signs.append(atrial_signs(trace[part], slopes[part], *own))
    return Windows(np.array(middles), np.array(signs))


def rhythm_of_beats(found: Complexes, network: Network) -> IntArray:
    """Each beat's index into RHYTHMS."""
    middles, signs = describe_windows(found)
    if not len(middles):
        return np.zeros(len(found.beats), np.int64)
    chances = uniform_filter1d(softmax(network.log_odds(signs), axis=1), _VOTERS, axis=0)
    other = np.interp(found.beats, middles, chances[:, 0])
    judged = np.abs(found.beats[:, None] - middles).min(axis=1) <= _WINDOW * found.rate
    flagged = (other < 0.5) & judged
    # The two shade into one another, so each run of flagged beats gets the name of its majority.
    lean = np.interp(found.beats, middles, chances[:, 2] - chances[:, 1])
    runs = np.cumsum(~flagged)
    return flagged * (1 + (np.bincount(runs, lean * flagged)[runs] > 0))
