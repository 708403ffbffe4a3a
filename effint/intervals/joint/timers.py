"""A group's whiteners, templates and prior, as a tool that times trials which it has not seen."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.clock import TEMPER, Frame, Group, align, infer, log_prior
from effint.intervals.joint.epochs import Epochs, Singles, Spectra
from effint.intervals.joint.plateaus import Plateau
from effint.intervals.joint.streams import Stream, Whitener
from effint.intervals.joint.templates import Track

_NOISE_COPIES = 6  # of each trial, for p-values
_SPLITS = 4  # of each trial into halves, for reliability


class Background(NamedTuple):
    """Each stream's whitener, and the trials that it was learned from, whitened."""

    whiteners: dict[Stream, Whitener]
    tracks: dict[Stream, Track]

    @classmethod
    def learn(cls, epochs: Epochs, streams: Iterable[Stream], frame: Frame) -> "Background":
        """Learn from these trials."""
        background = cls({}, {})
        for name in streams:
            background.whiteners[name], white = Whitener.learn(name, epochs)
            background.tracks[name] = Track(white, frame.shifts, frame.window)
        return background


class Timed(NamedTuple):
    """What a timer says of some trials."""

    ratios: dict[Stream, Singles]  # (trials, shifts)
    noise: dict[Stream, Singles]  # (copies, trials, shifts): their random part, drawn anew
    energies: dict[Stream, Singles]  # (trials, shifts)
    pooled: Singles  # the weighted sum of the ratios
    posteriors: Singles
    halves: Singles  # (2, splits, trials, shifts): the same sum from each half of the data


@dataclass(frozen=True, eq=False)
class Timer:
    """Gives a trial's likelihood at every shift."""

    frame: Frame
    whiteners: Mapping[Stream, Whitener]
    templates: Mapping[Stream, Spectra]
    sd: float  # of the prior
    plateau: Plateau
    plateau_share: float

    @classmethod
    def learn(cls, known: Background, group: Group, frame: Frame) -> tuple["Timer", FloatArray]:
        """Learn a group's templates; also return the shifts of the trials that they came from."""
        found = align(known.tracks, group, frame)
        templates = {name: known.tracks[name].template(found.posteriors) for name in group.streams}
        whiteners = {name: known.whiteners[name] for name in templates}
        timer = cls(frame, whiteners, templates, found.sd, found.plateau, found.plateau_share)
        return timer, found.posteriors @ frame.shifts

    @property
    def prior(self) -> FloatArray:
        """The log prior of each shift."""
        return log_prior(self.frame.shifts, self.sd)

    def __call__(self, epochs: Epochs) -> Timed:
        tracks = self._tracks(epochs)
        energies = {name: self.energies(name, track) for name, track in tracks.items()}
        ratios = {
            name: self.matches(name, own) - energies[name] / 2 for name, own in tracks.items()
        }
        pooled = TEMPER * np.sum(list(ratios.values()), axis=0)
        posteriors = infer(pooled, self.prior)[0]
        noise, half = {}, np.zeros((_SPLITS, *pooled.shape), np.float32)
        for name, track in tracks.items():
            copies = track.noise(self.templates[name], posteriors, _NOISE_COPIES)
            noise[name] = np.array([self.matches(name, copy) for copy in copies])
            matches = np.array([self.matches(name, copy) for copy in track.halves(_SPLITS)])
            half += TEMPER * (matches - energies[name] / 4)
        return Timed(ratios, noise, energies, pooled, posteriors, np.array([half, pooled - half]))

    def posteriors(self, epochs: Epochs) -> Singles:
        """Those of a call, without all else."""
        tracks = self._tracks(epochs).items()
        ratios = [self.matches(*own) - self.energies(*own) / 2 for own in tracks]
        return infer(TEMPER * np.sum(ratios, axis=0), self.prior)[0]

    def matches(self, name: Stream, track: Track) -> Singles:
        """The part of a stream's log ratios that depends on the data: (trials, shifts)."""
        free = track.matches(self.templates[name])
        return self._mixed(free, self.plateau.matches(name, track.series)) if name else free

    def energies(self, name: Stream, track: Track) -> Singles:
        """Twice the part that does not."""
        free = track.energies(self.templates[name])
        return self._mixed(free, self.plateau.energies(name, track.series)) if name else free

    def _tracks(self, epochs: Epochs) -> dict[Stream, Track]:
        return {
            name: Track(whitener(epochs.series(name)), self.frame.shifts, self.frame.window)
            for name, whitener in self.whiteners.items()
        }

    def _mixed(self, free: Singles, simple: Singles) -> Singles:
        return (free + self.plateau_share * (simple - free)).astype(np.float32)
