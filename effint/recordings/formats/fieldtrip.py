"""FieldTrip's raw structure in a MAT file, continuous or in trials."""

from pathlib import Path
from typing import Any

import numpy as np

from effint.recordings.formats import arrays
from effint.recordings.formats.common import Format, Opened, RecordingError
from matlab_bridge import MatlabFileError
from matlab_bridge.interop.mne_events import boundary
from matlab_bridge.interop.mne_triggers import Event
from matlab_bridge.matfile import read_mat
from matlab_bridge.matfile.values import as_number, as_text, is_empty, records_of


def _structures(path: Path) -> dict[str, dict[str, Any]]:
    return {
        name: record
        for name, raw in read_mat(path).items()
        for record in records_of(raw)[:1]
        if {"label", "trial", "time"} <= set(record)
    }


def is_fieldtrip(path: Path, start: bytes) -> bool:
    """Whether a MAT file holds such a structure."""
    try:
        return bool(_structures(path))
    except MatlabFileError:
        return False


def read_fieldtrip(path: Path, scratch: Path) -> Opened:
    """Read trials of one span as epochs. Others are joined, with an event at each time zero."""
    found = _structures(path)
    if len(found) > 1:
        raise RecordingError(f"it holds several recordings ({', '.join(found)}); save one alone.")
    (record,) = found.values()
    if np.asarray(record["trial"]).dtype != object:
        raise RecordingError("it is time-locked data; save the raw structure with its trials.")
    labels = [as_text(label) for label in record["label"].flat]
    trials = [np.asarray(trial, float).reshape(len(labels), -1) for trial in record["trial"].flat]
    times = [np.ravel(time) for time in record["time"].flat]
    rate = float(f"{(len(times[0]) - 1) / np.ptp(times[0]):.9g}")  # fsample may be stale
    header = [*records_of(record.get("hdr")), {}][0]
    known = (map(as_text, np.ravel(header.get(name, ()))) for name in ("label", "chanunit"))
    unit_of = {label: unit for label, unit in zip(*known, strict=False) if unit != "unknown"}
    units = [unit_of.get(label, "") for label in labels]
    codes = record.get("trialinfo", ())
    numeric = isinstance(codes, np.ndarray | float) and np.asarray(codes).dtype.kind in "fiu"
    columns = np.reshape(codes, (len(trials), -1)) if numeric and np.size(codes) else None
    rows = [[] for _ in trials] if columns is None else columns.tolist()
    types = [f"{row[0]:.10g}" if row else "trial" for row in rows]
    fields = [{f"trialinfo{n}": value for n, value in enumerate(row[1:], 2)} for row in rows]
    if len(trials) > 1 and len({(len(time), round(time[0] * rate)) for time in times}) == 1:
        opened = arrays.epoched(np.array(trials), rate, times[0][0], labels, units, types)
        if fields[0]:
            import pandas as pd

            opened.recording.metadata = pd.DataFrame(fields)
        return opened
    events, first = _events(record) if len(trials) == 1 else [], 0
    for time, kind, extras in zip(times, types, fields, strict=True):
        events.append(boundary(first))
        if time[0] <= 0 <= time[-1] and (len(trials) > 1 or time[0] < 0):
            events.append({"type": kind, "latency": first - round(time[0] * rate) + 1.0} | extras)
        first += len(time)
    return arrays.continuous(np.hstack(trials), rate, labels, units, events)


def _events(record: dict[str, Any]) -> list[Event]:
    """The events of continuous data. They count the samples of the file that it was read from."""
    if is_empty(span := record.get("sampleinfo", "")):  # gone after resampling, so they are stale
        return []
    settings = [*records_of(record.get("cfg")), {}][0]
    return [
        {
            "type": as_text(event.get("value")) or as_text(event.get("type")),
            "latency": as_number(event.get("sample")) - float(np.ravel(span)[0]) + 1,
            "code": as_text(event.get("type")),
        }
        for event in records_of(settings.get("event"))
    ]


FIELDTRIP = Format("FieldTrip", read_fieldtrip, is_fieldtrip, ())
