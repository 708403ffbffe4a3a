"""What the rhythm network learns from: real strips, and real beats set to other rhythms.

The records hold only two people with flutter waves and few with a fast sinus rhythm, which is what
flutter is mistaken for. So each sinus record's own waves are also laid out anew, in every rhythm.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import sawtooth

from effint._support.numbers import FloatArray, IntArray
from effint.companions.ecg.atrial import RHYTHMS
from validation.ecg_records import Resting, holters, restings
from validation.signals import pink_noise

OTHER, FIBRILLATION, FLUTTER = range(len(RHYTHMS))
_SECONDS = 10
_HOLTER_STRIPS = 60  # of each lead and rhythm, at most
_VARIED = (1, 4, 10)  # copies of each LUDB lead by rhythm: the rarer it is, the more
_LAID_OUT = 72  # strips from each sinus record


class Strip(NamedTuple):
    """Ten seconds of one lead in one rhythm."""

    record: str
    signal: FloatArray
    sfreq: float
    beats: IntArray
    rhythm: int


def rhythm_of(label: str) -> int:
    """The index into RHYTHMS of a label of LUDB or MIT-BIH."""
    if label.startswith(("Atrial fibrillation", "(AFIB")):
        return FIBRILLATION
    return FLUTTER if label.startswith(("Atrial flutter", "(AFL")) else OTHER


def strips(data: Path, seed: int = 0) -> Iterator[Strip]:
    """Yield all of them."""
    rng = np.random.default_rng(seed)
    for holter in holters(data):
        size, found = round(_SECONDS * holter.sfreq), np.zeros(len(RHYTHMS))
        labels = np.array([rhythm_of(label) for label in holter.rhythms])
        labels[labels == FLUTTER] = FIBRILLATION  # record 203's is as irregular, with no waves
        for first in size * rng.permutation(holter.leads.shape[1] // size):
            inside = (holter.beats >= first) & (holter.beats < first + size)
            if len(kinds := np.unique(labels[inside])) == 1 and found[kinds[0]] < _HOLTER_STRIPS:
                found[kinds[0]] += 1
                for lead in holter.leads[:, first : first + size]:
                    beats = holter.beats[inside] - first
                    yield Strip(holter.name, lead, holter.sfreq, beats, kinds[0])
    for rest in restings(data):
        name, beats = f"ludb {rest.name}", rest.waves["QRS"][:, 1].astype(np.int64)
        first = max(beats[0] - round(0.45 * rest.sfreq), 0)
        stop = beats[-1] + round(0.45 * rest.sfreq)  # the beats beyond have no labels
        for lead in rest.leads[:, first:stop]:
            yield (strip := Strip(name, lead, rest.sfreq, beats - first, rhythm_of(rest.rhythm)))
            yield from (_varied(strip, rng) for _ in range(_VARIED[strip.rhythm]))
        for _ in range(_LAID_OUT if len(rest.waves["P"]) else 0):
            rhythm = rng.choice(len(RHYTHMS), p=(0.55, 0.25, 0.2))
            yield Strip(name, *_laid_out(rest, rhythm, rng), rhythm)


def _varied(strip: Strip, rng: np.random.Generator) -> Strip:
    """The same lead in noise, from a slower or faster heart."""
    noise = pink_noise(rng, len(strip.signal), strip.sfreq) * np.exp(rng.uniform(-6, -4))
    sfreq = strip.sfreq * np.exp(rng.uniform(-0.2, 0.2))
    return strip._replace(signal=strip.signal + np.ptp(strip.signal) * noise, sfreq=sfreq)


def _laid_out(
    rest: Resting, rhythm: int, rng: np.random.Generator
) -> tuple[FloatArray, float, IntArray]:
    sfreq, size = rest.sfreq, round(_SECONDS * rest.sfreq)
    lead = rest.leads[1 if rng.random() < 0.4 else rng.integers(len(rest.leads))]
    times, cycle = np.arange(size) / sfreq, rng.uniform(0.17, 0.3)
    beats, is_early = _beat_times(rhythm, cycle, rng)
    p, qrs, t = (np.nanmedian(_lags(rest, wave), axis=0) for wave in ("P", "QRS", "T"))
    peaks = rest.waves["QRS"][:, 1].astype(np.int64)
    p_wave, qrst = _mean_wave(lead, peaks, p[0], p[2]), _mean_wave(lead, peaks, qrs[0], t[2])
    lags = (qrs[0] + np.arange(len(qrst))) / sfreq
    # The T wave comes earlier at a faster rate.
    squeeze = np.sqrt(np.median(np.diff(beats)) * sfreq / np.median(np.diff(peaks))).clip(0.55, 1.2)
    lags = np.minimum(lags, qrs[2] / sfreq) + squeeze * np.maximum(lags - qrs[2] / sfreq, 0)
    p_lags = (p[0] + np.arange(len(p_wave))) / sfreq + rng.uniform(-0.06, 0.02)
    p_wave = p_wave * (rhythm == OTHER) * (rng.random() > 0.06 or is_early.any())
    signal, height = np.zeros(size), np.ptp(qrst)
    for beat, early in zip(beats, is_early, strict=True):
        signal += rng.normal(1, 0.05) * np.interp(times - beat, lags, qrst, 0, 0)
        gain, shift = (rng.uniform(-1, 1), rng.uniform(-0.03, 0.03)) if early else (1, 0)
        signal += gain * np.interp(times - beat, p_lags + shift, p_wave, 0, 0)
    if rhythm != OTHER:
        signal += height * _atrial_waves(rhythm, cycle, times, rng)
    noise = pink_noise(rng, size, sfreq) + rng.uniform(0, 2) * rng.normal(size=size)
    signal += height * np.exp(rng.uniform(-6, -3.6)) * noise
    return signal, sfreq, np.round(beats * sfreq).astype(np.int64)


def _lags(rest: Resting, wave: str) -> FloatArray:
    """Each wave's onset, peak and offset, in samples from its own beat."""
    peaks, own = rest.waves["QRS"][:, 1], rest.waves[wave]
    beats = np.searchsorted(peaks, own[:, 1]) - (wave == "T")
    return own - peaks.take(beats, mode="clip")[:, None]


def _mean_wave(lead: FloatArray, peaks: IntArray, first: float, last: float) -> FloatArray:
    wave = np.median(lead.take(peaks[:, None] + np.arange(int(first), int(last)), mode="clip"), 0)
    return wave - np.linspace(wave[0], wave[-1], len(wave))


def _beat_times(
    rhythm: int, cycle: float, rng: np.random.Generator
) -> tuple[FloatArray, np.ndarray]:
    """The beats in seconds, and which of them are premature atrial beats."""
    count = 40
    usual, is_early = np.exp(rng.uniform(np.log(0.38), np.log(1.3))), np.zeros(count, bool)
    if rhythm == FIBRILLATION:
        intervals = np.maximum(usual * np.exp(rng.normal(0, rng.uniform(0.1, 0.3), count)), 0.28)
    elif rhythm == FLUTTER:  # every second, third or fourth wave is conducted
        ratios = rng.choice([2, 3, 4], count, p=rng.dirichlet([0.3, 0.1, 0.3]))
        intervals = cycle * ratios + np.diff(rng.normal(0, rng.uniform(0, 0.025), count + 1))
    else:
        breaths = np.sin(2 * np.pi * (np.arange(count) * usual / rng.uniform(3, 6) + rng.random()))
        depth = 0.22 * min(usual, 1) ** 2 * rng.random() ** 2
        intervals = usual * (1 + depth * breaths + rng.normal(0, 0.005 + depth / 3, count))
        is_early = rng.random(count) < rng.choice([0, 0, 0.1, 0.3]) * (usual > 0.55)
        intervals[is_early] *= rng.uniform(0.6, 0.85, is_early.sum())
        intervals[1:][is_early[:-1] & ~is_early[1:]] *= rng.uniform(1, 1.25)
    beats = np.cumsum(intervals) - rng.uniform(0, 0.2)
    inside = (beats > 0.1) & (beats < _SECONDS - 0.1)
    return beats[inside], is_early[inside]


def _atrial_waves(
    rhythm: int, cycle: float, times: FloatArray, rng: np.random.Generator
) -> FloatArray:
    """Flutter's sawtooth, or fibrillation's wandering waves, beside a complex of height 1."""
    sfreq = 1 / times[1]
    if rhythm == FLUTTER:
        teeth = sawtooth(2 * np.pi * (times / cycle + rng.random()), rng.uniform(0.2, 0.8))
        teeth = gaussian_filter1d(np.maximum(teeth, rng.uniform(-1.5, -0.3)), 0.01 * sfreq)
        return rng.choice([-1, 1]) * np.exp(rng.uniform(-3.4, -1.4)) * teeth
    pace, swell = (gaussian_filter1d(rng.normal(size=len(times)), 0.15 * sfreq) for _ in range(2))
    turns = np.cumsum(rng.uniform(4.5, 8) * (1 + 0.18 * pace / pace.std())) / sfreq
    waves = np.sin(2 * np.pi * turns) + 0.3 * np.sin(4 * np.pi * turns)
    return np.exp(rng.uniform(-5.5, -2.8)) * (1 + 0.4 * swell / swell.std()) * waves
