"""What is learned from trials: first which responses there are, then how to time them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.clock import Frame, Group
from effint.intervals.joint.epochs import Epochs
from effint.intervals.joint.screening import Finding, screen
from effint.intervals.joint.sources import Source
from effint.intervals.joint.streams import Stream, calm_weights
from effint.intervals.joint.timers import Background, Timer


def find_responses(epochs: Epochs, known: Background, frame: Frame) -> list[Finding]:
    """Screen the trials, whose streams are those of ``known``."""
    amplitudes = {
        band: whitener.amplitudes(epochs.band(band))
        for band, whitener in known.whiteners.items()
        if band and whitener.amplitudes
    }
    wave = epochs.wave()
    # With few trials and many channels the whitener learns to remove a large wave, so both count.
    plain = replace(wave, values=wave.values * calm_weights(wave)[:, None].astype(np.float32))
    return screen([known.whiteners[None](wave), plain], amplitudes, *frame)


@dataclass(frozen=True, eq=False)
class Plan:
    """Which responses there are, and which of them move together."""

    frame: Frame
    findings: list[Finding]
    groups: list[Group]

    @property
    def streams(self) -> list[Stream]:
        """Those of all groups."""
        return [name for group in self.groups for name in group.streams]

    def group_of(self, finding: Finding) -> int:
        """The number of the group that a finding helps to lead."""
        return [finding.band in group.leaders for group in self.groups].index(True)


class Learned(NamedTuple):
    """A timer for each group and a source for each finding."""

    timers: list[Timer]
    sources: list[Source]
    shifts: FloatArray  # (groups, trials that they were learned from)
    origins: FloatArray  # (groups,): the typical trial's shift, as the timers count it

    @classmethod
    def learn(cls, epochs: Epochs, known: Background, plan: Plan) -> "Learned":
        """Learn from these trials alone."""
        timers, shifts = zip(*(Timer.learn(known, g, plan.frame) for g in plan.groups), strict=True)
        origins = np.mean(shifts, axis=1)
        centred = np.array(shifts) - origins[:, None]
        aligned = [epochs.aligned(own) for own in centred]
        sources = [Source.learn(aligned[plan.group_of(f)], f, plan.frame) for f in plan.findings]
        return cls(list(timers), sources, centred, origins)

    def like(self, whole: "Learned", shifts: FloatArray) -> "Learned":
        """Take on the zero of time and the sources' units of what was learned from all trials.

        ``shifts`` are those that ``whole`` gave the trials from which this was learned.
        """
        sources = []
        for own, other in zip(self.sources, whole.sources, strict=True):
            gain = float(own.filter @ other.pattern)
            # A filter that misses the pattern, as in noise, must not be blown up to meet it.
            least = 0.5 * np.linalg.norm(other.pattern) / np.linalg.norm(own.pattern)
            sources.append(own.scaled(np.copysign(1 / max(abs(gain), least), gain)))
        return self._replace(sources=sources, origins=self.origins - shifts.mean(axis=1))


def in_signal_units(learned: Learned, plan: Plan, expand: FloatArray) -> Learned:
    """Scale each source to the signal in which it is largest, and keep its edges in the window."""
    sources, (start, end) = [], plan.frame.window
    for source, finding in zip(learned.sources, plan.findings, strict=True):
        pattern = expand @ source.pattern
        early = np.quantile(learned.shifts[plan.group_of(finding)], 0.02)
        onset, offset = source.edges
        # Onsets that were cut off at the window's start would all be the same.
        onset = min(max(onset, start - early), (onset + offset) / 2)
        source = replace(source, edges=(onset, min(offset, end)), peak=max(source.peak, onset))
        sources.append(source.scaled(float(pattern[np.argmax(np.abs(pattern))])))
    return learned._replace(sources=sources)
