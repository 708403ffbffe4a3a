"""Synthetic signals with known answers, for the accuracy runs and the tests."""

from typing import Any

import numpy as np
from scipy.signal import butter, sosfiltfilt
from scipy.signal.windows import tukey

from effint._support.numbers import FloatArray

CONDITIONS = (("burst", 6.0), ("pause", 10.0), ("burst", 20.0), ("burst", 38.0))
DISCHARGES = ("spike_wave", "sharp_slow_wave")


def pink_noise(rng: np.random.Generator, shape: Any, srate: float) -> FloatArray:
    """Noise of unit SD whose power falls as 1/f above 1 Hz, along the last axis."""
    white = rng.normal(size=shape)
    gains = np.maximum(np.fft.rfftfreq(white.shape[-1], 1 / srate), 1) ** -0.5
    noise = np.fft.irfft(np.fft.rfft(white) * gains, white.shape[-1])
    return noise / noise.std(axis=-1, keepdims=True)


def planted_trials(
    kind: str, freq: float, snr: float, seed: int, srate: float = 500.0, background: Any = None
) -> tuple[FloatArray, FloatArray]:
    """Sixty trials from -1 to 2 s, and each one's true onset and offset; NaN in every fifth.

    A "burst" switches a rhythm on, a "pause" cuts a steady one to 15%, and "none" plants nothing.
    A response starts 50 to 900 ms after the event and lasts 200 to 600 ms. ``snr`` is the rhythm's
    RMS over that of the background within 20% of its frequency.
    """
    rng, times = np.random.default_rng(seed), np.arange(round(3 * srate)) / srate - 1
    if background is None:
        background = pink_noise(rng, 60 * len(times), srate)
    trials = np.array(background[: 60 * len(times)], float).reshape(60, -1)
    truth = np.full((60, 2), np.nan)
    band = butter(2, [0.8 * freq, 1.2 * freq], "band", fs=srate, output="sos")
    amplitude = np.sqrt(2) * snr * sosfiltfilt(band, trials.ravel()).std() * (kind != "none")
    for number, trial in enumerate(trials):
        envelope = np.zeros(len(times))
        if number % 5 and kind != "none":
            truth[number] = np.cumsum(rng.uniform((0.05, 0.2), (0.9, 0.6)))
            inside = (times >= truth[number, 0]) & (times < truth[number, 1])
            envelope[inside] = tukey(inside.sum(), 0.25)
        turns = freq * rng.uniform(0.95, 1.05) * times + rng.random()
        trial += (
            amplitude
            * (1 - 0.85 * envelope if kind == "pause" else envelope)
            * np.sin(2 * np.pi * turns)
        )
    return trials, truth


def mean_overlap(onset: FloatArray, offset: FloatArray, truth: FloatArray) -> float:
    """The mean intersection over union in the trials that hold a response; a miss scores 0."""
    shared = np.minimum(offset, truth[:, 1]) - np.maximum(onset, truth[:, 0])
    spanned = np.maximum(offset, truth[:, 1]) - np.minimum(onset, truth[:, 0])
    return float(np.nan_to_num(shared.clip(0) / spanned)[np.isfinite(truth[:, 0])].mean())


def shared_burst(rng: np.random.Generator, amplitude: float) -> tuple[FloatArray, float, float]:
    """Eight leads of 2048 samples at 1000 Hz with a 400-sample burst; its frequency and middle."""
    data, freq = pink_noise(rng, (8, 2048), 1000), rng.uniform(70, 200)
    start = int(rng.integers(25, 2048 - 425))
    for lead, first in zip(data, start + rng.integers(-25, 26, 8), strict=True):
        lead[first : first + 400] += amplitude * np.sin(
            2 * np.pi * (freq * np.arange(400) / 1000 + rng.random())
        )
    return data, freq, (start + 200) / 1000


def plant_discharges(
    background: FloatArray, srate: float, size: float, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, Any]:
    """Add a complex about every 4 s, whose peak is ``size`` SDs; return it with times and kinds.

    Shapes vary on purpose: triangular or Gaussian, of either polarity, with the slow wave on
    either side of the baseline.
    """
    times, signal = np.arange(len(background)) / srate, np.array(background, float)
    peaks = np.arange(2, times[-1] - 2, 4.0)
    peaks += rng.uniform(-0.5, 0.5, len(peaks))
    kinds, height = rng.choice(DISCHARGES, len(peaks)), size * np.std(background)
    for peak, kind in zip(peaks, kinds, strict=True):
        sharp = rng.uniform(0.02, 0.07) if kind == "spike_wave" else rng.uniform(0.07, 0.2)
        whole = 1 / (rng.uniform(2.5, 6) if kind == "spike_wave" else rng.uniform(0.7, 2))
        lags = (times - peak) / sharp
        shape = (
            np.clip(1 - 2 * np.abs(lags), 0, 1)
            if rng.random() < 0.5
            else np.exp(-0.5 * (rng.uniform(4, 6) * lags) ** 2)
        )
        slow = np.sin(np.pi * np.clip((times - peak - sharp / 2) / (whole - sharp), 0, 1))
        signal += (
            height
            * rng.choice([-1, 1])
            * (shape + rng.choice([-1, 1]) * rng.uniform(0.4, 0.9) * slow)
        )
    return signal, peaks, kinds


def spike_wave_run(seconds: float, srate: float, start: float, stop: float) -> FloatArray:
    """Complexes of height 1 at 3 Hz, whose spikes lie a sixth of a second past each third."""
    times = np.arange(round(seconds * srate)) / srate
    lags = times % (1 / 3) - 1 / 6
    shape = np.exp(-0.5 * (lags / 0.012) ** 2) - 0.4 * np.sin(6 * np.pi * lags)
    return shape * ((times >= start) & (times < stop))


def synthetic_ecg(
    seconds: float, srate: float, seed: int = 0, *, rr: float = 0.8, p_waves: bool = True
) -> tuple[FloatArray, FloatArray]:
    """An ECG in mV with noise and drift, and its R peaks in seconds. P is at -0.16 s, T at 0.25."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds * srate)) / srate
    beats = 0.5 + np.cumsum(np.append(0, rng.normal(rr, 0.03 * rr, round(seconds / rr * 1.1))))
    beats = beats[beats < seconds - 0.5]
    lags = times - beats[np.searchsorted(beats[:-1] + 0.6 * np.diff(beats), times)]
    signal = 0.1 * np.sin(times) + rng.normal(0, 0.008, len(times))
    waves = (
        (0.13 * p_waves, -0.16, 0.02),
        (1, 0, 0.011),
        (-0.2, 0.03, 0.01),
        (0.3, 0.28 * rr**0.5, 0.04),
    )
    for height, lag, width in waves:
        signal += height * np.exp(-0.5 * ((lags - lag) / width) ** 2)
    return signal, beats


def match_events(truth: Any, found: Any, tolerance: float) -> Any:
    """Pair two sorted lists one to one, closest first; return the two arrays of indices."""
    lows = np.searchsorted(found, np.subtract(truth, tolerance))
    highs = np.searchsorted(found, np.add(truth, tolerance), side="right")
    near = [
        (abs(found[j] - truth[i]), i, j)
        for i in range(len(truth))
        for j in range(lows[i], highs[i])
    ]
    pairs: dict[int, int] = {}
    taken = set()
    for _, i, j in sorted(near):
        if i not in pairs and j not in taken:
            pairs[i] = j
            taken.add(j)
    return np.array(list(pairs.items()), int).reshape(-1, 2).T
