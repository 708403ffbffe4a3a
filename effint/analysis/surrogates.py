"""What a result's own search finds in noise: the chance level of anything measured on intervals."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from effint._support.numbers import FloatArray, IntArray, nearest_int
from effint.errors import EffintWarning
from effint.intervals.registry import get_method
from effint.intervals.result import EVIDENCE, Intervals
from effint.pipeline import analyse
from effint.recordings.dataset_intervals import DatasetIntervals, trials_of
from matlab_bridge import Dataset

_MARGIN = 0.75  # seconds, for the wavelets


def surrounding_span(result: DatasetIntervals) -> tuple[int, int]:
    """The samples around the events that hold the window, the baseline and a margin."""
    trials = trials_of(result)
    baseline = result.run_settings.baseline or (-1.0, 0.0)
    start, end = min(result.window[0], baseline[0]), max(result.window[1], baseline[1])
    first = max(nearest_int((start - _MARGIN) * trials.sfreq), int(np.median(trials.first)))
    last = min(nearest_int((end + _MARGIN) * trials.sfreq), int(np.median(trials.last)))
    return first, max(last, first + 1)


def search_surrogates(
    result: DatasetIntervals, columns: IntArray, seed: int, **changes: Any
) -> tuple[Intervals, FloatArray]:
    """Search copies of these columns' signals whose Fourier phases are random.

    Each trial keeps its spectrum, and loses all that is tied to a time. Returns the intervals, and
    the surrogates (trials, columns, samples) over `surrounding_span`.
    """
    rng, (first, last) = np.random.default_rng(seed), surrounding_span(result)
    signals = trials_of(result).only(columns).each_signal(first, last)
    data = np.stack([_scrambled(signal, rng) for signal in signals], axis=1)
    srate, length = result.dataset.srate, last - first + 1
    # The plugin finds its windows by events; the other methods need only the epochs' zeros.
    zeros = np.arange(len(data)) * length + np.clip(-first, 0, length - 1) + 1
    events = [{"type": "zero", "latency": latency} for latency in zeros]
    dataset = Dataset.from_arrays(data.transpose(1, 2, 0), srate, xmin=first / srate, events=events)
    types = ("zero",) if get_method(result.method).follows_events else None
    settings = replace(result.run_settings.search_alone(), events=types, channels="all", **changes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)  # the real search has given them
        if not get_method(result.method).pools_signals:
            return analyse(dataset, settings), data
        each = [analyse(dataset, replace(settings, channels=(k,))) for k in range(len(columns))]
    names = ("onset", "offset", "score", *EVIDENCE)
    firsts = (np.column_stack([getattr(own, name)[:, 0] for own in each]) for name in names)
    return Intervals(result.method, result.window, *firsts), data


def _scrambled(trials: FloatArray, rng: np.random.Generator) -> FloatArray:
    whole = np.isfinite(trials).all(axis=1, keepdims=True)
    sound = np.where(whole, trials, 0)
    # A jump between a trial's two ends would spread over all frequencies.
    trend = np.linspace(sound[:, 0], sound[:, -1], sound.shape[1], axis=1)
    spectra = np.fft.rfft(sound - trend)
    spectra[:, 1:] *= np.exp(2j * np.pi * rng.random(spectra[:, 1:].shape))
    return np.where(whole, np.fft.irfft(spectra, sound.shape[1]) + trend, np.nan)
