"""A made-up stimulus–response recording, for the demo and the manual's examples."""

import numpy as np

from effint._support.numbers import FloatArray
from matlab_bridge import Dataset
from matlab_bridge.dataset.positions import HEAD_RADIUS, set_channel_positions

SFREQ = 250.0
# Degrees clockwise from the nose, and down from the vertex.
_ELECTRODES = {
    "Fp1": (-18, 90), "Fp2": (18, 90), "F3": (-40, 60), "Fz": (0, 45), "F4": (40, 60),
    "C3": (-90, 45), "Cz": (0, 0), "C4": (90, 45), "P3": (-140, 60), "P4": (140, 60),
    "O1": (-162, 90), "O2": (162, 90),
}  # fmt: skip
_SECONDS_PER_TRIAL = 3.5


def demo_recording(n_trials: int = 60, seed: int = 0) -> Dataset:
    """Twelve EEG channels and an ECG, continuous, with ``stimulus`` and ``response`` events.

    Frontal theta bursts from the stimulus to the response, occipital alpha pauses after the
    stimulus, and beta rebounds over the left motor cortex after the response. The rest is blinks
    and noise.
    """
    rng = np.random.default_rng(seed)
    times = np.arange(round((n_trials + 1) * _SECONDS_PER_TRIAL * SFREQ)) / SFREQ
    stimuli = _SECONDS_PER_TRIAL * (np.arange(n_trials) + 0.7) + rng.uniform(-0.2, 0.2, n_trials)
    stimuli = np.round(stimuli * SFREQ) / SFREQ
    responses = stimuli + np.round(rng.uniform(0.4, 0.9, n_trials) * SFREQ) / SFREQ
    blinks = rng.uniform(0, times[-1], n_trials // 2)

    def rhythm(freq: float) -> FloatArray:
        return np.sin(2 * np.pi * freq * times + np.cumsum(rng.normal(0, 0.04, len(times))))

    sources = 4 * _pink_noise(rng, len(_ELECTRODES), len(times))
    sources[0] += 14 * rhythm(6) * _gate(times, stimuli + 0.08, responses)
    sources[1] += 14 * rhythm(10) * (1 - 0.85 * _gate(times, stimuli + 0.15, stimuli + 0.75))
    sources[2] += 10 * rhythm(20) * _gate(times, responses + 0.1, responses + 0.5)
    sources[3] += 60 * _gate(times, blinks, blinks + 0.15)
    azimuth, tilt = np.radians(list(_ELECTRODES.values())).T
    points = np.column_stack(
        [np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)]
    )
    centres = points[[3, 10, 5, 0, 1, 2, 4, 6, 7, 8, 9, 11]]
    mixing = np.exp(-2.5 * np.sum((points[:, None] - centres) ** 2, axis=-1))
    data = np.vstack([mixing @ sources, _heart(rng, times)]).astype(np.float32)
    events = [
        {"type": kind, "latency": round(time * SFREQ) + 1}
        for kind, moments in (("stimulus", stimuli), ("response", responses))
        for time in moments
    ]
    labels, types = [*_ELECTRODES, "ECG"], ["EEG"] * len(_ELECTRODES) + ["ECG"]
    dataset = Dataset.from_arrays(
        data, SFREQ, labels=labels, types=types, events=events, setname="effint demo (synthetic)"
    )
    set_channel_positions(dataset, np.vstack([HEAD_RADIUS * points, np.zeros(3)]))
    return dataset


def _gate(times: FloatArray, starts: FloatArray, ends: FloatArray) -> FloatArray:
    """One between each start and end, and zero elsewhere, with soft edges."""
    steps = np.searchsorted(np.sort(starts), times) - np.searchsorted(np.sort(ends), times)
    edge = np.hanning(round(0.08 * SFREQ))
    return np.convolve(steps, edge / edge.sum(), "same")


def _pink_noise(rng: np.random.Generator, count: int, length: int) -> FloatArray:
    """Its loudness drifts, as a brain's does; that is what lets ICA tell sources apart."""
    freqs = np.fft.rfftfreq(length, 1 / SFREQ)

    def shaped(gain: FloatArray) -> FloatArray:
        noise = np.fft.irfft(np.fft.rfft(rng.normal(size=(count, length))) * gain, length)
        return noise / noise.std(axis=1, keepdims=True)

    return shaped(np.maximum(freqs, 1) ** -0.5) * np.exp(
        0.3 * shaped(np.exp(-((freqs / 0.1) ** 2)))
    )


def _heart(rng: np.random.Generator, times: FloatArray) -> FloatArray:
    beats = np.cumsum(rng.normal(0.85, 0.04, round(times[-1] / 0.7)))
    lags = times - beats[np.searchsorted((beats[1:] + beats[:-1]) / 2, times)]
    # The height (µV), lag and width (s) of P, Q, R, S and T.
    waves = (130, -0.16, 0.022), (-90, -0.025, 0.008), (1000, 0, 0.01), (-200, 0.028, 0.009)
    trace = rng.normal(0, 8, len(times))
    for height, lag, width in (*waves, (280, 0.24, 0.042)):
        trace += height * np.exp(-0.5 * ((lags - lag) / width) ** 2)
    return trace
