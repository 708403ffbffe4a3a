"""The steps of an ERP image: filter, align and smooth trials of the shape (trials, samples)."""

import math

import numpy as np

from effint._support.numbers import FloatArray, IntArray

_BUTTERWORTH_ORDER = 3  # EEGLAB's, before the filter is run in both directions
_GAUSSIAN_REACH = 3  # standard deviations on each side of the window


def gaussian_window(deviation: float, longest: int) -> FloatArray:
    """Weights for neighbouring trials; the deviation, in trials, is lowered until they fit."""
    if math.floor(2 * _GAUSSIAN_REACH * deviation) >= longest:
        deviation = (longest - 1) // (2 * _GAUSSIAN_REACH)
    if not (reach := _GAUSSIAN_REACH * deviation):
        return np.ones(1)
    return np.exp(-0.5 * ((np.arange(math.floor(2 * reach) + 1) - reach) / deviation) ** 2)


def moving_average(trials: int, window: FloatArray, step: float) -> tuple[FloatArray, FloatArray]:
    """Return the weights (rows, trials) of a window that moves by ``step``, and where it starts.

    The step need not be whole. Each row's weights sum to 1, and the starts count from 0.
    """
    rows = max(math.floor((trials + step - len(window)) / step), 1)
    # Summed one by one from 1, as in EEGLAB: the last bit decides which trial a window begins at.
    starts = np.cumsum(np.append(1.0, np.full(rows - 1, step)))
    numbers, lows = np.arange(1, trials + 1), starts[:, None]
    highs = lows + len(window)
    inside = (numbers >= lows) & (numbers < highs)
    spacing = (highs - lows) / len(window)  # 1 but for the last bit, which picks the weight too
    places = np.clip(np.floor((numbers - lows) / spacing).astype(np.int64), 0, len(window) - 1)
    weights = np.where(inside, window[places], 0.0)
    if not weights[-1].any():  # rounding took the last window past the last trial
        weights[-1] = weights[-2]
    return weights / weights.sum(axis=1, keepdims=True), starts - 1


def circular_average(trials: int, window: FloatArray, step: float) -> tuple[FloatArray, FloatArray]:
    """`moving_average` for trials sorted by an angle, so that the first follows the last."""
    order = np.arange(-max(len(window) // 2, 1), trials + (len(window) - 1) // 2) % trials
    weights, starts = moving_average(len(order), window, step)
    return weights @ np.eye(trials)[order], starts


def shift_trials(trials: FloatArray, shifts: IntArray) -> FloatArray:
    """Delay each trial by its number of samples. What moves in from outside is zero."""
    sources = np.arange(trials.shape[1]) - shifts[:, None]
    inside = (sources >= 0) & (sources < trials.shape[1])
    return np.where(inside, np.take_along_axis(trials, np.where(inside, sources, 0), axis=1), 0.0)


def filter_trials(trials: FloatArray, sfreq: float, edges: FloatArray, kind: str) -> FloatArray:
    """A zero-phase Butterworth "lowpass", "highpass", "bandpass" or "bandstop" on each trial."""
    from scipy import signal

    sections = signal.butter(_BUTTERWORTH_ORDER, edges.squeeze(), kind, fs=sfreq, output="sos")
    padding = min(3 * _BUTTERWORTH_ORDER * edges.size, trials.shape[1] - 1)  # as MATLAB's filtfilt
    return signal.sosfiltfilt(sections, trials, padlen=padding)


def mean_by_chance(
    trials: FloatArray, tail: float, draws: int, positive: float, rng: np.random.Generator
) -> FloatArray:
    """The size (samples,) that the mean of trials with random signs passes in ``tail`` of draws.

    ``positive`` is the chance that a trial keeps its sign.
    """
    signs = np.where(rng.random((draws, len(trials))) < positive, 1.0, -1.0)
    return np.sort(np.abs(signs @ trials), axis=0)[-1 - math.floor(tail * draws)] / len(trials)
