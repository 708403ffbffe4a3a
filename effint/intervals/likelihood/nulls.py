"""What the search finds without a response: in windows spliced from the trials' baselines.

In theory a likelihood ratio needs no calibration, but EEG is not Gaussian: it has its own bursts.
So the baselines are strung together in random order, cut into *surrogate* windows, and scored just
as the trials are. A trial's p-value is the share of surrogates that score as high.
"""

from typing import NamedTuple

import numpy as np

from effint._support.numbers import BoolArray, FloatArray, IntArray
from effint.intervals.likelihood.fitting import Fitter
from effint.intervals.likelihood.grid import Grid
from effint.intervals.likelihood.matching import BATCH, Matches
from effint.intervals.likelihood.responses import Response

# For p-values: the seconds in a trial that show its slow changes, and the windows' worth in all.
SOUND_BASELINE, FEWEST_NULL_WINDOWS = 0.3, 10
ALPHA = 0.05  # the customary level of a test
_CONVINCING_RATIO = 4  # the likelihood ratio that a trial needs for p < ALPHA
# Each surrogate costs as much as a trial. A p-value needs their tail, a merit only their bulk.
_SURROGATES, _SURROGATES_FOR_MERIT = 256, 100
_PSEUDO_WINDOWS = 0.5  # are counted as scoring higher than any trial, so that no p-value is zero
_MERIT_QUANTILES = (0.5, 0.9)  # the surrogates' scores there are the zero and the unit of a merit
_LEAST_MERIT_UNIT = 1e-6  # in case all surrogates score alike


class Null(NamedTuple):
    """The scores that a signal reaches without a response."""

    scores: FloatArray  # of the surrogates, in order
    independent: float  # how many independent windows they are worth, as they reuse the baseline
    signal_pvalue: float  # the screening's, for the clearest band

    def pvalues(self, scores: FloatArray) -> FloatArray:
        """The chance of each score without a response."""
        beyond = 1 - np.searchsorted(self.scores, scores) / len(self.scores)
        empirical = (beyond * self.independent + _PSEUDO_WINDOWS) / (
            self.independent + _PSEUDO_WINDOWS
        )
        # A faint change of the whole signal tilts every score, yet shows in no single trial.
        too_faint = ALPHA * _CONVINCING_RATIO * np.exp(-np.maximum(scores, 0))
        # The model was fitted to these trials, so none is surer to respond than the signal is.
        return np.maximum(np.maximum(empirical, too_faint), self.signal_pvalue)


def measure_null(fitter: Fitter, fits: list[Response]) -> Null | None:
    """The null of the best score over these bands; None if the baseline is too short."""
    step = fitter.clock.step
    baseline = np.logical_and.reduce([fit.baseline(fitter.bands) for fit in fits])
    owners = baseline.any(axis=1)
    # Only the part of a window where responses occur counts: a box with the prior's SD.
    spread = max(np.sqrt(12) * fit.timing.centre_sd for fit in fits)
    independent = min(baseline.sum() / (min(spread, 1) * fitter.steps), owners.sum())
    typical = np.median(fitter.bands.baseline(0).sum(axis=1)[owners]) * step
    if typical < SOUND_BASELINE - step or independent < FEWEST_NULL_WINDOWS:
        return None
    picks = splice(baseline, fitter.steps, _SURROGATES)
    scores = np.max([_scores(fitter, fit, picks, fitter.fine) for fit in fits], axis=0)
    return Null(np.sort(scores), independent, min(fit.band.pvalue for fit in fits))


def merit(fitter: Fitter, fit: Response) -> float:
    """How far a band's trials outscore its baseline. Artefacts inflate evidence, but not this."""
    picks = splice(fit.baseline(fitter.bands), fitter.steps, _SURROGATES_FOR_MERIT)
    null = _scores(fitter, fit, picks, fitter.coarse)
    own = fitter.rough_likelihoods(fit).scores(fit.timing)
    middle, high = np.quantile(null, _MERIT_QUANTILES)
    scale = max(high - middle, _LEAST_MERIT_UNIT)
    # arcsinh grows as a logarithm far out, so that a few huge scores do not decide.
    return float(np.subtract(*(np.arcsinh((s - middle) / scale).mean() for s in (own, null))))


def splice(baseline: BoolArray, steps: int, count: int) -> IntArray:
    """Flat indices (count, steps) that run through the baselines in random order."""
    rng, owners = np.random.default_rng(0), np.flatnonzero(baseline.any(axis=1))
    places, lengths = np.flatnonzero(baseline), baseline.sum(axis=1)
    rounds = -(-count * steps // len(places))
    order = np.concatenate([rng.permutation(owners) for _ in range(rounds)])
    # How far each baseline's end lies in `places` beyond where it comes in the spliced run.
    shifts = np.cumsum(lengths)[order] - np.cumsum(lengths[order])
    picks = np.repeat(shifts, lengths[order])[: count * steps] + np.arange(count * steps)
    return places[picks].reshape(count, steps)


def _scores(fitter: Fitter, fit: Response, picks: IntArray, grid: Grid) -> FloatArray:
    values = fitter.sequences(fit).ravel()[picks]
    batches = (values[first : first + BATCH] for first in range(0, len(values), BATCH))
    each = (Matches(fit.noise, fit.shape, grid, own).likelihoods(fit.shape) for own in batches)
    return np.concatenate([likelihoods.scores(fit.timing) for likelihoods in each])
