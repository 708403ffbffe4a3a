"""Tell whether a stored result still describes its dataset, which EEGLAB may have changed since."""

from typing import Any

import numpy as np

from effint._support.checks import as_list
from effint._support.numbers import FloatArray, IntArray
from effint.recordings.events import NO_EVENT
from effint.recordings.signals import Signals
from matlab_bridge import Dataset, MatlabFileError

_PROBES = 256
_SAME_DIRECTION = 1e-5  # EEGLAB rescales the weights, and may save them in single precision


def fingerprint(dataset: Dataset, signals: Signals, events: IntArray) -> dict[str, Any]:
    """What `why_stale` and `relocate_events` need to know of the dataset as it is now."""
    latencies = np.append(dataset.event_latencies, np.nan)  # NO_EVENT picks the last
    return {
        "size": np.array([dataset.nbchan, dataset.pnts, dataset.trials]),
        "srate": dataset.srate,
        "event_latency": latencies[events],
        "channels": signals.channels + 1,
        "unmixing": signals.unmixing,
        "probes": _probes(dataset, signals.channels),
    }


def why_stale(dataset: Dataset, stored: dict[str, Any], components: IntArray | None) -> str | None:
    """Name the change to the samples or the ICA, if there is one."""
    nbchan, pnts, trials = np.ravel(stored["size"]).astype(int)
    if trials != dataset.trials:
        return f"it was made from {trials} epochs, and the dataset now has {dataset.trials}"
    if (nbchan, pnts, stored["srate"]) != (dataset.nbchan, dataset.pnts, dataset.srate):
        return (
            f"it was made from {nbchan} channels x {pnts} samples at {stored['srate']:g} Hz, and "
            f"the dataset now has {dataset.nbchan} x {dataset.pnts} at {dataset.srate:g} Hz"
        )
    channels = np.ravel(stored["channels"]).astype(np.int64) - 1
    if components is not None and not _same_ica(dataset, stored["unmixing"], components, channels):
        return "the ICA was redone, or components were removed"
    if dataset.has_samples:
        old, new = np.ravel(stored["probes"]), _probes(dataset, channels)
        scale = np.abs(old[np.isfinite(old)]).max(initial=0)
        if not np.allclose(new, old, rtol=0, atol=1e-6 * scale, equal_nan=True):
            return "the samples have changed, as they do by filtering or reordering trials"
    return None


def relocate_events(
    dataset: Dataset, events: IntArray, types: Any, stored: dict[str, Any]
) -> IntArray | None:
    """Find the trials' events again after others came or went. None if one is gone or has moved."""
    present: dict[tuple[str, float], list[int]] = {}
    for index, pair in enumerate(zip(dataset.event_types, dataset.event_latencies, strict=True)):
        present.setdefault(_key(*pair), []).append(index)
    found = events.copy()
    for trial, pair in enumerate(
        zip(as_list(types), np.ravel(stored["event_latency"]), strict=True)
    ):
        if events[trial] != NO_EVENT:
            if not (matches := present.get(_key(*pair))):
                return None
            found[trial] = events[trial] if events[trial] in matches else matches[0]
            matches.remove(found[trial])
    return found


def _key(kind: str, latency: float) -> tuple[str, float]:
    return kind, float(np.round(np.nan_to_num(latency, nan=-1.0), 4))


def _probes(dataset: Dataset, channels: IntArray) -> FloatArray:
    """Samples from all over the data, and from every epoch."""
    count = max(_PROBES, dataset.trials + 1)
    places = np.linspace(0, dataset.pnts * dataset.trials - 1, count).astype(np.int64)
    return dataset.samples[np.resize(channels, count), places].astype(np.float64)


def _same_ica(dataset: Dataset, old: Any, components: IntArray, channels: IntArray) -> bool:
    try:
        unmixing, _, used = dataset.ica()
    except MatlabFileError:
        return False
    if components.max() >= len(unmixing) or not np.array_equal(used, channels):
        return False
    one, two = np.reshape(old, (len(components), -1)), unmixing[components]
    lengths = np.linalg.norm(one, axis=1) * np.linalg.norm(two, axis=1)
    return bool((np.abs(np.sum(one * two, axis=1)) >= (1 - _SAME_DIRECTION) * lengths).all())
