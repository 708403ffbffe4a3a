"""From MNE's annotations and epochs to EEGLAB's events."""

from __future__ import annotations

from typing import Any

import mne
import numpy as np

from matlab_bridge.dataset.events import event_fields
from matlab_bridge.dataset.structure import Dataset
from matlab_bridge.interop.mne_triggers import Event
from matlab_bridge.matfile.values import struct_array

BREAKS = ("boundary", "BAD boundary", "EDGE boundary", "New Segment/")
_PAUSE = "BAD_ACQ_SKIP"  # MNE fills it with zeros
_TIME_STEP = 1e-4  # s; EDF writers often keep four decimals
_SINGLE_STEP = float(np.finfo(np.float32).eps)  # FIF keeps times in single precision


def boundary(sample: float, gap: float = np.nan) -> Event:
    """The event of a break before a sample (from 0), at which ``gap`` samples are missing."""
    return {"type": "boundary", "latency": float(np.ceil(sample)) + 0.5, "duration": gap}


def in_samples(seconds: float, sfreq: float) -> float:
    """Convert a time. One that storage has moved off a whole sample goes back onto it."""
    samples = seconds * sfreq
    slack = min(max(_TIME_STEP * sfreq, _SINGLE_STEP * abs(samples), 0.01), 0.4)
    return float(round(samples) if abs(samples - round(samples)) <= slack else samples)


def marker_fields(kind: str, description: str) -> Event:
    """A BrainVision marker's ``type`` and ``code``, as EEGLAB's importer names them."""
    if kind.lower() == "bad interval":
        return {"type": f"BAD_{description or 'interval'}", "code": kind}
    return {"type": description or kind, "code": kind}


def annotation_events(raw: mne.io.BaseRaw) -> list[Event]:
    """Return the events of a continuous recording's annotations, with a boundary at each break."""
    sfreq, notes = raw.info["sfreq"], raw.annotations
    markers = type(raw).__name__ == "RawBrainVision"
    events: list[Event] = []
    for onset, duration, text, channels, extras in zip(
        notes.onset, notes.duration, map(str, notes.description), notes.ch_names, notes.extras,
        strict=True,
    ):  # fmt: skip
        sample = in_samples(onset, sfreq) - raw.first_samp
        length = in_samples(duration, sfreq)
        if text in BREAKS or text.startswith("New Segment/"):
            events.append(boundary(sample))
            continue
        if text == _PAUSE:
            sample = float(np.ceil(sample))
            events += [boundary(sample), boundary(sample + length)]
        event = event_fields(extras) | {"type": text, "latency": sample + 1, "duration": length}
        if "/" in text and (markers or text.lower().startswith("bad interval/")):
            event |= marker_fields(*text.split("/", 1))
        events.append(event | ({"channels": " ".join(channels)} if channels else {}))
    return events


def epoch_events(epochs: mne.BaseEpochs) -> list[Event]:
    """Return every epoch's events. ``urevent`` is each one's latency in the recording."""
    sfreq, pnts = epochs.info["sfreq"], len(epochs.times)
    names = {code: name for name, code in epochs.event_id.items()}
    # The rate before decimation. MNE has no public way, and reads it from a file as an array.
    clock = np.asarray(getattr(epochs, "_raw_sfreq", sfreq), float).item()
    rows = metadata_rows(epochs)
    annotated = epochs.get_annotations_per_epoch(with_extras=True)
    events = []
    for trial, (sample, _, code) in enumerate(epochs.events):
        name, others = names[code], list(annotated[trial])
        twin = [n for n in others if n[2] == name and abs(n[0]) * sfreq < 1][:1]
        duration, extras = (twin[0][1], twin[0][3]) if twin else (0.0, {})
        locking = (0.0, duration, name, {**extras, **(rows[trial] if rows else {})})
        for onset, duration, text, extras in [locking, *(n for n in others if n not in twin)]:
            within = in_samples(onset - epochs.tmin, sfreq)
            if within < 0 < within + duration * sfreq and str(text).lower().startswith("bad"):
                onset, within, duration = epochs.tmin, 0.0, duration + within / sfreq
            if -0.5 <= within < pnts - 0.5:
                event = {"type": "boundary" if text in BREAKS else str(text)}
                numbers = {
                    "latency": trial * pnts + within + 1,
                    "duration": in_samples(duration, sfreq),
                    "epoch": trial + 1,
                    "urevent": round((sample / clock + onset) * sfreq + 1, 3),
                }
                events.append(event_fields(extras) | event | numbers)
    return events


def metadata_rows(epochs: mne.BaseEpochs) -> list[dict[str, Any]]:
    """Each epoch's metadata, with None for what is missing; empty if there is none."""
    if (table := epochs.metadata) is None:
        return []
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def store_imported_events(dataset: Dataset, events: list[Event]) -> int:
    """Make the tables of events and urevents, and return how many lay outside the samples."""
    end = dataset.pnts * dataset.trials + 1  # EEGLAB allows an event just after the last sample
    breaks = {e["latency"]: e for e in reversed(events) if e["type"] == "boundary"}
    others = [event for event in events if event["type"] != "boundary"]
    inside = [event for event in others if 0.5 <= event["latency"] <= end]
    outside = len(others) - len(inside)
    inside += [event for latency, event in breaks.items() if 1 <= latency <= end - 1]
    events = sorted(inside, key=lambda event: event["latency"])
    # Overlapping epochs share an urevent. In continuous data each event has its own.
    keys = [
        (event.get("urevent", event["latency"]), event["type"], 0 if dataset.is_epoched else index)
        for index, event in enumerate(events)
    ]
    originals = dict(sorted(dict(zip(keys, events, strict=True)).items()))
    numbers = {key: number for number, key in enumerate(originals, 1)}
    if originals:
        rows = (
            {name: value for name, value in event.items() if name not in ("epoch", "urevent")}
            | {"latency": key[0]}
            for key, event in originals.items()
        )
        dataset.fields["urevent"] = struct_array(rows, ("type", "latency"))
    first = dict.fromkeys(("type", "latency", "duration"))
    dataset.add_events(
        first | event | {"urevent": numbers[key]} for key, event in zip(keys, events, strict=True)
    )
    return outside
