"""Fit a response's kind, size, frequency, edges and timing to a signal's trials."""

from dataclasses import replace

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray
from effint.intervals.likelihood.bands import Bands
from effint.intervals.likelihood.ratios import IMPOSSIBLE, log_ratios
from effint.intervals.likelihood.responses import (
    MOST_DETUNING,
    Response,
    band_power,
    band_sigma,
    first_guess,
)
from effint.intervals.likelihood.screening import Candidate
from effint.intervals.likelihood.timing import Grid, Likelihoods

_MOST_LEARNING_TRIALS = 100
_RISES = np.array([0.0, 0.03, 0.05, 0.08, 0.12, 0.2])
_SPREADS = (0.08, 0.5)  # tried beside the default
_DETUNING_SDS = np.array([0.05, 0.1, 0.2, 0.3, 0.45])  # as shares of the largest detuning
_STEADY = 0.6  # the share of a band's baseline power that makes one sinusoid its rhythm


class Fitter:
    """One signal's trials, and the responses' sequences in them."""

    def __init__(self, bands: Bands, shortest: int) -> None:
        self.bands, self.clock, self.shortest = bands, bands.clock, shortest
        self.steps = self.clock.window.stop - self.clock.window.start
        self.fine = Grid.of(self.steps, shortest)
        self.coarse = Grid.of(self.steps, shortest, 2 if self.steps > 100 else 1)
        count = min(len(bands), _MOST_LEARNING_TRIALS)
        self.learning = np.linspace(0, len(bands) - 1, count).round().astype(np.int64)
        self._sequences: dict[tuple[str, float, int], ComplexArray] = {}

    def sequences(self, fit: Response) -> ComplexArray:
        """`Response.sequences`, computed once."""
        key = fit.kind, fit.band.freq, fit.band.direction
        if key not in self._sequences:
            self._sequences[key] = fit.sequences(self.bands)
        return self._sequences[key]

    def likelihoods(self, fit: Response, grid: Grid, trials: slice | IntArray) -> Likelihoods:
        """The ratios of these trials' windows."""
        outside = self.bands.room[trials, self.clock.window] < -self.clock.step / 2
        values = self.sequences(fit)[trials, self.clock.window] * ~outside
        ratios = log_ratios(fit.noise, values, fit.shape, grid.durations, grid.stride)
        for trial in np.flatnonzero(outside.any(axis=1)):
            first, last = np.flatnonzero(~outside[trial])[[0, -1]]
            beyond = (grid.starts < first) | (grid.ends > last + 1)
            if not beyond.all():
                ratios[trial][beyond] = IMPOSSIBLE
        return Likelihoods(ratios, grid)

    def first_fit(self, band: Candidate) -> Response:
        """Fit the kind of response that suits a band, roughly."""
        if band.direction < 0:
            pause = first_guess("pause", self.bands, band)
            is_steady = (pause.level**2 > _STEADY * pause.floor) and pause.level > 0
            if is_steady:
                return self._climb(pause)
        swell = self._climb(first_guess("swell", self.bands, band))
        if band.direction < 0:
            return max(swell, self._climb(pause), key=lambda fit: fit.evidence)
        burst, masks = first_guess("burst", self.bands, band), self._masks(swell)
        if not self._is_coherent(burst, masks):
            return swell
        return self._climb(replace(self._tuned(burst, masks), timing=swell.timing))

    def refine(self, fit: Response) -> Response:
        """Fit a response's frequency, spread and edges too."""
        if fit.kind == "burst":
            fit = self._scored(self._tuned(fit, self._masks(fit)))
        spreads = (self._scored(_reshaped(fit, spread=spread)) for spread in _SPREADS)
        fit = self._climb(max(fit, *spreads, key=lambda other: other.evidence), 1.12)
        if fit.kind == "swell":
            return fit
        each = (self.likelihoods(_reshaped(fit, rise=r), self.fine, self.learning) for r in _RISES)
        evidence = np.array([likelihoods.evidence(fit.timing) for likelihoods in each])
        chances = np.exp(evidence - evidence.max())
        return self._climb(_reshaped(fit, rise=float(chances @ _RISES / chances.sum())), 1.06)

    def _scored(self, fit: Response) -> Response:
        likelihoods = self.likelihoods(fit, self.coarse, self.learning)
        timing = likelihoods.learn(fit.timing, 3)
        return replace(fit, timing=timing, evidence=likelihoods.evidence(timing))

    def _climb(self, fit: Response, factor: float = 1.3) -> Response:
        """Scale the amplitude up, or else down, for as long as the evidence grows."""
        start = fit = self._scored(fit)
        for scale in (factor, 1 / factor):
            for _ in range(8):
                other = self._scored(_reshaped(fit, amplitude=fit.shape.amplitude * scale))
                if other.evidence <= fit.evidence + 0.1:
                    break
                fit = other
            if fit is not start:
                break
        return fit

    def _masks(self, fit: Response) -> BoolArray:
        likelihoods = self.likelihoods(fit, self.coarse, self.learning)
        edges, steps = likelihoods.intervals(fit.timing, self.shortest), np.arange(self.steps)
        return (steps >= edges[:, :1]) & (steps < edges[:, 1:])

    def _spectra(self, burst: Response, masks: BoolArray) -> tuple[FloatArray, ...]:
        """The detunings, and each learning trial's |S| and E at them, within its mask."""
        reach = max(MOST_DETUNING * burst.band.freq, 1.5)
        detunings = np.linspace(-reach, reach, 61)
        turns = np.exp(-2j * np.pi * self.clock.step * np.outer(np.arange(self.steps), detunings))
        sums = np.abs((self.sequences(burst)[self.learning, self.clock.window] * masks) @ turns)
        order = np.argsort(self.clock.offsets)
        weights = np.interp(detunings, self.clock.offsets[order], burst.noise.weights[order])
        return detunings, sums, np.maximum(np.outer(masks.sum(axis=1), weights), 1e-30)

    def _tuned(self, burst: Response, masks: BoolArray) -> Response:
        """Learn the mean and SD of the bursts' frequencies."""
        detunings, sums, energies = self._spectra(burst, masks)
        amplitude = burst.shape.amplitude
        logs = np.hypot(2 * amplitude * sums, 2) - amplitude**2 * energies
        ratios = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-3
        means, sds = np.meshgrid(detunings[::2], detunings[-1] * _DETUNING_SDS)
        bells = np.exp(-0.5 * ((detunings[:, None] - means.ravel()) / sds.ravel()) ** 2)
        best = np.log(ratios @ (bells / bells.sum(axis=0))).sum(axis=0).argmax()
        return _reshaped(burst, detuning=means.flat[best], detuning_sd=sds.flat[best])

    def _is_coherent(self, burst: Response, masks: BoolArray) -> bool:
        """Whether one sinusoid explains the masked stretches better than louder noise does."""
        _, sums, energies = self._spectra(burst, masks)
        as_sinusoid = np.max(sums**2 / energies, axis=1)
        lengths = masks.sum(axis=1)
        power = band_power(self.bands, burst.band)[self.learning, self.clock.window] / burst.floor
        gain = np.maximum(np.sum(power * masks, axis=1) / lengths, 1)
        independent = lengths * self.clock.step / (2 * np.sqrt(np.pi) * band_sigma(burst.band))
        return bool(np.median(as_sinusoid - independent * (gain - 1 - np.log(gain))) > 0)


def _reshaped(fit: Response, **changes: float) -> Response:
    return replace(fit, shape=replace(fit.shape, **changes))
