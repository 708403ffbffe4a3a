"""Which responses move together in time, and so share one shift in each trial."""

from collections.abc import Mapping, Sequence

import numpy as np

from effint._support.numbers import FloatArray
from effint.intervals.joint.clock import Alignment, Frame, Group, align, support_from
from effint.intervals.joint.screening import Finding
from effint.intervals.joint.streams import Stream
from effint.intervals.joint.templates import Track

# Responses are timed apart only if that explains the trials clearly better than one shift does:
# by this log ratio, plus this share of the weaker one's own evidence.
_CLEAR_GAIN, _CLEAR_SHARE = 5.0, 0.25
# Or if they should correlate by more than this, and reach less than this share of it.
_WELL_TIMED, _UNLIKE = 0.8, 0.3


def group_streams(
    findings: Sequence[Finding], tracks: Mapping[Stream, Track], frame: Frame
) -> list[Group]:
    """Put every stream in one group, each of which is led by the streams of some findings."""
    units = _units(findings)
    if len(units) == 1:
        return [Group(units[0], tuple(name for name in tracks if name not in units[0]))]
    groups = [(units[0], align(tracks, Group(units[0]), frame))]
    for unit in units[1:]:
        alone = align(tracks, Group(unit), frame)
        for index, (leaders, own) in enumerate(groups):
            if _plainly_apart(own, alone, frame.shifts):
                continue
            pooled = align(tracks, Group(leaders + unit), frame)
            clear = _CLEAR_GAIN + _CLEAR_SHARE * max(min(own.evidence, alone.evidence), 0)
            if own.evidence + alone.evidence < pooled.evidence + clear:
                groups[index] = leaders + unit, pooled
                break
        else:
            groups.append((unit, alone))
    followers: list[list[Stream]] = [[] for _ in groups]
    for name, track in tracks.items():
        if not any(name in unit for unit in units):
            evidence = [support_from(track, own.posteriors)[1] for _, own in groups]
            followers[evidence.index(max(evidence))].append(name)
    return [Group(own[0], tuple(rest)) for own, rest in zip(groups, followers, strict=True)]


def _plainly_apart(one: Alignment, other: Alignment, shifts: FloatArray) -> bool:
    """Whether both are timed well, and yet unlike each other.

    Pooling them may still gain evidence, as when the waves' template locks on a rhythm's phase.
    """
    means = [own.posteriors @ shifts for own in (one, other)]
    totals = [np.mean(own.posteriors @ shifts**2) for own in (one, other)]
    expected = np.sqrt(np.prod(np.var(means, axis=1) / totals))  # their correlation if they are one
    return bool(expected > _WELL_TIMED and np.corrcoef(means)[0, 1] < _UNLIKE * expected)


def _units(findings: Sequence[Finding]) -> list[tuple[Stream, ...]]:
    """The findings' streams. Two that share a band cannot be told apart, and make one unit."""
    units: list[tuple[Stream, ...]] = []
    for finding in findings:
        touched = [unit for unit in units if set(unit) & set(finding.streams)]
        place = units.index(touched[0]) if touched else len(units)
        units = [unit for unit in units if unit not in touched]
        units.insert(place, tuple(dict.fromkeys(sum(touched, ()) + finding.streams)))
    return units
