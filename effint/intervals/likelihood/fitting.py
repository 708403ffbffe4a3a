"""Fit a response's kind, size, frequency, edges and timing to a signal's trials.

Every choice is judged by its *evidence*: the log likelihood ratio of all learning trials, after the
timing has been learned anew for it. One property is changed at a time, and kept if the evidence
grows. `Fitter.first_fit` does so roughly, for each band that may respond, and `Fitter.refine`
finishes the bands that are chosen.
"""

from dataclasses import replace

import numpy as np

from effint._support.numbers import BoolArray, ComplexArray, FloatArray, IntArray
from effint.intervals.likelihood.bands import Bands
from effint.intervals.likelihood.grid import Grid, make_grid
from effint.intervals.likelihood.matching import Matches
from effint.intervals.likelihood.overlap import best_intervals, draw_intervals
from effint.intervals.likelihood.ratios import TINY
from effint.intervals.likelihood.responses import (
    MOST_DETUNING,
    Response,
    band_power,
    band_sigma,
    first_guess,
)
from effint.intervals.likelihood.screening import Candidate
from effint.intervals.likelihood.timing import Likelihoods, Timing

_MOST_LEARNING_TRIALS = 100  # evenly spread; so the time for fitting does not grow with the trials
_MOST_COARSE_ONSETS = 100  # a window with more steps is fitted on every second one
_TIMING_ROUNDS = 3  # few, since each try starts from the timing that the last one learned
# The amplitude's steps get finer: at first, once the spread is known, and once the rise is.
_AMPLITUDE_FACTORS = (1.3, 1.12, 1.06)
_MOST_CLIMBS = 8  # so the first climb can correct a guess that is eight times too small or large
_LEAST_GAIN = 0.1  # of evidence; a step that makes the data less than 10% likelier ends a climb
_RISES = (0.0, 0.03, 0.05, 0.08, 0.12, 0.2)  # seconds; they are averaged by their likelihoods
_SPREADS = (0.08, 0.5)  # tried beside the default: nearly equal responses, and very unequal ones
_STEADY = 0.6  # the share of a band's baseline power that makes one sinusoid its rhythm
_LEAST_DETUNING_REACH = 1.5  # Hz, where MOST_DETUNING of a slow rhythm would be less
_DETUNINGS = 61  # across that reach; a step is smaller than the smallest SD below
_DETUNING_SDS = np.array([0.05, 0.1, 0.2, 0.3, 0.45])  # as shares of the largest detuning
_STRAY_TRIAL = 1e-3  # the ratio of a trial's worst detuning to its best, so that none has a veto


class Fitter:
    """Fits responses to one signal's trials, for intervals of at least ``shortest`` steps.

    Attributes
    ----------
    fine, coarse : Grid
        The intervals for results, and a quarter as many for fitting.
    learning : array of int
        The trials that are fitted.
    """

    def __init__(self, bands: Bands, shortest: int) -> None:
        self.bands, self.clock, self.shortest = bands, bands.clock, shortest
        self.steps = self.clock.window.stop - self.clock.window.start
        self.fine = make_grid(self.steps, shortest)
        self.coarse = make_grid(self.steps, shortest, 2 if self.steps > _MOST_COARSE_ONSETS else 1)
        count = min(len(bands), _MOST_LEARNING_TRIALS)
        self.learning = np.linspace(0, len(bands) - 1, count).round().astype(np.int64)
        self._inside = bands.room[:, self.clock.window] >= -self.clock.step / 2
        first = self._inside.argmax(axis=1)
        self._spans = np.column_stack([first, first + self._inside.sum(axis=1)])
        self._matches: dict[tuple[object, ...], Matches] = {}

    def sequences(self, fit: Response) -> ComplexArray:
        """`Response.sequences`, computed once."""
        return self.bands.once(_identity(fit), lambda: fit.sequences(self.bands))

    def matches(self, fit: Response, grid: Grid, trials: slice | IntArray) -> Matches:
        """How well each interval of these trials' windows matches the response."""
        values = self.sequences(fit)[trials, self.clock.window] * self._inside[trials]
        return Matches(fit.noise, fit.shape, grid, values, self._spans[trials])

    def rough_likelihoods(self, fit: Response) -> Likelihoods:
        """The ratios of the learning trials, on the coarse grid."""
        key = _identity(fit), fit.shape.rise, fit.shape.detuning, fit.shape.detuning_sd
        if key not in self._matches:
            self._matches[key] = self.matches(fit, self.coarse, self.learning)
        return self._matches[key].likelihoods(fit.shape)

    def rough_edges(self, fit: Response, timing: Timing) -> IntArray:
        """The learning trials' intervals on that grid, under this prior."""
        return best_intervals(*draw_intervals(self.rough_likelihoods(fit), timing), self.shortest)

    def first_fit(self, band: Candidate) -> Response:
        """Fit the kind of response that suits a band, roughly.

        Less amplitude is a pause if the baseline has a steady rhythm, and else whichever of pause
        and swell has more evidence. More is a burst if its phase holds, and else a swell.
        """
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
        """Fit a response's frequency, spread and rise too. A swell's rise is its wavelet's."""
        if fit.kind == "burst":
            fit = self._scored(self._tuned(fit, self._masks(fit)))
        spreads = (self._scored(_reshaped(fit, spread=spread)) for spread in _SPREADS)
        fit = self._climb(
            max(fit, *spreads, key=lambda other: other.evidence), _AMPLITUDE_FACTORS[1]
        )
        if fit.kind == "swell":
            return fit
        each = (self.matches(_reshaped(fit, rise=r), self.fine, self.learning) for r in _RISES)
        evidence = np.array([own.likelihoods(fit.shape).learn(fit.timing, 0)[1] for own in each])
        chances = np.exp(evidence - evidence.max())
        rise = float(chances @ _RISES / chances.sum())
        return self._climb(_reshaped(fit, rise=rise), _AMPLITUDE_FACTORS[2])

    def _scored(self, fit: Response) -> Response:
        timing, evidence = self.rough_likelihoods(fit).learn(fit.timing, _TIMING_ROUNDS)
        return replace(fit, timing=timing, evidence=evidence)

    def _climb(self, fit: Response, factor: float = _AMPLITUDE_FACTORS[0]) -> Response:
        """Scale the amplitude up, or else down, for as long as the evidence grows."""
        start = fit = self._scored(fit)
        for scale in (factor, 1 / factor):
            for _ in range(_MOST_CLIMBS):
                other = self._scored(_reshaped(fit, amplitude=fit.shape.amplitude * scale))
                if other.evidence <= fit.evidence + _LEAST_GAIN:
                    break
                fit = other
            if fit is not start:
                break
        return fit

    def _masks(self, fit: Response) -> BoolArray:
        """Where each learning trial responds, as far as this fit can tell: (trials, steps)."""
        edges = self.rough_edges(fit, fit.timing)
        steps = np.arange(self.steps)
        return (steps >= edges[:, :1]) & (steps < edges[:, 1:])

    def _spectra(self, burst: Response, masks: BoolArray) -> tuple[FloatArray, ...]:
        """The detunings, and each learning trial's |S| and E (see `matching`) in its mask."""
        reach = max(MOST_DETUNING * burst.band.freq, _LEAST_DETUNING_REACH)
        detunings = np.linspace(-reach, reach, _DETUNINGS)
        cycles = self.clock.step * np.outer(np.arange(self.steps), detunings)
        turns = self.bands.once(("turns", reach), lambda: np.exp(-2j * np.pi * cycles))
        sums = np.abs((self.sequences(burst)[self.learning, self.clock.window] * masks) @ turns)
        order = np.argsort(self.clock.offsets)
        weights = np.interp(detunings, self.clock.offsets[order], burst.noise.weights[order])
        return detunings, sums, np.maximum(np.outer(masks.sum(axis=1), weights), TINY)

    def _tuned(self, burst: Response, masks: BoolArray) -> Response:
        """Learn the bursts' frequencies: the normal curve under which the trials are likeliest."""
        detunings, sums, energies = self._spectra(burst, masks)
        amplitude = burst.shape.amplitude
        logs = np.hypot(2 * amplitude * sums, 2) - amplitude**2 * energies  # ln I₀, roughly
        ratios = np.exp(logs - logs.max(axis=1, keepdims=True)) + _STRAY_TRIAL
        means, sds = np.meshgrid(detunings[::2], detunings[-1] * _DETUNING_SDS)
        bells = np.exp(-0.5 * ((detunings[:, None] - means.ravel()) / sds.ravel()) ** 2)
        best = np.log(ratios @ (bells / bells.sum(axis=0))).sum(axis=0).argmax()
        return _reshaped(burst, detuning=means.flat[best], detuning_sd=sds.flat[best])

    def _is_coherent(self, burst: Response, masks: BoolArray) -> bool:
        """Whether one sinusoid explains the masked stretches better than louder noise does.

        Each side is a trial's best log likelihood ratio: |S|²/E for the sinusoid, and
        g − 1 − ln g for each independent value of noise with g times the power. A wavelet's
        values are independent about every 2√π·σ seconds, the area of their autocorrelation.
        """
        _, sums, energies = self._spectra(burst, masks)
        as_sinusoid = np.max(sums**2 / energies, axis=1)
        lengths = masks.sum(axis=1)
        power = band_power(self.bands, burst.band)[self.learning, self.clock.window] / burst.floor
        gain = np.maximum(np.sum(power * masks, axis=1) / lengths, 1)
        independent = lengths * self.clock.step / (2 * np.sqrt(np.pi) * band_sigma(burst.band))
        return bool(np.median(as_sinusoid - independent * (gain - 1 - np.log(gain))) > 0)


def _identity(fit: Response) -> tuple[str, float, int]:
    """What a response's sequences depend on."""
    return fit.kind, fit.band.freq, fit.band.direction


def _reshaped(fit: Response, **changes: float) -> Response:
    return replace(fit, shape=replace(fit.shape, **changes))
