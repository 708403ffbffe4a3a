"""What a result's own search finds in noise: the chance level of anything measured on intervals."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from effint._support.numbers import FloatArray, IntArray, nearest_int
from effint.analysis.held_out import HeldOut
from effint.analysis.traces import longest_sound_run, read_padded
from effint.errors import EffintWarning
from effint.intervals.registry import get_method
from effint.intervals.responses import Response
from effint.intervals.result import Intervals
from effint.intervals.trials import Trials
from effint.pipeline import analyse
from effint.recordings.dataset_intervals import DatasetIntervals, trials_of
from matlab_bridge import Dataset

_MARGIN = 0.75  # seconds, for the wavelets
_MOST_TIMED = 50  # trials in a surrogate of all channels; ten such give a mean to about 0.1 dB


def surrounding_span(result: DatasetIntervals) -> tuple[int, int]:
    """The samples around the events that hold the window, the baseline and a margin."""
    trials = trials_of(result)
    baseline = result.run_settings.baseline or (-1.0, 0.0)
    start, end = min(result.window[0], baseline[0]), max(result.window[1], baseline[1])
    first = max(nearest_int((start - _MARGIN) * trials.sfreq), int(np.median(trials.first)))
    last = min(nearest_int((end + _MARGIN) * trials.sfreq), int(np.median(trials.last)))
    return first, max(last, first + 1)


def search_surrogates(
    result: DatasetIntervals, columns: IntArray, seed: int, freqs: tuple[float, float] | None = None
) -> tuple[Intervals, FloatArray]:
    """Search copies of these columns' signals whose Fourier phases are random.

    Each trial keeps its spectrum, and loses all that is tied to a time. Returns the intervals, and
    the surrogates (trials, columns, samples) over `surrounding_span`. ``freqs`` replaces the
    result's own range.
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
    settings = replace(result.run_settings.search_alone(), events=types, channels="all")
    if freqs:
        settings = replace(settings, freqs=freqs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)  # the real search has given them
        return analyse(dataset, settings), data


def time_surrogates(
    result: DatasetIntervals, column: int, held_out: HeldOut, count: int, seed: int
) -> Iterator[tuple[FloatArray, FloatArray, FloatArray]]:
    """Time noise by a pooled response's own templates, which takes one search in all.

    All channels of a trial get the same random phases, so that they stay correlated. Each surrogate
    has its signal (trials, samples) over `surrounding_span`, its onsets and its durations.
    """
    rng, inputs, settings = np.random.default_rng(seed), held_out.inputs, result.run_settings
    method, (start, end) = get_method(result.method), surrounding_span(result)
    # The method reads beyond the window, and its templates fit only trials of the same reach.
    extra = nearest_int(np.ptp(result.window) * inputs.sfreq / 2)
    first = min(max(start - extra, int(inputs.first.min())), start)
    last = max(min(end + extra, int(inputs.last.max())), end)
    timed = np.flatnonzero(np.isfinite(result.onset[:, column]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EffintWarning)  # the real search has given them
        again, model = method.fit(inputs, settings)
        own = _most_alike(result.responses[column], again.responses)
        for _ in range(count):
            some = rng.permutation(timed)[:_MOST_TIMED]
            pieces = (read_padded(inputs, trial, first, last) for trial in some)
            noise = np.array([_scrambled_together(piece, rng) for piece in pieces])
            trials = Trials.from_array(noise, inputs.sfreq, first / inputs.sfreq)
            found = method.find(trials, settings, model)
            cut = noise[..., start - first : end - first + 1]
            signal = [held_out.filtered(*pair)[0] for pair in zip(some, cut, strict=True)]
            yield np.array(signal), found.onset[:, own], found.duration[:, own]


def _most_alike(wanted: Response, responses: Sequence[Response]) -> int:
    """The same response, or the nearest if another release of effint made the result."""
    unlike = [
        (r.kind != wanted.kind, np.abs(np.subtract(r.band, wanted.band)).sum()) for r in responses
    ]
    return unlike.index(min(unlike))


def _scrambled_together(piece: FloatArray, rng: np.random.Generator) -> np.ndarray:
    noise, run = np.full(piece.shape, np.nan, np.float32), longest_sound_run(piece)
    noise[:, run] = _scrambled(piece[:, run], rng, together=True)
    return noise


def _scrambled(trials: FloatArray, rng: np.random.Generator, together: bool = False) -> FloatArray:
    whole = np.isfinite(trials).all(axis=1, keepdims=True)
    sound = np.where(whole, trials, 0)
    # A jump between a trial's two ends would spread over all frequencies.
    trend = np.linspace(sound[:, 0], sound[:, -1], sound.shape[1], axis=1)
    spectra = np.fft.rfft(sound - trend)
    spectra[:, 1:] *= np.exp(2j * np.pi * rng.random(spectra[: 1 if together else None, 1:].shape))
    return np.where(whole, np.fft.irfft(spectra, sound.shape[1]) + trend, np.nan)
