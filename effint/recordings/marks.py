"""What a user has marked as bad, in EEGLAB, ERPLAB, MNE, BrainVision or BIDS."""

import re
from collections.abc import Collection

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import BoolArray, IntArray, round_half_away
from matlab_bridge import Dataset
from matlab_bridge.matfile.values import as_number, as_text, is_numeric, records_of

# EEG.reject has one row of marks for each of EEGLAB's tests, on channels and on components.
_EPOCH_TESTS = ("manual", "thresh", "const", "jp", "kurt", "freq", "global")
_EPOCH_MARKS = tuple(prefix + test for prefix in ("rej", "icarej") for test in _EPOCH_TESTS)
_FIRST_RELEASE_BADS = "mne_bads"  # in EEG.etc, where that release kept MNE's bad channels
_ARTIFACT_BITS = 0xFF  # of ERPLAB's flag; its upper byte is the user's own
_ERPLAB_FIELDS = {"bini", "bepoch", "binlabel"}  # elsewhere, a field "flag" may mean anything
# Without a duration, "bad_word" is more likely a stimulus. A boundary ends a window anyway.
_BAD_INSTANT = re.compile(r"BAD(?![A-Za-z]| boundary)|Bad Interval")
_ARTIFACT = re.compile(r"art[ie]fa[ck]t|артефакт", re.IGNORECASE)


def bad_channels(dataset: Dataset) -> dict[int, str]:
    """The channels that are marked as bad, from 0, each with the reason."""
    reasons, channels = {}, records_of(dataset.fields.get("chanlocs"))[: dataset.nbchan]
    for index, channel in enumerate(channels):
        if as_text(channel.get("status")).strip().lower() == "bad":
            why = as_text(channel.get("status_description")).strip()
            reasons[index] = "marked as bad" + f": {why}" * (why not in ("", "n/a"))
    if not any("status" in channel for channel in channels):
        listed = as_list(dataset.get_etc(_FIRST_RELEASE_BADS))
        reasons = {i: "marked as bad" for i, n in enumerate(dataset.channel_labels) if n in listed}
    return reasons


def rejected_components(dataset: Dataset) -> dict[int, str]:
    """The components that are marked for rejection, from 0, each with the reason."""
    marked = _marks(dataset, "gcompreject", len(dataset.icaweights) if dataset.has_ica else 0)
    return dict.fromkeys(np.flatnonzero(marked).tolist(), "marked for rejection")


def rejected_epochs(dataset: Dataset) -> dict[int, str]:
    """The epochs that are marked for rejection, from 0, each with the reason."""
    reasons: dict[int, str] = {}
    if dataset.is_epoched:
        for name in _EPOCH_MARKS:
            for epoch in np.flatnonzero(_marks(dataset, name, dataset.trials)).tolist():
                reasons.setdefault(epoch, f"marked for rejection in EEG.reject.{name}")
        for epoch in _flagged_by_erplab(dataset):
            reasons.setdefault(epoch, "flagged as an artifact by ERPLAB")
    return reasons


def is_bad_type(kind: str) -> bool:
    """Whether events of this type mark bad data, as in MNE and BrainVision."""
    return kind.lower().startswith("bad")


def artifact_types(dataset: Dataset) -> list[str]:
    """The types that sound like marks, but could as well name a kind of stimulus."""
    kinds = dict.fromkeys(dataset.event_types)
    return [kind for kind in kinds if _ARTIFACT.search(kind) and not is_bad_type(kind.strip())]


def bad_stretches(
    dataset: Dataset, trial_types: Collection[str] = ()
) -> tuple[IntArray, IntArray, list[str]]:
    """The first sample, the stop and the name of each stretch that is marked as bad.

    These are events whose type starts with "bad" and that have a duration, or with MNE's "BAD"
    and perhaps none. A type that makes trials is a condition, whatever its name.
    """
    firsts, stops, names, holders = [], [], [], []
    for index, event in enumerate(records_of(dataset.fields.get("event"))):
        kind = as_text(event.get("type"))
        # EEGLAB's BrainVision importer has the marker's class in "code", and its text in "type".
        if as_text(event.get("code")).lower() == "bad interval":
            name = "Bad Interval"
        elif not is_bad_type(name := kind.strip()) or kind in trial_types:
            continue
        latency, duration = as_number(event.get("latency")), as_number(event.get("duration"))
        if np.isfinite(latency) and (duration > 0 or _BAD_INSTANT.match(name)):
            firsts.append(latency - 1)
            stops.append(latency - 1 + np.fmax(duration, 1))
            names.append(name)
            holders.append(index)
    start = (dataset.event_epochs[holders] - 1) * dataset.pnts if holders else 0
    first, stop = (
        round_half_away(np.clip(np.array(edges, dtype=float), start, start + dataset.pnts))
        for edges in (firsts, stops)
    )
    return first.astype(np.int64), stop.astype(np.int64), names


def marked_samples(dataset: Dataset) -> BoolArray:
    """Tell for each sample, end to end, whether it lies in a bad stretch or a rejected epoch."""
    marked = np.zeros(dataset.pnts * dataset.trials, dtype=bool)
    marked.reshape(dataset.trials, -1)[list(rejected_epochs(dataset))] = True
    for first, stop, _ in zip(*bad_stretches(dataset), strict=True):
        marked[first:stop] = True
    return marked


def _marks(dataset: Dataset, name: str, count: int) -> BoolArray:
    """A row of EEG.reject. One of another length is left over from other epochs or components."""
    for reject in records_of(dataset.fields.get("reject"))[:1]:
        if is_numeric(reject.get(name)) and np.size(reject[name]) == count:
            return np.nan_to_num(np.ravel(reject[name]).astype(float)) != 0
    return np.zeros(count, dtype=bool)


def _flagged_by_erplab(dataset: Dataset) -> list[int]:
    """Only the event at an epoch's zero counts: the others carry the flags of their own epochs."""
    events = records_of(dataset.fields.get("event"))
    if not (events and (_ERPLAB_FIELDS & set(events[0]) or "EVENTLIST" in dataset.fields)):
        return []
    table, flagged = records_of(dataset.fields.get("epoch")), []
    for epoch, event in enumerate(dataset.locking_events.tolist()):
        flags = [events[event].get("flag")] if event >= 0 else []
        if len(table) == dataset.trials:
            listed = zip(
                *(as_list(table[epoch].get(n)) for n in ("event", "eventflag")), strict=False
            )
            flags += [flag for number, flag in listed if as_number(number) == event + 1]
        if any(0 < flag < np.inf and int(flag) & _ARTIFACT_BITS for flag in map(as_number, flags)):
            flagged.append(epoch)
    return flagged
