"""What the search finds without a response: in windows spliced from the trials' baselines."""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.intervals.likelihood.fitting import Fitter
from effint.intervals.likelihood.ratios import log_ratios
from effint.intervals.likelihood.responses import Response
from effint.intervals.likelihood.timing import Grid, Likelihoods

# For p-values: the seconds in a trial that show its slow changes, and the windows' worth in all.
SOUND_BASELINE, FEWEST_NULL_WINDOWS = 0.3, 10
_CONVINCING_RATIO = 4  # the likelihood ratio that a trial needs for p < 0.05
_SURROGATES, _SURROGATES_FOR_MERIT = 256, 100


class Null(NamedTuple):
    """The surrogates' scores in order, and how many independent windows they are worth."""

    scores: FloatArray
    independent: float
    signal_pvalue: float

    def pvalues(self, scores: FloatArray) -> FloatArray:
        """The chance of each score without a response."""
        beyond = 1 - np.searchsorted(self.scores, scores) / len(self.scores)
        empirical = (beyond * self.independent + 0.5) / (self.independent + 0.5)
        # A faint change of the whole signal tilts every score, yet shows in no single trial.
        too_faint = 0.05 * _CONVINCING_RATIO * np.exp(-np.maximum(scores, 0))
        # The model was fitted to these trials, so none is surer to respond than the signal is.
        return np.maximum(np.maximum(empirical, too_faint), self.signal_pvalue)


def measure_null(fitter: Fitter, fits: list[Response]) -> Null | None:
    """The null of the best score over these bands; None if the baseline is too short."""
    step = fitter.clock.step
    baseline = np.logical_and.reduce([fit.baseline(fitter.bands) for fit in fits])
    owners = baseline.any(axis=1)
    spread = max(np.sqrt(12) * fit.timing.centre_sd for fit in fits)
    independent = min(baseline.sum() / (min(spread, 1) * fitter.steps), owners.sum())
    typical = np.median(fitter.bands.baseline(0).sum(axis=1)[owners]) * step
    if typical < SOUND_BASELINE - step or independent < FEWEST_NULL_WINDOWS:
        return None
    picks = _splice(baseline, fitter.steps, _SURROGATES)
    scores = np.max([_scores(fitter, fit, picks, fitter.fine) for fit in fits], axis=0)
    return Null(np.sort(scores), independent, min(fit.band.pvalue for fit in fits))


def merit(fitter: Fitter, fit: Response) -> float:
    """How far a band's trials outscore its baseline. Artefacts inflate evidence, but not this."""
    picks = _splice(fit.baseline(fitter.bands), fitter.steps, _SURROGATES_FOR_MERIT)
    null = _scores(fitter, fit, picks, fitter.coarse)
    own = fitter.likelihoods(fit, fitter.coarse, fitter.learning).scores(fit.timing)
    middle, high = np.quantile(null, [0.5, 0.9])
    scale = max(high - middle, 1e-6)
    return float(np.subtract(*(np.arcsinh((s - middle) / scale).mean() for s in (own, null))))


def _splice(baseline: BoolArray, steps: int, count: int) -> IntArray:
    """Flat indices (count, steps) that run through the baselines in random order."""
    rng, owners = np.random.default_rng(0), np.flatnonzero(baseline.any(axis=1))
    rounds = []
    for _ in range(-(-count * steps // int(baseline.sum()))):
        order = rng.permutation(owners)
        rows, columns = np.nonzero(baseline[order])
        rounds.append(order[rows] * baseline.shape[1] + columns)
    return np.concatenate(rounds)[: count * steps].reshape(count, steps)


def _scores(fitter: Fitter, fit: Response, picks: IntArray, grid: Grid) -> FloatArray:
    values = fitter.sequences(fit).ravel()[picks]
    ratios = log_ratios(fit.noise, values, fit.shape, grid.durations, grid.stride)
    return Likelihoods(ratios, grid).scores(fit.timing)
