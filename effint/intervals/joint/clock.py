"""Each trial's shift, learned from streams that move together.

This is Woody's filter as expectation–maximisation: average the trials over their likely shifts,
match each to the average, and repeat. A trial is always matched to the average of other trials.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.epochs import Singles, Span
from effint.intervals.joint.streams import Stream
from effint.intervals.joint.templates import Track

# Neighbouring streams share some noise, so their evidence counts for less than its sum.
TEMPER = 0.5
_REACH = 0.3  # of the window, to each side
_MOST_SHIFTS = 100  # on each side
_FINEST_SHIFT = 0.004  # seconds
_FIRST_SD = 0.25  # of the reach
_FIRST_BLUR = 0.2  # of that; the first template is the plain average, slightly smoothed
_UNEXPECTED = 1e-3  # the prior's floor, relative to its peak
_WIDEST_SD = 0.45  # of the reach; a flat prior would let any recurring artefact pass
_ROUNDS = 6
_INNER_FOLDS = 5
_LEAST_EVIDENCE = 1.0  # a log ratio over all trials; a stream with less only follows


class Group(NamedTuple):
    """Streams that move together. Only those in which a response was found lead."""

    leaders: tuple[Stream, ...]
    followers: tuple[Stream, ...] = ()

    @property
    def streams(self) -> tuple[Stream, ...]:
        """All of them."""
        return self.leaders + self.followers


class Alignment(NamedTuple):
    """What was inferred of the trials that were learned from."""

    posteriors: Singles  # (trials, shifts)
    sd: float
    evidence: float  # the log likelihood ratio of all trials


def shifts_for(window: Span) -> FloatArray:
    """The shifts that are tried, in seconds."""
    reach = _REACH * (window[1] - window[0])
    count = int(np.clip(reach / _FINEST_SHIFT, 2, _MOST_SHIFTS))
    return np.linspace(-reach, reach, 2 * count + 1)


def log_prior(shifts: FloatArray, sd: float) -> FloatArray:
    """A normal prior on the shifts, with room for the odd trial far out."""
    weights = np.exp(-0.5 * (shifts / sd) ** 2) + _UNEXPECTED
    return np.log(weights / weights.sum())


def infer(ratios: np.ndarray, prior: np.ndarray) -> tuple[Singles, FloatArray]:
    """From log ratios (..., shifts), the posteriors, and the log of the ratios' prior mean."""
    logs = ratios + prior
    peaks = logs.max(axis=-1, keepdims=True)
    weights = np.exp(np.maximum(logs - peaks, -40))  # no slow subnormals
    totals = weights.sum(axis=-1, keepdims=True)
    return (weights / totals).astype(np.float32), (peaks + np.log(totals))[..., 0]


def spread_of(posteriors: Singles, shifts: FloatArray) -> float:
    """The prior's SD that suits these posteriors best."""
    sd = np.sqrt(np.mean(posteriors @ shifts**2))
    return float(np.clip(sd, shifts[1] - shifts[0], _WIDEST_SD * shifts[-1]))


def support_from(track: Track, posteriors: Singles) -> tuple[Singles, float]:
    """A stream's log ratios, and its evidence, if the trials lie as other streams say."""
    ratios = track.held_out(posteriors, _INNER_FOLDS)
    return ratios, float(infer(ratios, np.log(posteriors))[1].sum())


def align(tracks: Mapping[Stream, Track], group: Group, shifts: FloatArray) -> Alignment:
    """Find the shift of each trial that a group's streams share."""
    sd = _FIRST_SD * shifts[-1]
    count = len(tracks[group.leaders[0]].spectra)
    posteriors = infer(np.zeros((count, 1)), log_prior(shifts, _FIRST_BLUR * sd))[0]
    steering = group.streams
    for turn in range(_ROUNDS):
        ratios = {name: tracks[name].held_out(posteriors, _INNER_FOLDS) for name in steering}
        prior = log_prior(shifts, sd)
        if not turn:  # only what shows in the plain average may steer, and not what aligning makes
            shown = {name: infer(TEMPER * own, prior)[1].sum() for name, own in ratios.items()}
            least = min(_LEAST_EVIDENCE, max(shown.values()))
            steering = tuple(name for name in steering if shown[name] >= least)
        posteriors, each = infer(TEMPER * np.sum([ratios[n] for n in steering], axis=0), prior)
        sd = spread_of(posteriors, shifts)
    return Alignment(posteriors, sd, float(each.sum()))
