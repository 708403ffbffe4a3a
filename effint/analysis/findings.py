"""What a result shows, in sentences: what responds, where, in which band, when, how reliably."""

from typing import NamedTuple

import numpy as np

from effint.analysis.artefacts import artefacts_of, pattern_of
from effint.analysis.traces import is_wave
from effint.intervals.responses import ALPHA, Response
from effint.recordings.dataset_intervals import DatasetIntervals

TRUSTED = 0.5  # a lower reliability means that most of the trials' differences are noise
_GOOD = 0.7  # the usual demand on a measure of individuals
_STRONG_SHARE = 0.8  # of a pattern's peak; channels above it are named
_MOST_NAMED = 3


class Verdicts(NamedTuple):
    """A result's columns, sorted by what they show."""

    findings: list[int]  # the clearest first
    artefacts: dict[int, str]  # those that respond but are not the brain's, each with the reason
    silent: list[int]


def judge(result: DatasetIntervals) -> Verdicts:
    """Sort the columns. Without a test of each, none is a finding."""
    responding = [column for column, own in enumerate(result.responses) if own.responds]
    responding.sort(key=lambda column: result.responses[column].pvalue)
    reasons = artefacts_of(result)
    return Verdicts(
        [column for column in responding if not reasons[column]],
        {column: reasons[column] for column in responding if reasons[column]},
        [column for column in range(len(result.labels)) if column not in responding],
    )


def p_text(pvalue: float) -> str:
    """A p-value as papers give it."""
    if pvalue < 0.001:
        return "p < 0.001"
    return f"p = {pvalue:.3f}" if pvalue < 0.1 else f"p = {pvalue:.2f}"


def describe_kind(response: Response) -> str:
    """Such as "decrease at 8–12 Hz"."""
    low, high = (f"{edge:.0f}" for edge in response.band)
    if is_wave(response):
        return f"evoked wave below {max(response.band[1], 1):.0f} Hz"
    return f"{response.kind} at {low if low == high else f'{low}–{high}'} Hz"


def describe_finding(result: DatasetIntervals, column: int) -> str:
    """What a column does, where and when; to follow its name."""
    response, kind = result.responses[column], describe_kind(result.responses[column])
    onset, offset = (1000 * np.nanmedian(e[:, column]) for e in (result.onset, result.offset))
    parts = [f"{'an' if kind[0] in 'ei' else 'a'} {kind}"]
    if result.signal_kind != "channel":
        parts.append(f"largest at {_strongest_channels(result, column)}")
    parts.append(f"from {onset:.0f} to {offset:.0f} ms".replace("-", "−"))
    shown, timed = (result.pvalue[:, column] < ALPHA).sum(), np.isfinite(result.onset[:, column])
    return (
        f"{', '.join(parts)} ({p_text(response.pvalue)}). "
        f"It shows in {shown} of {timed.sum()} single trials."
    )


def describe_timing(result: DatasetIntervals, columns: list[int]) -> list[str]:
    """How far single trials can be trusted; responses that move together share a sentence."""
    groups: dict[int, list[int]] = {}
    for column in columns:
        key = result.responses[column].group if len(result.channels) else column
        groups.setdefault(key, []).append(column)
    sentences = []
    for members in groups.values():
        names = listed([result.labels[column] for column in members])
        reliability = result.responses[members[0]].reliability
        spread = 1000 * np.nanstd(result.onset[:, members[0]], ddof=1)
        subject = f"The onset of {names}"
        if members[1:]:
            subject = f"{names} move together and share one timing, which"
        sentence = f"{subject} varies over trials with an SD of {spread:.0f} ms"
        if np.isfinite(reliability):
            sentence += f"; its split-half reliability is {reliability:.2f}, {_trust(reliability)}"
        sentences.append(sentence + ".")
    if fixed := [result.labels[c] for c in columns if not result.responses[c].duration_varies]:
        which = listed(fixed) if len(fixed) < len(columns) else "each response"
        sentences.append(
            f"Onset cannot be told from duration, so {which} has one duration in all trials."
        )
    return sentences


def listed(names: list[str]) -> str:
    """As in "R1, R2 and R3"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _trust(reliability: float) -> str:
    if reliability < TRUSTED:
        return "so single trials are mostly noise and only averages should be used"
    return "so single trials can be used" + " with care" * (reliability < _GOOD)


def _strongest_channels(result: DatasetIntervals, column: int) -> str:
    pattern, channels = pattern_of(result, column)
    signed = pattern / pattern[np.abs(pattern).argmax()]
    strong = [own for own in np.argsort(-signed)[:_MOST_NAMED] if signed[own] >= _STRONG_SHARE]
    labels = result.dataset.channel_labels
    return listed([labels[own] or f"channel {own + 1}" for own in channels[strong]])
