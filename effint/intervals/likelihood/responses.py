"""The three kinds of response, and fitting them to one band.

A *burst* is a sinusoid that switches on. A *pause* is a steady sinusoid that fades for a while.
A *swell* is any rise or fall of a band's amplitude, whatever its phase does.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from effint._numbers import BoolArray, ComplexArray, FloatArray
from effint.intervals.likelihood.bands import Bands
from effint.intervals.likelihood.ratios import IMPOSSIBLE, Sequences, Shape, log_ratios, weigh_by_noise
from effint.intervals.likelihood.screening import Candidate, wavelet_sigma
from effint.intervals.likelihood.timing import Grid, Likelihoods, Timing

SETTLING = 0.06  # seconds that the wide band's filter reaches
_REACH = 24.0  # Hz on each side of a rhythm that sharpen its edges
_MOST_DETUNING = 0.15  # of a trial's rhythm from the band's centre
_MOST_LEARNING_TRIALS = 100
_RISES = np.array([0.0, 0.03, 0.05, 0.08, 0.12, 0.2])
_SMEAR = 3.9  # the raised cosine that is most like a Gaussian edge lasts this many SDs


@dataclass(frozen=True)
class Response:
    """A fitted model of one band."""

    kind: str
    band: Candidate
    model: Sequences
    shape: Shape
    timing: Timing = Timing()  # noqa: RUF009  # it is frozen
    evidence: float = -np.inf
    widening: float = 0.0  # seconds from a half-amplitude point to where the response ends


class Fitter:
    """Fits responses to one signal's trials."""

    def __init__(self, bands: Bands, shortest: int) -> None:
        self.bands, self.clock, self.shortest = bands, bands.clock, shortest
        self.steps = self.clock.window.stop - self.clock.window.start
        self.coarse = Grid.of(self.steps, shortest, 2 if self.steps > 100 else 1)
        count = min(len(bands), _MOST_LEARNING_TRIALS)
        self.learning = np.linspace(0, len(bands) - 1, count).round().astype(int)

    def first_fit(self, band: Candidate) -> Response:
        """Fit the kind of response that suits a band, roughly."""
        swell = self._climb(self._swell(band))
        if band.direction < 0:
            return max(swell, self._climb(self._pause(band)), key=lambda fit: fit.evidence)
        burst = self._tuned(self._burst(band), swell)
        return self._climb(burst) if self._is_coherent(swell, burst) else swell

    def refine(self, fit: Response) -> Response:
        """Fit a response's frequency, spread and edges too."""
        if fit.kind == "burst":
            fit = self._scored(self._tuned(fit, fit), fit.shape)
        spreads = (self._scored(fit, replace(fit.shape, spread=s)) for s in (0.08, 0.5))
        fit = self._climb(max(fit, *spreads, key=lambda other: other.evidence), 1.12)
        if fit.kind == "swell":
            return fit
        fine = Grid.of(self.steps, self.shortest)
        evidence = np.array(
            [
                self.likelihoods(replace(fit, shape=replace(fit.shape, rise=rise)), fine, self.learning)
                .evidence(fit.timing)
                for rise in _RISES
            ]
        )
        chances = np.exp(evidence - evidence.max())
        rise = float(chances @ _RISES / chances.sum())
        fit = self._climb(self._scored(fit, replace(fit.shape, rise=rise)), 1.06)
        return replace(fit, widening=rise / 2)

    def likelihoods(self, fit: Response, grid: Grid, trials: slice | np.ndarray) -> Likelihoods:
        """The ratios of these trials' windows."""
        values = fit.model.values[trials, self.clock.window]
        outside = self.bands.room[trials, self.clock.window] < -self.clock.step / 2
        ratios = log_ratios(fit.model, values * ~outside, fit.shape, grid.durations, grid.stride)
        for trial in np.flatnonzero(outside.any(axis=1)):
            first, last = np.flatnonzero(~outside[trial])[[0, -1]]
            starts = grid.centres - grid.durations[:, None] / 2
            beyond = (starts < first) | (starts + grid.durations[:, None] > last + 1)
            if not beyond.all():
                ratios[trial][beyond] = IMPOSSIBLE
        return Likelihoods(ratios, grid)

    def band_power(self, band: Candidate) -> FloatArray:
        """The band's power over its mean in the baseline: (trials, steps)."""
        power = np.abs(self.bands.wavelet(band.freq, _sigma(band))) ** 2
        return power / power[self.bands.baseline(1.5 * _sigma(band))].mean()

    def baseline_of(self, fit: Response) -> BoolArray:
        """The steps of a response's sequences that are pure baseline."""
        return self.bands.baseline(1.5 * _sigma(fit.band) if fit.kind == "swell" else SETTLING)

    def _scored(self, fit: Response, shape: Shape) -> Response:
        likelihoods = self.likelihoods(replace(fit, shape=shape), self.coarse, self.learning)
        timing = likelihoods.learn(fit.timing, 4)
        return replace(fit, shape=shape, timing=timing, evidence=likelihoods.evidence(timing))

    def _climb(self, fit: Response, factor: float = 1.3) -> Response:
        """Scale the amplitude up, or else down, for as long as the evidence grows."""
        fit = self._scored(fit, fit.shape)
        for scale in (factor, 1 / factor):
            start = fit
            for _ in range(8):
                other = self._scored(fit, replace(fit.shape, amplitude=fit.shape.amplitude * scale))
                if other.evidence <= fit.evidence + 0.1:
                    break
                fit = other
            if fit is not start:
                break
        return fit

    def _swell(self, band: Candidate) -> Response:
        sigma = _sigma(band)
        amplitude, baseline = np.sqrt(self.band_power(band)), self.bands.baseline(1.5 * sigma)
        change = band.direction * (amplitude - amplitude[baseline].mean())
        trust = np.exp(-0.5 * (np.pi * sigma * self.clock.offsets) ** 2)
        model = weigh_by_noise(change, baseline, trust, self.clock.step, 3)
        shape = Shape(self._size(change, band, 0.2), rise=_SMEAR * sigma)
        return Response("swell", band, model, shape)

    def _size(self, change: FloatArray, band: Candidate, least: float) -> float:
        """A first guess at a response's size, which fills only a part of where it is clearest."""
        return max(1.5 * float(change[:, self.clock.window][:, band.steps].mean()), least)

    def _wide_band(self, band: Candidate) -> tuple[ComplexArray, FloatArray]:
        """All that lies around the rhythm, and how far each frequency of it is to be trusted."""
        offsets, reach = self.clock.offsets, min(_REACH, 0.45 / self.clock.step)
        below = min(reach, 0.85 * band.freq)
        above = min(reach, max(self.clock.sfreq / 2 - band.freq, 1.0))
        distance = np.maximum(offsets / above, -offsets / below)
        trust = np.cos(np.pi / 2 * np.clip(2.5 * distance - 1.5, 0, 1)) ** 2
        gains = np.cos(np.pi / 2 * np.clip(6 * distance - 5.4, 0, 1)) ** 2
        return self.bands.around(self.bands.snap(band.freq), gains), trust

    def _burst(self, band: Candidate) -> Response:
        values, trust = self._wide_band(band)
        model = weigh_by_noise(values, self.bands.baseline(SETTLING), trust, self.clock.step, 8)
        narrow = np.abs(self.bands.wavelet(band.freq, _sigma(band))) ** 2
        floor = float(narrow[self.bands.baseline(1.5 * _sigma(band))].mean())
        amplitude = np.sqrt(self._size(narrow - floor, band, 0.5 * floor))
        return Response("burst", band, model, Shape(amplitude, rise=0.04))

    def _pause(self, band: Candidate) -> Response:
        values, trust = self._wide_band(band)
        baseline, size = self.bands.baseline(SETTLING), self.clock.size
        offsets = fft.fftfreq(16 * size, self.clock.step)
        near = np.abs(offsets) <= _MOST_DETUNING * band.freq
        times = self.clock.step * np.arange(size)
        turns = np.exp(-2j * np.pi * np.outer(times, offsets[near])).astype(np.complex64)
        spectra = (values * (self.bands.room >= 0)) @ turns
        best = np.abs(spectra).argmax(axis=1)
        phases = np.exp(-1j * np.angle(spectra[np.arange(len(best)), best]))
        along = (values * turns.T[best] * phases[:, None]).real
        level = float(along[baseline].mean())
        model = weigh_by_noise(level - along, baseline, np.minimum(trust, np.roll(trust[::-1], 1)) ** 0.5, self.clock.step, 8)
        return Response("pause", band, model, Shape(0.7 * abs(level), rise=0.04))

    def _masks(self, fit: Response) -> BoolArray:
        edges = self.likelihoods(fit, self.coarse, self.learning).intervals(fit.timing, self.shortest)
        steps = np.arange(self.steps)
        return (steps >= edges[:, :1]) & (steps < edges[:, 1:])

    def _spectra(self, burst: Response, masks: BoolArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The detunings, and each learning trial's |S| and E at them, within its mask."""
        model = burst.model
        reach = max(_MOST_DETUNING * burst.band.freq, 1.5)
        detunings = np.linspace(-reach, reach, 61)
        turns = np.exp(-2j * np.pi * model.step * np.outer(np.arange(self.steps), detunings))
        sums = np.abs((model.values[self.learning, self.clock.window] * masks) @ turns)
        order = np.argsort(self.clock.offsets)
        weights = np.interp(detunings, self.clock.offsets[order], model.weights[order])
        return detunings, sums, np.maximum(np.outer(masks.sum(axis=1), weights), 1e-30)

    def _tuned(self, burst: Response, guide: Response) -> Response:
        """Learn the bursts' frequencies from the intervals that ``guide`` finds."""
        detunings, sums, energies = self._spectra(burst, self._masks(guide))
        amplitude = burst.shape.amplitude
        logs = np.hypot(2 * amplitude * sums, 2) - amplitude**2 * energies
        ratios = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-3
        means, sds = np.meshgrid(detunings[::2], detunings[-1] * np.array([0.05, 0.1, 0.2, 0.3, 0.45]))
        bells = np.exp(-0.5 * ((detunings[:, None] - means.ravel()) / sds.ravel()) ** 2)
        best = np.log(ratios @ (bells / bells.sum(axis=0))).sum(axis=0).argmax()
        shape = replace(burst.shape, detuning=means.flat[best], detuning_sd=sds.flat[best])
        return replace(burst, shape=shape, timing=guide.timing)

    def _is_coherent(self, swell: Response, burst: Response) -> bool:
        """Whether one sinusoid explains the swells better than louder noise does."""
        masks = self._masks(swell)
        _, sums, energies = self._spectra(burst, masks)
        as_sinusoid = np.max(sums**2 / energies, axis=1)
        lengths = masks.sum(axis=1)
        power = self.band_power(swell.band)[self.learning, self.clock.window]
        gain = np.maximum(np.sum(power * masks, axis=1) / lengths, 1)
        independent = lengths * self.clock.step / (2 * np.sqrt(np.pi) * _sigma(swell.band))
        as_noise = independent * (gain - 1 - np.log(gain))
        return bool(np.median(as_sinusoid - as_noise) > 0)


def _sigma(band: Candidate) -> float:
    """The wavelet's SD: that of the screening, or shorter if the band is broad."""
    return min(wavelet_sigma(band.freq), max(0.5 / max(band.high - band.low, 1e-9), 0.02))
