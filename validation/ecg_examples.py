"""What the beat detector learns from: real leads as they are, and the same leads spoiled."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter, resample_poly
from scipy.signal.windows import tukey

from effint._support.numbers import FloatArray, IntArray
from effint.companions.ecg.traces import band_pass
from validation.ecg_records import holters, restings
from validation.signals import pink_noise, synthetic_ecg

_EXCERPT, _EXCERPTS = 60, 30  # seconds; so many spoiled excerpts of each Holter lead
_SYNTHETIC = 60  # signals each of noise alone and of model beats, at rates that no record has
_DONOR_LEAD_IN = 0.11  # seconds of a transplanted beat before its R peak: all of QRS, none of P
_NONE = np.empty(0, np.int64)


class Example(NamedTuple):
    """One lead with its beats."""

    record: str  # "" for a synthetic one
    signal: FloatArray
    sfreq: float
    beats: IntArray
    span: tuple[float, float]  # the labelled samples
    unknown: IntArray = _NONE  # waves near which nothing is to be learned


def examples(data: Path, seed: int = 0) -> Iterator[Example]:
    """Yield all of them."""
    rng = np.random.default_rng(seed)
    for holter in holters(data):
        size = round(_EXCERPT * holter.sfreq)
        kinds = [holter.beats[holter.symbols == symbol] for symbol in np.unique(holter.symbols)]
        ectopics = np.concatenate([rng.choice(own, min(len(own), 50)) for own in kinds])
        donors = _complexes(holter.leads[:1], holter.sfreq, ectopics, holter.beats)
        for lead in holter.leads:
            labels = holter.beats, (0, len(lead)), holter.flutter_waves
            yield Example(holter.name, lead, holter.sfreq, *labels)
            for first in rng.integers(0, len(lead) - size, _EXCERPTS):
                beats, waves = (
                    own[(own >= first) & (own < first + size)] - first
                    for own in (holter.beats, holter.flutter_waves)
                )
                part = lead[first : first + size]
                excerpt = Example(holter.name, part, holter.sfreq, beats, (0, size), waves)
                yield spoiled(excerpt, rng, donors)
    for rest in restings(data):
        beats = rest.waves["QRS"][:, 1].astype(np.int64)
        donors = _complexes(rest.leads, rest.sfreq, beats, beats)
        for lead in rest.leads:
            example = Example(f"ludb {rest.name}", lead, rest.sfreq, beats, rest.span)
            yield example
            yield from (spoiled(example, rng, donors) for _ in range(2))
    for number in range(_SYNTHETIC):
        sfreq, seconds = float(rng.choice([100, 128, 250, 500])), rng.choice([4, 10, 30, 60])
        size = round(seconds * sfreq)
        noise = (rng.normal(size=size), pink_noise(rng, size, sfreq))[number % 2]
        yield Example(
            "", noise + (number % 3 == 0) * _motion(rng, size, sfreq), sfreq, _NONE, (0, size)
        )
        signal, times = synthetic_ecg(20, 360, number, rr=0.26 * 8 ** rng.random())
        model = Example("", signal, 360, np.round(times * 360).astype(np.int64), (0, len(signal)))
        yield spoiled(model, rng) if number % 2 else model


def spoiled(
    example: Example, rng: np.random.Generator, donors: Sequence[FloatArray] = ()
) -> Example:
    """Add some of what happens to real leads, and change the heart's speed and the rate."""
    record, signal, sfreq, beats, span, unknown = example
    signal, size = signal - np.median(signal), len(signal)
    around = beats[:, None] + np.arange(-round(0.06 * sfreq), round(0.06 * sfreq))
    height = np.median(np.ptp(signal.take(around, mode="clip"), axis=1)) if len(beats) else 1.0
    if rng.random() < 0.25:  # small complexes, beside which P, T and the noise are tall
        gain = np.exp(rng.uniform(-1.5, -0.5))
        signal, height = _with_scaled_complexes(signal, beats, sfreq, gain), gain * height
    if rng.random() < 0.35:
        signal, beats = _with_pauses(signal, beats, sfreq, height, rng)
    if len(donors) and rng.random() < 0.5:
        signal, beats = _with_early_beats(signal, beats, sfreq, height, donors, rng)
    if len(beats) and rng.random() < 0.25:  # tall P or T waves
        lag, width = ((-0.23, 0.02), (0.27, 0.04))[rng.integers(2)]
        peaks = np.zeros(size)
        peaks[(beats + int(lag * rng.uniform(0.8, 1.3) * sfreq)).clip(0, size - 1)] = 1
        waves = gaussian_filter1d(peaks, width * rng.uniform(0.8, 1.3) * sfreq)
        signal = signal + height * rng.uniform(-1, 1) * waves / waves.max()
    if rng.random() < 0.3:  # the beats shrink and swell, slowly or at once
        steps = np.repeat(rng.normal(0, 0.6, size // int(4 * sfreq) + 1), int(4 * sfreq))[:size]
        signal = signal * np.exp(gaussian_filter1d(steps, rng.choice([0.05, 0.5]) * sfreq))
    if rng.random() < 0.4:  # muscles
        noise = band_pass(rng.normal(size=size), sfreq, rng.uniform(5, 25), rng.uniform(40, 150))
        signal = (
            signal
            + height * rng.uniform(0.03, 0.4) * _bursts(rng, size, sfreq) * noise / noise.std()
        )
    if rng.random() < 0.35:
        signal = signal + height * rng.uniform(0.05, 0.4) * _motion(rng, size, sfreq)
    if rng.random() < 0.3:
        signal = signal + height * _pops(rng, size, sfreq)
    down = int(rng.choice([1, 1, 2, 3]))
    signal = resample_poly(signal, 1, down, padtype="line")
    sfreq = max(sfreq / down * np.exp(rng.uniform(-0.25, 0.25)), 100.0)
    span = span[0] / down, span[1] / down
    return Example(record, signal, sfreq, beats // down, span, unknown // down)


def _bursts(rng: np.random.Generator, size: int, sfreq: float) -> FloatArray:
    """A gain from 0 to 1 that is on for a fraction of a second, or for many."""
    knots = np.arange(0, size + sfreq, rng.choice([0.2, 0.6, 3.0]) * sfreq)
    return np.interp(np.arange(size), knots, rng.normal(size=len(knots)).clip(0, 1.5) / 1.5)


def _motion(rng: np.random.Generator, size: int, sfreq: float) -> FloatArray:
    """A moving electrode: bursts of jolts in the band of the QRS complex and below it."""
    jolts = rng.normal(size=size) * (rng.random(size) < rng.uniform(3, 40) / sfreq)
    jolts[rng.integers(size)] += 1
    noise = band_pass(jolts, sfreq, rng.uniform(0.5, 4), rng.uniform(6, 25))
    return 1.5 * noise / noise.std() * _bursts(rng, size, sfreq)


def _pops(rng: np.random.Generator, size: int, sfreq: float) -> FloatArray:
    """Spikes, and steps that decay, about one in 3 s."""
    pops = np.zeros(size)
    for decay in (0.004, 0.02, rng.uniform(0.05, 0.6)):
        kicks = rng.normal(size=size) * (rng.random(size) < 0.1 / sfreq)
        pops += lfilter([1], [1, -np.exp(-1 / (decay * sfreq))], kicks)
    return gaussian_filter1d(pops, rng.uniform(0.001, 0.008) * sfreq)


def _with_scaled_complexes(
    signal: FloatArray, beats: IntArray, sfreq: float, gain: float
) -> FloatArray:
    signal, half = signal.copy(), round(0.09 * sfreq)
    for beat in beats[(beats >= half) & (beats < len(signal) - half)]:
        part = signal[beat - half : beat + half]
        part += (gain - 1) * (part - np.linspace(part[0], part[-1], len(part)))
    return signal


def _with_pauses(
    signal: FloatArray, beats: IntArray, sfreq: float, height: float, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Take out single beats but not their P waves, as a block does, and runs of beats."""
    signal, kept = signal.copy(), np.ones(len(beats), bool)
    for first in np.flatnonzero(rng.random(max(len(beats) - 1, 0)) < 0.08):
        after = min(first + rng.choice([1, 1, 1, 2, 5]), len(beats) - 1)
        start, stop = beats[first] - round(0.08 * sfreq), beats[after] - round(0.22 * sfreq)
        if start > 0 and stop - beats[after - 1] > 0.25 * sfreq:
            rest = 0.02 * rng.random() * height * pink_noise(rng, stop - start, sfreq)
            signal[start:stop] = np.linspace(signal[start], signal[stop], stop - start) + rest
            kept[first:after] = False
    return signal, beats[kept]


def _complexes(
    leads: FloatArray, sfreq: float, chosen: IntArray, beats: IntArray
) -> list[FloatArray]:
    """Some beats' QRS and T, of height 1, that start and end at 0."""
    found, lead_in = [], round(_DONOR_LEAD_IN * sfreq)
    for beat in chosen[(chosen > lead_in) & (chosen < beats[-1])]:
        room = beats[np.searchsorted(beats, beat) + 1] - beat - lead_in
        for wave in leads[:, beat - lead_in : beat + max(min(room, round(0.4 * sfreq)), lead_in)]:
            wave = (wave - np.linspace(wave[0], wave[-1], len(wave))) * tukey(len(wave), 0.15)
            found.append(wave / np.ptp(wave[: 2 * lead_in]))
    return found


def _with_early_beats(
    signal: FloatArray,
    beats: IntArray,
    sfreq: float,
    height: float,
    donors: Sequence[FloatArray],
    rng: np.random.Generator,
) -> tuple[FloatArray, IntArray]:
    """Put the same heart's other beats between these, wider, and of any size and polarity."""
    signal, added = signal.copy(), []
    share, one_focus = rng.choice([0.05, 0.1, 0.3, 0.6]), rng.random() < 0.5
    wave = None
    for before, after in pairwise(beats):
        earliest, latest = 0.3 * sfreq, min(after - before - 0.28 * sfreq, 0.7 * sfreq)
        if latest < earliest or rng.random() > share:
            continue
        if wave is None or not one_focus:
            donor, stretch = donors[int(rng.integers(len(donors)))], rng.uniform(0.9, 1.7)
            wave = np.interp(np.arange(0, len(donor), 1 / stretch), np.arange(len(donor)), donor)
            wave *= height * rng.choice([-1, 1]) * np.exp(rng.uniform(-1.1, 0.9))
        added.append(before + int(rng.uniform(earliest, latest)))
        part = signal[added[-1] - round(_DONOR_LEAD_IN * stretch * sfreq) :][: len(wave)]
        part += wave[: len(part)]
    return signal, np.union1d(beats, np.array(added, np.int64))
