"""Each trial's shift, learned from streams that move together.

This is Woody's filter as expectation–maximisation: average the trials over their likely shifts,
match each to the average, and repeat. A trial is always matched to the average of other trials.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.epochs import Series, Singles, Span
from effint.intervals.joint.plateaus import Plateau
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
_ROUNDS = 6  # the shifts have settled by then; later rounds mostly fit noise
_INNER_FOLDS = 5  # a template from four fifths of the trials is nearly as good as one from all
_STEERING_T = 2.0  # the usual mark of a mean that is above zero


class Frame(NamedTuple):
    """Where responses are sought, and what they are compared with; in seconds."""

    window: Span
    baseline: Span

    @property
    def shifts(self) -> FloatArray:
        """The shifts that are tried."""
        reach = _REACH * (self.window[1] - self.window[0])
        count = int(np.clip(reach / _FINEST_SHIFT, 2, _MOST_SHIFTS))
        return np.linspace(-reach, reach, 2 * count + 1)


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
    plateau: Plateau
    plateau_share: float  # its weight in the bands, whose free templates have the rest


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


def align(tracks: Mapping[Stream, Track], group: Group, frame: Frame) -> Alignment:
    """Find the shift of each trial that a group's streams share."""
    shifts, sd = frame.shifts, _FIRST_SD * frame.shifts[-1]
    prior, count = log_prior(shifts, sd), len(tracks[group.leaders[0]].spectra)
    posteriors = infer(np.zeros((count, 1)), log_prior(shifts, _FIRST_BLUR * sd))[0]
    free = {name: tracks[name].held_out(posteriors, _INNER_FOLDS) for name in group.streams}
    bands: dict[Stream, Series] = {name: tracks[name].series for name in group.streams if name}
    plateau, simple = Plateau.learn(bands, frame.window, shifts)

    def evidence(ratios: Iterable[Singles]) -> FloatArray:
        return infer(TEMPER * sum(ratios, np.zeros(posteriors.shape)), prior)[1]

    # No trial has been moved yet, so this evidence owes nothing to noise that aligns with itself.
    merits = np.array([evidence(own[n] for n in bands).sum() for own in (simple, free)]).clip(1e-3)
    share = float(merits[0] / merits.sum())
    # Only what shows in the plain average steers. A heartbeat would align well, and mean nothing.
    shown = {name: _t_value(evidence([own])) for name, own in free.items()}
    steering = [name for name in free if shown[name] >= min(_STEERING_T, max(shown.values()))]
    fixed = share * sum(simple.values(), np.zeros(posteriors.shape))
    for turn in range(_ROUNDS):
        if turn:
            free = {name: tracks[name].held_out(posteriors, _INNER_FOLDS) for name in steering}
        pooled = sum(((1 - share if name else 1) * free[name] for name in steering), fixed)
        posteriors, each = infer(TEMPER * pooled, log_prior(shifts, sd))
        sd = spread_of(posteriors, shifts)
    return Alignment(posteriors, sd, float(each.sum()), plateau, share)


def _t_value(values: FloatArray) -> float:
    return float(values.mean() / (values.std() + 1e-9) * np.sqrt(len(values)))
