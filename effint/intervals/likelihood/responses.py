"""The three kinds of response, each as a sequence in which it is a plateau in noise.

A *burst* is a sinusoid that switches on. A *pause* is a steady sinusoid that fades for a while.
A *swell* is any rise or fall of a band's amplitude, whatever its phase does.

| kind  | its sequence, before it is weighed by the noise                                  |
|-------|----------------------------------------------------------------------------------|
| burst | the complex amplitude of a wide band around the rhythm                           |
| pause | the part of that which is in phase with the trial's own rhythm, less its level   |
| swell | the magnitude of a wavelet, less its level in the baseline                       |

The first two add up a rhythm's cycles in phase. They can therefore use a wide band, which keeps
edges sharp. A swell assumes less, and its edges are as soft as its wavelet.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from effint._support.numbers import BoolArray, ComplexArray, FloatArray
from effint.intervals.likelihood.bands import Bands, Clock
from effint.intervals.likelihood.ratios import TINY, Noise, Shape, measure_noise
from effint.intervals.likelihood.screening import WAVELET_REACH, Candidate, wavelet_sigma
from effint.intervals.likelihood.timing import Timing

MOST_DETUNING = 0.15  # how far a trial's rhythm may lie from the band's centre, as a share of it
_OFFSETS_PER_BIN = 16  # a rhythm's frequency is found so finely that it drifts under 1/32 turn
_SETTLING = 0.06  # seconds that the wide band's filter reaches
_REACH = 24.0  # Hz on each side of a rhythm that sharpen its edges
_REACH_OF_RATE = 0.45  # of the steps' rate: with the filter's slope, inside their Nyquist limit
_REACH_DOWN = 0.85  # of the rhythm's frequency: with the slope, short of 0 Hz and its drifts
_LEAST_REACH_UP = 1.0  # Hz, for a rhythm at the data's Nyquist limit
# Where the wide band's gain, and the trust in its noise, fall from 1 to 0, as shares of the reach.
# The trust ends first, since dividing by the spectrum would undo the filter's slope.
_GAIN_SLOPE, _TRUST_SLOPE = (0.9, 1.07), (0.6, 1.0)
# How much more a quiet frequency may weigh than the band's centre. A swell's spectrum falls away
# with its wavelet, not because the noise does, so it gets less.
_RHYTHM_CONTRAST, _SWELL_CONTRAST = 8, 3
_BAND_TIMES_SIGMA = 0.5  # a wavelet of SD σ is above 0.3 of its gain in a band 0.5/σ Hz wide
_SHORTEST_SIGMA = 0.02  # seconds: the clock's longest usual step
_USUAL_NOISE = 1.1  # how far a trial's level may pass the median by chance
_SMEAR = 3.9  # the raised cosine that is most like a Gaussian edge lasts this many SDs
# First guesses, which fitting then improves.
_FIRST_RISE = 0.04  # seconds
_PEAK_OVER_MEAN = 1.5  # the response fills only a part of where the screening saw it
_FIRST_DEPTH = 0.7  # of a pause, as a share of the rhythm
_FAINTEST_BURST = 0.5  # as a share of the baseline's power
_FAINTEST_SWELL = 0.2  # as a share of the baseline's amplitude


@dataclass(frozen=True)
class Response:
    """A model of one band. It holds nothing of any single trial, so it applies to new ones."""

    kind: str  # "burst", "pause" or "swell"
    band: Candidate
    floor: float  # the band's power in the baseline
    level: float  # the baseline's amplitude; for a burst, that of the weighted noise
    noise: Noise
    shape: Shape
    timing: Timing = field(default_factory=Timing)
    evidence: float = -np.inf  # the log likelihood ratio of the trials that it was fitted to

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
    trust = _wide_band(clock, band)[1]
    if kind == "burst":
        noise = measure_noise(values, baseline, trust, clock.step, _RHYTHM_CONTRAST)
        level = float(np.median(_levels(bands, noise.weigh(values))))
        excess = band.direction * (float(power[:, clock.window][:, band.steps].mean()) - floor)
        shape = Shape(
            np.sqrt(max(_PEAK_OVER_MEAN * excess, _FAINTEST_BURST * floor)), rise=_FIRST_RISE
        )
        return Response(kind, band, floor, level, noise, shape)
    level = float(values[baseline].mean())
    if kind == "pause":
        # A real sequence mixes each frequency above the rhythm with its mirror image below.
        both_sides = np.sqrt(np.minimum(trust, np.roll(trust[::-1], 1)))
        noise = measure_noise(values - level, baseline, both_sides, clock.step, _RHYTHM_CONTRAST)
        shape = Shape(_FIRST_DEPTH * abs(level), rise=_FIRST_RISE)
        return Response(kind, band, floor, level, noise, shape)
    trust = np.exp(-0.5 * (np.pi * sigma * clock.offsets) ** 2)
    noise = measure_noise(values - level, baseline, trust, clock.step, _SWELL_CONTRAST)
    change = _PEAK_OVER_MEAN * abs(float(values[:, clock.window][:, band.steps].mean()) - level)
    if band.direction > 0:  # a louder band also wavers more, and must not be taken for pieces
        noise = replace(noise, weights=noise.weights / (1 + change / level) ** 2)
    shape = Shape(max(change, _FAINTEST_SWELL * np.sqrt(floor)), rise=_SMEAR * sigma)
    return Response(kind, band, floor, level, noise, shape)


def band_sigma(band: Candidate) -> float:
    """The wavelet's SD in seconds: that of the screening, or shorter if the band is broad."""
    covering = _BAND_TIMES_SIGMA / max(band.high - band.low, TINY)
    return min(wavelet_sigma(band.freq), max(covering, _SHORTEST_SIGMA))


def band_power(bands: Bands, band: Candidate) -> FloatArray:
    """The band's power: (trials, steps)."""
    wavelet = band.freq, band_sigma(band)
    return bands.once(("power", wavelet), lambda: np.abs(bands.wavelet(*wavelet)) ** 2)


def _baseline(kind: str, bands: Bands, band: Candidate) -> BoolArray:
    return bands.baseline(WAVELET_REACH * band_sigma(band) if kind == "swell" else _SETTLING)


def _plain(kind: str, bands: Bands, band: Candidate) -> NDArray[np.inexact]:
    """The sequences before they are weighed; only a burst's are complex."""
    if kind == "swell":
        return np.sqrt(band_power(bands, band))

    def compute() -> NDArray[np.inexact]:
        values = bands.around(band.freq, _wide_band(bands.clock, band)[0])
        if kind == "burst":
            return values
        return _along_rhythm(bands, values, MOST_DETUNING * band.freq)

    return bands.once((kind, band.freq), compute)


def _wide_band(clock: Clock, band: Candidate) -> tuple[FloatArray, FloatArray]:
    """The gains for all that lies around the rhythm, and how far each frequency is trusted."""
    reach = min(_REACH, _REACH_OF_RATE / clock.step)
    below = min(reach, _REACH_DOWN * band.freq)
    above = min(reach, max(clock.sfreq / 2 - band.freq, _LEAST_REACH_UP))
    distance = np.maximum(clock.offsets / above, -clock.offsets / below)
    gains, trust = (
        np.cos(np.pi / 2 * np.clip((distance - start) / (stop - start), 0, 1)) ** 2
        for start, stop in (_GAIN_SLOPE, _TRUST_SLOPE)
    )
    return gains, trust


def _along_rhythm(bands: Bands, values: ComplexArray, reach: float) -> FloatArray:
    """The part of each trial that is in phase with its strongest sinusoid within ±reach Hz."""
    clock = bands.clock
    count = int(_OFFSETS_PER_BIN * reach * clock.size * clock.step)
    cycles = clock.step * np.outer(np.linspace(0, reach, count + 1), np.arange(clock.size))
    angles = (-2 * np.pi * cycles).astype(np.float32)
    cosines, sines = np.cos(angles), np.sin(angles)
    # An offset and its negative share their two real products.
    parts = np.ascontiguousarray((values * (bands.room >= 0)).T).view(np.float32)
    even, odd = (cosines @ parts).view(np.complex64), 1j * (sines @ parts).view(np.complex64)
    spectra = np.concatenate([(even - odd)[:0:-1], even + odd])
    best = np.abs(spectra).argmax(axis=0)
    phases = np.exp(-1j * np.angle(spectra[best, np.arange(len(best))]))
    rows, sides = np.abs(best - count), np.sign(best - count).astype(np.float32)
    turns = cosines[rows] + 1j * sides[:, None] * sines[rows]
    return (values * turns * phases[:, None]).real.copy()


def _levels(bands: Bands, values: ComplexArray) -> FloatArray:
    """Each trial's median magnitude, which a burst hardly moves."""
    inside = bands.room >= 0
    ordered = np.sort(np.where(inside, np.abs(values), np.inf), axis=1)
    return ordered[np.arange(len(ordered)), inside.sum(axis=1) // 2]
