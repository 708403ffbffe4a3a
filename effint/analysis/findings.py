"""What a result shows, in sentences: what responds, where, in which band, when, how reliably."""

from typing import NamedTuple

import numpy as np

from effint.analysis.traces import is_wave
from effint.intervals.registry import get_method
from effint.intervals.responses import ALPHA, Response
from effint.intervals.summary import band_text
from effint.recordings.artefacts import Artefact, artefacts_of, pattern_of
from effint.recordings.dataset_intervals import DatasetIntervals, count_pooled

TRUSTED = 0.5  # a lower reliability means that most of the trials' differences are noise
_GOOD = 0.7  # the usual demand on a measure of individuals
_STRONG_SHARE = 0.8  # of a pattern's peak; channels above it are named
_MOST_NAMED = 3
_UNKNOWN = "The reliability of single trials' timing is unknown"
_UNTESTED = (
    "This method has no test, so there are no findings: it reports an interval in every trial, "
    "whether or not anything happened, and on planted responses it does little better than chance. "
    "Compare the quality criteria with their chance levels, and try the joint method."
)
_UNTESTABLE = "Nothing could be tested: there are too few trials, or too little baseline."
_STORED_UNTESTED = "This result was stored without a test of each signal. Run effint again for it."


class Verdicts(NamedTuple):
    """A result's columns, sorted by what they show."""

    findings: list[int]  # the clearest first
    artefacts: dict[int, Artefact]  # those that respond but are not the brain's
    silent: list[int]


def judge(result: DatasetIntervals) -> Verdicts:
    """Sort the columns. Without a test of each, none is a finding."""
    responding = [column for column, own in enumerate(result.responses) if own.responds]
    responding.sort(key=lambda column: result.responses[column].pvalue)
    reasons = artefacts_of(result)
    return Verdicts(
        [column for column in responding if not reasons[column]],
        {column: reason for column in responding if (reason := reasons[column])},
        [column for column in range(len(result.labels)) if column not in responding],
    )


def has_verdicts(result: DatasetIntervals) -> bool:
    """Whether any column was tested, so that the lack of a finding says something."""
    return any(np.isfinite(response.pvalue) for response in result.responses)


def describe_outcome(result: DatasetIntervals, verdicts: Verdicts) -> str:
    """How much was found, and in what."""
    if not get_method(result.method).is_tested:
        return _UNTESTED
    if not has_verdicts(result):
        return _UNTESTABLE if result.responses else _STORED_UNTESTED
    count, trials = len(verdicts.findings), np.isfinite(result.onset).any(axis=1).sum()
    signals = counted(len(result.labels), result.signal_kind)
    what = f"{count or 'none'} of {signals} {'respond' if count > 1 else 'responds'}"
    if pooled := count_pooled(result):
        responses = counted(count, "response") if count else "no response"
        what = f"{pooled} channels together show {responses}"
        what = what if pooled > 1 else f"the one channel shows {responses}"
        if gone := sum(item.kind == "component" for item in result.left_out):
            what = f"without {gone} of the components, {what}"
    apart = ", apart from probable artefacts" * bool(verdicts.artefacts)
    return (
        f"In {counted(trials, 'trial')}, {what}{apart} "
        f"(p < {ALPHA}, corrected for all that was searched)."
    )


def describe_artefacts(result: DatasetIntervals, verdicts: Verdicts) -> str:
    """What responds and is no finding; empty if there is nothing of the kind."""
    clauses = [f"{result.labels[c]}, as {own.reason}" for c, own in verdicts.artefacts.items()]
    text = f"Probably not from the brain, so not counted: {'; '.join(clauses)}." * bool(clauses)
    groups = {result.responses[column].group for column in verdicts.artefacts}
    tied = [result.labels[c] for c in verdicts.findings if result.responses[c].group in groups]
    if tied and len(result.channels):
        text += (
            f" The timing of {listed(tied)} is shared with such an artefact, and may be the "
            "artefact's. Remove it first, for instance with --components brain."
        )
    return text


def p_text(pvalue: float) -> str:
    """A p-value as papers give it."""
    if pvalue < 0.001:
        return "p < 0.001"
    return f"p = {pvalue:.3f}" if pvalue < 0.1 else f"p = {pvalue:.2f}"


def describe_kind(response: Response) -> str:
    """Such as "decrease at 8–12 Hz"."""
    if is_wave(response):
        return f"evoked wave below {max(response.band[1], 1):.0f} Hz"
    return f"power {response.kind} at {band_text(*response.band)} Hz"


def describe_finding(result: DatasetIntervals, column: int) -> str:
    """What a column does, where and when; to follow its name."""
    response, kind = result.responses[column], describe_kind(result.responses[column])
    onset, offset = (1000 * np.nanmedian(e[:, column]) for e in (result.onset, result.offset))
    parts = [f"{'an' if is_wave(response) else 'a'} {kind}"]
    if result.signal_kind != "channel":
        parts.append(f"largest at {_strongest_channels(result, column)}")
    parts.append(f"from {round(onset)} to {round(offset)} ms".replace("-", "−"))
    shown, timed = (result.pvalue[:, column] < ALPHA).sum(), np.isfinite(result.onset[:, column])
    return (
        f"{', '.join(parts)} ({p_text(response.pvalue)}). "
        f"Single trials with p < {ALPHA}: {shown} of {timed.sum()}."
    )


def describe_timing(result: DatasetIntervals, columns: list[int]) -> list[str]:
    """How far single trials can be trusted; responses that move together share a clause."""
    groups: dict[int, list[int]] = {}
    for column in columns:
        key = result.responses[column].group if len(result.channels) else column
        groups.setdefault(key, []).append(column)
    sentences, by_trust = [], dict[str, list[int]]()
    for members in groups.values():
        if members[1:]:
            names = listed([result.labels[column] for column in members])
            sentences.append(f"{names} move together and share one timing.")
        by_trust.setdefault(_trust(result.responses[members[0]].reliability), []).extend(members)
    for trust, members in by_trust.items():
        names = listed([result.labels[column] for column in members])
        names = "all of these" if len(members) == len(columns) > 1 else names
        spreads = _range([1000 * np.nanstd(result.onset[:, column]) for column in members], ".0f")
        reliabilities = _range([result.responses[column].reliability for column in members], ".2f")
        known = f"split-half reliability {reliabilities}; " * (trust != _UNKNOWN)
        sentences.append(f"{trust} for {names} ({known}SD of the onset {spreads} ms).")
    if fixed := [result.labels[c] for c in columns if not result.responses[c].duration_varies]:
        which = listed(fixed) if len(fixed) < len(columns) else "each response"
        sentences.append(
            f"Onset cannot be told from duration, so {which} has one duration in all trials."
        )
    return sentences


def counted(count: int, noun: str) -> str:
    """As in "1 trial" and "2 trials"."""
    return f"{count} {noun}{'s' * int(count != 1)}"


def listed(names: list[str]) -> str:
    """As in "R1, R2 and R3"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _range(values: list[float], form: str) -> str:
    return " to ".join(dict.fromkeys(format(end, form) for end in (min(values), max(values))))


def _trust(reliability: float) -> str:
    if np.isnan(reliability):
        return _UNKNOWN
    if reliability < TRUSTED:
        return "Differences in timing between trials are mostly noise"
    return f"Single trials are timed {'reliably' if reliability >= _GOOD else 'only roughly'}"


def _strongest_channels(result: DatasetIntervals, column: int) -> str:
    pattern, channels = pattern_of(result, column)
    sizes = np.abs(pattern) / np.abs(pattern).max()
    strong = [own for own in np.argsort(-sizes)[:_MOST_NAMED] if sizes[own] >= _STRONG_SHARE]
    labels = result.dataset.channel_labels
    return listed([labels[own] or f"channel {own + 1}" for own in channels[strong]])
