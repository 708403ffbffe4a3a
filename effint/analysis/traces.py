"""Trials seen as a response is: their slow waves, or the amplitude of one band."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from effint._support.numbers import BoolArray, FloatArray
from effint.intervals.responses import KINDS, Response
from effint.intervals.trials import Trials

_PADDING = 0.5  # seconds of mirrored data on each side: several widths of the slowest filter
_WIDTH_PER_SD = 2.355  # a Gaussian's full width at half maximum
_LEAST_SD = 1.5  # Hz; a narrower filter would smear the edges by more than 100 ms
_LEAST_WAVE_SD = 10.0  # Hz; a slow wave still shows the peaks that ride on it
_EDGE_SDS = 1.5  # nearer to the data's end than this, a filter sees mostly the padding
_LEAST_GAIN = 0.01


class Traces(NamedTuple):
    """Waves, or complex amplitudes scaled to the RMS: (trials, signals, steps)."""

    values: np.ndarray
    times: FloatArray
    sound: BoolArray  # (trials, steps): where the trial has data


def is_wave(response: Response) -> bool:
    """Whether the response is phase-locked, so that its signal counts and not its amplitude."""
    return response.kind == KINDS[0]


def read_padded(trials: Trials, trial: int, first: int, last: int) -> FloatArray:
    """One trial's (signals, samples), with NaN where it has no data."""
    piece = np.full((trials.n_signals, last - first + 1), np.nan)
    start, end = max(first, trials.first[trial]), min(last, trials.last[trial])
    if start <= end:
        piece[:, start - first : end - first + 1] = trials.read(trial, start, end)
    return piece


def longest_sound_run(piece: FloatArray) -> slice:
    """The longest stretch of (signals, samples) without NaN."""
    gaps = np.flatnonzero(np.concatenate([[True], ~np.isfinite(piece).all(axis=0), [True]]))
    widest = np.diff(gaps).argmax()
    return slice(gaps[widest], gaps[widest + 1] - 1)


@dataclass(frozen=True, eq=False)
class Spectra:
    """Trials without their trends, mirrored at the ends: (trials, signals, frequencies)."""

    values: np.ndarray
    period: float
    start: float
    spans: FloatArray  # (trials, 2): the times between which each has data

    @classmethod
    def of(cls, block: FloatArray, sfreq: float, first: int) -> "Spectra":
        """Transform (trials, signals, samples) that start at the sample ``first``."""
        padding = round(_PADDING * sfreq)
        size = fft.next_fast_len(block.shape[-1] + 2 * padding, real=True)
        padded, spans = np.zeros((*block.shape[:2], size), np.float32), np.zeros((len(block), 2))
        for trial, piece in enumerate(block):
            run = longest_sound_run(piece)
            spans[trial] = first + run.start, first + run.stop - 1
            if (length := run.stop - run.start) > 2:
                line = np.linalg.qr(np.vander(np.linspace(-1, 1, length), 2))[0]
                level = piece[:, run] - piece[:, run] @ line @ line.T
                ends = padding + run.start, size - padding - run.stop
                padded[trial] = level[:, np.pad(np.arange(length), ends, "reflect")]
        start = (first - padding) / sfreq
        return cls(fft.rfft(padded, norm="forward"), size / sfreq, start, spans / sfreq)

    def traces(self, response: Response, shifts: FloatArray, rate: float = 0.0) -> Traces:
        """Filter as suits the response, with each trial moved back by its shift in seconds."""
        low, high = response.band
        centre, sd = (low + high) / 2, max((high - low) / _WIDTH_PER_SD, _LEAST_SD)
        if is_wave(response):
            centre, sd = 0.0, max(high, _LEAST_WAVE_SD)
        freqs = np.arange(self.values.shape[-1]) / self.period
        gains = np.exp(-0.5 * ((freqs - centre) / sd) ** 2) * np.where(freqs > 0, 2, 1)
        kept = gains > _LEAST_GAIN
        turns = gains[kept] * np.exp(2j * np.pi * np.outer(shifts, freqs[kept]))
        size = fft.next_fast_len(max(kept.sum(), round(rate * self.period)))
        moved = self.values[..., kept] * turns[:, None].astype(np.complex64)
        values = fft.ifft(moved, size, norm="forward")
        times = self.start + np.arange(size) * self.period / size
        edge = _EDGE_SDS / (2 * np.pi * sd)
        starts, stops = (self.spans - shifts[:, None]).T[..., None]
        sound = (times >= starts + edge) & (times <= stops - edge)
        return Traces(values.real if is_wave(response) else values / 2**0.5, times, sound)
