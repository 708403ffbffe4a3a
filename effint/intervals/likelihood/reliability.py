"""How far a signal's single-trial timing can be trusted."""

from dataclasses import replace

import numpy as np

from effint._support.numbers import ComplexArray
from effint.intervals.likelihood.fitting import Fitter
from effint.intervals.likelihood.matching import Matches
from effint.intervals.likelihood.nulls import splice
from effint.intervals.likelihood.ratios import TINY
from effint.intervals.likelihood.responses import Response
from effint.intervals.responses import ALPHA, split_half_reliability


def tracking(fitter: Fitter, fit: Response) -> float:
    """How far intervals follow their trials, which is as far as they do not follow the prior."""
    timing, step = fit.timing, fit.timing.centre_sd / 2
    late, early = (
        fitter.rough_edges(fit, replace(timing, centre=timing.centre + own)).mean() / fitter.steps
        for own in (step, -step)
    )
    return float(np.clip(1 - (late - early) / (2 * step), 0, 1))


def duration_tracking(fitter: Fitter, fit: Response) -> float:
    """The same for their lengths, which the data tell less well."""
    timing, step = fit.timing, fit.timing.log_duration_sd / 2
    long, short = (
        np.diff(
            fitter.rough_edges(fit, replace(timing, log_duration=timing.log_duration + own))
        ).mean()
        for own in (step, -step)
    )
    return float(np.clip(1 - np.log(long / short) / (2 * step), 0, 1))


def reliability(fitter: Fitter, fit: Response) -> float:
    """Split each trial in two by adding and subtracting spliced baseline, and time both halves.

    This is data fission (Leiner and others, 2023). Both halves would also show the background's
    own bursts, so what a baseline reaches in place of the trials is taken off. A band without any
    sign of a response has nothing to time, and gets 0.
    """
    if fit.band.pvalue >= ALPHA:
        return 0.0
    sequences, count = fitter.sequences(fit), len(fitter.learning)
    picks = splice(fit.baseline(fitter.bands), fitter.steps, 2 * count)
    noise, empty = sequences.ravel()[picks].reshape(2, count, -1)
    doubled = replace(fit.noise, weights=fit.noise.weights / 2)

    def agreement(values: ComplexArray) -> float:
        halves = np.concatenate([values + noise, values - noise]) / 2
        ratios = Matches(doubled, fit.shape, fitter.coarse, halves).likelihoods(fit.shape)
        return split_half_reliability(ratios.middles(fit.timing).reshape(2, 1, count))

    chance = agreement(empty)
    found = agreement(sequences[fitter.learning, fitter.clock.window])
    return max(found - chance, 0.0) / max(1 - chance, TINY)
