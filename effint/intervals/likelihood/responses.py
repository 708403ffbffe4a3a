"""The three kinds of response, each as a sequence in which it is a plateau in noise.

A *burst* is a sinusoid that switches on. A *pause* is a steady sinusoid that fades for a while.
A *swell* is any rise or fall of a band's amplitude, whatever its phase does.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.intervals.likelihood.bands import Bands, Clock
from effint.intervals.likelihood.ratios import Noise, Shape, measure_noise
from effint.intervals.likelihood.screening import Candidate, wavelet_sigma
from effint.intervals.likelihood.timing import Timing

MOST_DETUNING = 0.15  # of a trial's rhythm from the band's centre
_SETTLING = 0.06  # seconds that the wide band's filter reaches
_REACH = 24.0  # Hz on each side of a rhythm that sharpen its edges
_USUAL_NOISE = 1.1  # how far a trial's level may pass the median by chance
_SMEAR = 3.9  # the raised cosine that is most like a Gaussian edge lasts this many SDs
_FIRST_RISE = 0.04


@dataclass(frozen=True)
class Response:
    """A model of one band. It holds nothing of any single trial, so it applies to new ones."""

    kind: str
    band: Candidate
    floor: float  # the band's power in the baseline
    level: float  # the baseline's amplitude; for a burst, that of the weighted noise
    noise: Noise
    shape: Shape
    timing: Timing = field(default_factory=Timing)
    evidence: float = -np.inf

    @property
    def widening(self) -> float:
        """Seconds from a half-amplitude point to the end. A swell's slope is only the wavelet's."""
        return 0.0 if self.kind == "swell" else self.shape.rise / 2

    def sequences(self, bands: Bands) -> ComplexArray:
        """Each trial's sequence, divided by the noise spectrum: (trials, steps)."""
        values = _plain(self.kind, bands, self.band)
        if self.kind != "burst":
            return self.noise.weigh(self.band.direction * (values - self.level))
        weighted = self.noise.weigh(values)
        # A trial that is noisy throughout, as with muscle tension, must not pass for a burst.
        calm = np.minimum(1, _USUAL_NOISE * self.level / _levels(bands, weighted))
        return weighted * calm[:, None]

    def baseline(self, bands: Bands) -> BoolArray:
        """The steps of the sequences that are pure baseline."""
        return _baseline(self.kind, bands, self.band)


def first_guess(kind: str, bands: Bands, band: Candidate) -> Response:
    """Measure the baseline for a kind of response, and guess its size."""
    clock, sigma = bands.clock, band_sigma(band)
    values, baseline = _plain(kind, bands, band), _baseline(kind, bands, band)
    power = band_power(bands, band)
    floor = float(power[_baseline("swell", bands, band)].mean())
    # The response fills only a part of where the screening saw it.
    excess = 1.5 * band.direction * (float(power[:, clock.window][:, band.steps].mean()) - floor)
    trust = _wide_band(clock, band)[1]
    if kind == "burst":
        noise = measure_noise(values, baseline, trust, clock.step, 8)
        level = float(np.median(_levels(bands, noise.weigh(values))))
        shape = Shape(np.sqrt(max(excess, floor / 2)), rise=_FIRST_RISE)
        return Response(kind, band, floor, level, noise, shape)
    level = float(values[baseline].mean())
    if kind == "pause":
        both_sides = np.sqrt(np.minimum(trust, np.roll(trust[::-1], 1)))
        noise = measure_noise(values - level, baseline, both_sides, clock.step, 8)
        return Response(kind, band, floor, level, noise, Shape(0.7 * abs(level), rise=_FIRST_RISE))
    trust = np.exp(-0.5 * (np.pi * sigma * clock.offsets) ** 2)
    noise = measure_noise(values - level, baseline, trust, clock.step, 3)
    change = 1.5 * abs(float(values[:, clock.window][:, band.steps].mean()) - level)
    if band.direction > 0:  # a louder band also wavers more, and must not be taken for pieces
        noise = replace(noise, weights=noise.weights / (1 + change / level) ** 2)
    shape = Shape(max(change, 0.2 * np.sqrt(floor)), rise=_SMEAR * sigma)
    return Response(kind, band, floor, level, noise, shape)


def band_sigma(band: Candidate) -> float:
    """The wavelet's SD in seconds: that of the screening, or shorter if the band is broad."""
    return min(wavelet_sigma(band.freq), max(0.5 / max(band.high - band.low, 1e-9), 0.02))


def band_power(bands: Bands, band: Candidate) -> FloatArray:
    """The band's power: (trials, steps)."""
    return np.abs(bands.wavelet(band.freq, band_sigma(band))) ** 2


def _baseline(kind: str, bands: Bands, band: Candidate) -> BoolArray:
    return bands.baseline(1.5 * band_sigma(band) if kind == "swell" else _SETTLING)


def _plain(kind: str, bands: Bands, band: Candidate) -> Any:
    if kind == "swell":
        return np.sqrt(band_power(bands, band))
    values = bands.around(band.freq, _wide_band(bands.clock, band)[0])
    return values if kind == "burst" else _along_rhythm(bands, values, MOST_DETUNING * band.freq)


def _wide_band(clock: Clock, band: Candidate) -> tuple[FloatArray, FloatArray]:
    """The gains for all that lies around the rhythm, and how far each frequency is trusted."""
    reach = min(_REACH, 0.45 / clock.step)
    below = min(reach, 0.85 * band.freq)
    above = min(reach, max(clock.sfreq / 2 - band.freq, 1.0))
    distance = np.maximum(clock.offsets / above, -clock.offsets / below)
    gains, trust = (
        np.cos(np.pi / 2 * np.clip((distance - start) / (stop - start), 0, 1)) ** 2
        for start, stop in ((0.9, 1.07), (0.6, 1.0))
    )
    return gains, trust


def _along_rhythm(bands: Bands, values: ComplexArray, reach: float) -> FloatArray:
    """The part of each trial that is in phase with its own strongest sinusoid."""
    clock = bands.clock
    count = int(16 * reach * clock.size * clock.step)
    offsets = np.linspace(-reach, reach, 2 * count + 1) if count else np.zeros(1)
    angles = (-2 * np.pi * clock.step * np.outer(offsets, np.arange(clock.size))).astype(np.float32)
    turns = np.cos(angles) + 1j * np.sin(angles)
    spectra = (values * (bands.room >= 0)) @ turns.T
    best = np.abs(spectra).argmax(axis=1)
    phases = np.exp(-1j * np.angle(spectra[np.arange(len(best)), best]))
    return (values * turns[best] * phases[:, None]).real


def _levels(bands: Bands, values: ComplexArray) -> FloatArray:
    """Each trial's median magnitude, which a burst hardly moves."""
    inside = bands.room >= 0
    ordered = np.sort(np.where(inside, np.abs(values), np.inf), axis=1)
    return ordered[np.arange(len(ordered)), inside.sum(axis=1) // 2]
