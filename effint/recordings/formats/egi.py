"""EGI's .mff folders and simple binary files."""

import struct
from pathlib import Path
from xml.etree import ElementTree

import mne

from effint.recordings.formats.common import Opened, RecordingError, linked
from matlab_bridge.interop.mne_events import annotation_events, boundary
from matlab_bridge.interop.mne_triggers import Event

# Version, date and time, milliseconds, rate, channels, gain, bits, range.
_HEADER = struct.Struct(">i6hi5h")
_VERSIONS = range(2, 8)  # the odd ones are segmented
_NEW_SEGMENT = "epoc"


def is_mff(path: Path, start: bytes) -> bool:
    """Whether a folder is an MFF recording."""
    return (path / "signal1.bin").is_file() and (path / "info.xml").is_file()


def read_mff(path: Path, scratch: Path) -> Opened:
    """Read an MFF folder. As in MNE, a pause is filled with zeros and marked as bad."""
    raw = mne.io.read_raw_egi(linked(scratch, {".mff": path}))
    events = [
        {name: None if value == "None" and name != "type" else value for name, value in row.items()}
        for row in annotation_events(raw)
    ]
    # Segments that follow one another without a gap. The unit of time differs between versions.
    epochs = ElementTree.parse(path / "epochs.xml")
    begins, ends = (
        [int(node.text or 0) for node in epochs.iterfind(f".//{{*}}{tag}")]
        for tag in ("beginTime", "endTime")
    )
    events += [boundary(round(begin / ends[-1] * raw.n_times)) for begin in begins]
    return Opened(raw, events=events)


def is_simple_binary(path: Path, start: bytes) -> bool:
    """Whether a file starts with EGI's version, a date and a rate."""
    if len(start) < _HEADER.size:
        return False
    version, _, month, day, hour, minute, _, _, rate, channels, *_ = _HEADER.unpack_from(start)
    dated = 1 <= month <= 12 and 1 <= day <= 31 and 0 <= hour <= 24 and 0 <= minute <= 60
    return version in _VERSIONS and dated and rate > 0 and channels > 0


def read_simple_binary(path: Path, scratch: Path) -> Opened:
    """Read a continuous .raw file."""
    with path.open("rb") as file:
        version, *_, channels, _, bits, span = _HEADER.unpack(file.read(_HEADER.size))
    if version % 2:
        raise RecordingError("it is segmented; export it from Net Station as continuous or MFF.")
    raw = mne.io.read_raw_egi(linked(scratch, {".raw": path}))
    events: list[Event] = []
    latest: dict[str, Event] = {}
    for event in annotation_events(raw):  # MNE gives one for every sample that an event lasts
        before = latest.get(event["type"])
        if before and before["latency"] + max(before["duration"], 1) == event["latency"]:
            before["duration"] = event["latency"] - before["latency"] + 1
        else:
            events.append(event)
            latest[event["type"]] = event
    events += [boundary(e["latency"] - 1) for e in events if e["type"] == _NEW_SEGMENT]
    # With a range and a number of bits, MNE gives microvolts as volts.
    gains = dict.fromkeys(raw.ch_names[:channels], 1e-6) if bits and span else {}
    return Opened(raw, events=events, gains=gains)
