"""A group's whiteners, templates and prior, as a tool that times trials which it has not seen."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.clock import TEMPER, Group, align, infer, log_prior, shifts_for
from effint.intervals.joint.epochs import Epochs, Singles, Span, Spectra
from effint.intervals.joint.streams import Stream, Whitener
from effint.intervals.joint.templates import Track

_NOISE_COPIES = 6  # of each trial, for p-values and reliability


class Frame(NamedTuple):
    """Where responses are sought, and what they are compared with; in seconds."""

    window: Span
    baseline: Span

    @property
    def shifts(self) -> FloatArray:
        """The shifts that are tried."""
        return shifts_for(self.window)

    @property
    def support(self) -> Span:
        """Where a template may be other than zero."""
        return self.window


class Background(NamedTuple):
    """Each stream's whitener, and the trials that it was learned from, whitened."""

    whiteners: dict[Stream, Whitener]
    tracks: dict[Stream, Track]

    @classmethod
    def learn(cls, epochs: Epochs, streams: Iterable[Stream], frame: Frame) -> "Background":
        """Learn from these trials."""
        background = cls({}, {})
        for name in streams:
            background.whiteners[name], white = Whitener.learn(name, epochs.series(name))
            background.tracks[name] = Track(white, frame.shifts, frame.support)
        return background


class Timed(NamedTuple):
    """What a timer says of some trials."""

    ratios: dict[Stream, Singles]  # (trials, shifts)
    noise: dict[Stream, Singles]  # (copies, trials, shifts): their random part, drawn anew
    energies: dict[Stream, Singles]  # (trials, shifts)
    pooled: Singles  # the weighted sum of the ratios
    posteriors: Singles


@dataclass(frozen=True, eq=False)
class Timer:
    """Gives a trial's likelihood at every shift."""

    frame: Frame
    whiteners: Mapping[Stream, Whitener]
    templates: Mapping[Stream, Spectra]
    sd: float  # of the prior

    @classmethod
    def learn(cls, known: Background, group: Group, frame: Frame) -> tuple["Timer", FloatArray]:
        """Learn a group's templates; also return the shifts of the trials that they came from."""
        found = align(known.tracks, group, frame.shifts)
        templates = {name: known.tracks[name].template(found.posteriors) for name in group.streams}
        whiteners = {name: known.whiteners[name] for name in templates}
        return cls(frame, whiteners, templates, found.sd), found.posteriors @ frame.shifts

    @property
    def prior(self) -> FloatArray:
        """The log prior of each shift."""
        return log_prior(self.frame.shifts, self.sd)

    @property
    def variance(self) -> float:
        """That of the prior."""
        return float(np.exp(self.prior) @ self.frame.shifts**2)

    def __call__(self, epochs: Epochs) -> Timed:
        shifts, support = self.frame.shifts, self.frame.support
        tracks = {n: Track(w(epochs.series(n)), shifts, support) for n, w in self.whiteners.items()}
        energies = {name: tracks[name].energies(own) for name, own in self.templates.items()}
        ratios = {n: tracks[n].matches(own) - energies[n] / 2 for n, own in self.templates.items()}
        pooled = TEMPER * np.sum(list(ratios.values()), axis=0)
        posteriors = infer(pooled, self.prior)[0]
        noise = {
            name: tracks[name].noise(template, posteriors, _NOISE_COPIES)
            for name, template in self.templates.items()
        }
        return Timed(ratios, noise, energies, pooled, posteriors)
