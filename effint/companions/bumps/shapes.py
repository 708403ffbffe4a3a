"""The waveforms that a transient is compared with: discharges, and what imitates them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from effint._support.numbers import FloatArray

# Seconds at the base. They span spikes (20 to 70 ms) and sharp waves (70 to 200 ms), and the waves
# of complexes that repeat at 0.7 to 6 Hz, in steps that lose little of a match.
SHARP = np.array([0.03, 0.045, 0.065, 0.09, 0.125, 0.17, 0.22])
SLOW = np.array([0.11, 0.15, 0.2, 0.27, 0.36, 0.48, 0.64, 0.85, 1.15, 1.4])
_BEFORE, _AFTER = 0.6, 1.6  # seconds around the peak: some background, and the longest complex
_TAILS = 1.15  # a cos² peak's base over that of the triangle that it resembles
_SHIFT = 0.15  # seconds by which an imitator may lie off the peak
_STEP_RISES = (0.008, 0.04)  # seconds: an electrode's pop, and a saccade
_STEP_DECAYS = (0.4, np.inf)  # seconds: behind a high-pass filter, and without one
_BLINK_RISES = (0.04, 0.06, 0.09)  # seconds, as a Gaussian's SD: the lid closes in 100 to 200 ms
_BLINK_FALLS = (1.0, 1.7)  # over the rise: it opens more slowly
_COUPLED_RISES = (0.035, 0.05, 0.07)  # seconds: the same through a headband's high-pass filter,
_COUPLING = 0.08  # whose time constant, in seconds, gives a blink a swing back
_BURST_FREQS = (6, 7.5, 9, 10.5, 12, 14, 17, 20, 24)  # Hz: theta, alpha, spindles and beta
_BURST_WIDTHS = (0.08, 0.16)  # seconds, as a Gaussian's SD


class Shapes(NamedTuple):
    """Waveforms of height 1, sampled at ``times``."""

    times: FloatArray
    peak: int  # the index of time 0
    sharp: FloatArray  # (sharp, times)
    slow: FloatArray  # (sharp, slow, times), since it starts where the sharp wave ends
    imitators: tuple[FloatArray, ...]  # steps, blinks and bursts, each (forms, shifts, times)


@lru_cache(maxsize=2)
def shapes_at(rate: float) -> Shapes:
    """Sample every waveform."""
    peak, reach = round(_BEFORE * rate), round(_SHIFT * rate)
    times = np.arange(-peak, round(_AFTER * rate) + 1) / rate
    sharp = np.cos(np.pi * np.clip(times / SHARP[:, None] / _TAILS, -0.5, 0.5)) ** 2
    slow = np.sin(np.pi * np.clip((times - SHARP[:, None, None] / 2) / SLOW[:, None], 0, 1))
    lags = times - np.arange(-reach, reach + 1)[:, None] / rate
    fade = np.cos(np.pi / 2 * np.clip(lags / SLOW[-1], 0, 1)) ** 2
    steps = [
        np.clip(lags / rise + 0.5, 0, 1) * np.exp(-lags.clip(0) / decay) * fade
        for rise in _STEP_RISES
        for decay in _STEP_DECAYS
    ]
    blinks = [
        np.where(lags < 0, _bell(lags / rise), (1 + (lags / (2 * rise * fall)) ** 2) ** -2)
        for rise in _BLINK_RISES
        for fall in _BLINK_FALLS
    ]
    kept = np.exp(-1 / (_COUPLING * rate))
    for rise in _COUPLED_RISES:
        blinks.append(lfilter([1, -1], [1, -kept], _bell(lags / rise - 0.5)))
    bursts = [
        _bell(lags / width) * np.cos(2 * np.pi * freq * lags)
        for width in _BURST_WIDTHS
        for freq in _BURST_FREQS
    ]
    return Shapes(times, peak, sharp, slow, tuple(map(np.array, (steps, blinks, bursts))))


def _bell(x: FloatArray) -> FloatArray:
    return np.exp(-0.5 * x**2)
