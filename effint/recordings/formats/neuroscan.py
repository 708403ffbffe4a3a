"""Neuroscan's .cnt, whose header does not say whether samples have 16 or 32 bits."""

import shutil
import struct
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from effint.recordings.formats.common import Opened, RecordingError, decoded, linked, tell
from matlab_bridge.interop.mne_events import boundary
from matlab_bridge.interop.mne_triggers import Event

_SETUP_BYTES, _CHANNEL_BYTES, _TABLE_HEAD_BYTES = 900, 75, 9
_CHANNELS_AT, _SAMPLES_AT, _TABLE_AT, _BLOCK_AT = 370, 864, 886, 894  # bytes into the header
_PERSON_AT, _LABEL_BYTES = 21, 10  # the texts about the person and the session start there
_EVENT_BYTES = {1: 8, 2: 19, 3: 19}  # by the kind of table
_IN_SAMPLES = 3  # the kind whose events count samples, not bytes
_REJECT, _ACCEPT, _BREAKS = 0xC, 0xD, (0xB, 0xE)  # a DC reset and a pause are breaks
_PROBE_BYTES = 1 << 22  # enough samples to tell their width by


@dataclass(frozen=True)
class _Layout:
    labels: list[bytes]
    claimed: int  # samples, by the header; often 0
    start: int  # of the samples, in bytes
    end: int
    block: int  # bytes of one channel in a row
    table_kind: int
    marks: list[tuple[int, ...]]  # stimulus, key, button and flag, position

    @property
    def channels(self) -> int:
        return len(self.labels)


def is_neuroscan(path: Path, start: bytes) -> bool:
    """Whether a file starts as Neuroscan's continuous files do."""
    if len(start) < _SETUP_BYTES or path.suffix.lower() in (".avg", ".eeg"):  # the same header
        return False
    (channels,) = struct.unpack_from("<H", start, _CHANNELS_AT)
    (table,) = struct.unpack_from("<I", start, _TABLE_AT)
    fits = channels > 0 and _SETUP_BYTES + _CHANNEL_BYTES * channels < table <= path.stat().st_size
    return start.startswith(b"Version 3.0\0") or (fits and path.suffix.lower() == ".cnt")


def read_neuroscan(path: Path, scratch: Path) -> Opened:
    """Read a Neuroscan continuous file."""
    layout = _layout(path)
    width, run = _packing(path, layout)
    frame = width * layout.channels
    places = [
        place - 1 if layout.table_kind == _IN_SAMPLES else (place - layout.start) // frame - 1
        for *_, place in layout.marks
    ]
    count = (layout.end - layout.start) // frame
    if 0 < layout.claimed < count and max(places, default=0) < layout.claimed:
        count = layout.claimed  # what follows is no signal
    count -= count % run
    if count < 1:
        raise RecordingError("it is cut off before its first samples; copy it again.")
    events = _events(layout.marks, places, count)
    options = {"data_format": f"int{8 * width}", "preload": run > 1}  # MNE splits runs wrongly
    try:
        raw = mne.io.read_raw_cnt(linked(scratch, {".cnt": path}), **options)
    except Exception:  # MNE gives up over an unusual table of events, or a name that is not ASCII
        raw = None
    if raw is None or raw.n_times != count or run != max(layout.block // width, 1):
        raw = mne.io.read_raw_cnt(_mended(path, scratch, layout, count, width, run), **options)
        labels = decoded(layout.labels)
        if len(set(filter(None, labels))) == len(labels):
            raw.rename_channels(dict(zip(raw.ch_names, labels, strict=True)))
    return Opened(raw, events=events, own_events=True)


def _layout(path: Path) -> _Layout:
    size = path.stat().st_size
    with path.open("rb") as file:
        setup = file.read(_SETUP_BYTES)
        (channels,) = struct.unpack_from("<H", setup, _CHANNELS_AT)
        (claimed,) = struct.unpack_from("<i", setup, _SAMPLES_AT)
        (table,) = struct.unpack_from("<I", setup, _TABLE_AT)
        (block,) = struct.unpack_from("<i", setup, _BLOCK_AT)
        start = _SETUP_BYTES + _CHANNEL_BYTES * channels
        labels = [file.read(_CHANNEL_BYTES)[:_LABEL_BYTES].split(b"\0")[0] for _ in range(channels)]
        # A file that was shortened may keep its old pointer.
        for end in (table, *(start + claimed * channels * width for width in (4, 2))):
            if not start < end <= size - _TABLE_HEAD_BYTES:
                continue
            file.seek(end)
            kind, length, _ = struct.unpack("<BII", file.read(_TABLE_HEAD_BYTES))
            if (step := _EVENT_BYTES.get(kind)) and length % step == 0 and length < size - end:
                rows = file.read(length)
                marks = [struct.unpack_from("<HBBI", rows, at) for at in range(0, len(rows), step)]
                return _Layout(labels, claimed, start, end, block, kind, marks)
    tell("Its table of events is missing, so it has none. The file may be cut off.")
    return _Layout(labels, claimed, start, table if start < table < size else size, block, 1, [])


def _packing(path: Path, layout: _Layout) -> tuple[int, int]:
    """The bytes in a sample, and how many samples of one channel lie in a row.

    The header's count tells the first if it adds up. The rest is told by the samples themselves,
    since old files state a size of blocks that they do not have.
    """
    size = layout.end - layout.start
    widths = [width for width in (2, 4) if layout.claimed * layout.channels * width == size]
    choices = [(w, run) for w in widths or (2, 4) for run in (max(layout.block // w, 1), 1)]
    content = np.fromfile(path, np.uint8, min(size, _PROBE_BYTES), offset=layout.start)
    return min(choices, key=lambda choice: _bits_per_byte(content, layout.channels, *choice))


def _bits_per_byte(content: NDArray[np.uint8], channels: int, width: int, run: int) -> float:
    """What the steps between samples take to write down. A wrong reading makes them large."""
    chunk = width * run * channels
    numbers = content[: len(content) // chunk * chunk].view(f"<i{width}").astype(float)
    samples = numbers.reshape(-1, channels, run).transpose(0, 2, 1)
    steps = np.abs(np.diff(samples.reshape(-1, channels), axis=0))
    return float(np.log2(1 + steps).mean() / width) if steps.size else np.inf


def _mended(path: Path, scratch: Path, layout: _Layout, count: int, width: int, run: int) -> Path:
    """A copy whose header is right and all ASCII, and whose table of events is empty."""
    copy = Path(shutil.copyfile(path, scratch / "mended.cnt"))
    end = layout.start + count * width * layout.channels
    changes = {
        _PERSON_AT: bytes(_CHANNELS_AT - _PERSON_AT),
        _SAMPLES_AT: struct.pack("<I", count),
        _TABLE_AT: struct.pack("<I", end % 2**32),
        _BLOCK_AT: struct.pack("<I", run * width),
    }
    for number, label in enumerate(layout.labels):
        if not label.isascii():
            changes[_SETUP_BYTES + _CHANNEL_BYTES * number] = b"E%d\0" % (number + 1)
    changes[end] = struct.pack("<BII", 1, 0, 0)
    with copy.open("r+b") as file:
        for at, content in changes.items():
            file.seek(at)
            file.write(content)
        file.truncate()
    return copy


def _events(marks: list[tuple[int, ...]], places: list[int], count: int) -> list[Event]:
    """Named and timed as by MNE. A rejected stretch that is never closed lasts to the end."""
    events: list[Event] = []
    rejected: Event | None = None
    for (stimulus, key, bits, _), place in zip(marks, places, strict=True):
        flag, button, latency = bits >> 4, bits & 0xF, max(place, 0) + 1.0
        name = f"Keyboard Response {key}" if key else str(stimulus)
        event: Event = {"type": f"KeyPad Response {button}" if button else name, "latency": latency}
        if flag == _ACCEPT:
            if rejected:
                rejected["duration"], rejected = latency - rejected["latency"], None
        elif flag == _REJECT:
            stretch = event | {"type": f"BAD_{event['type']}", "duration": count + 1 - latency}
            events += [] if rejected else [stretch]
            rejected = rejected or stretch
        else:
            events += [event, boundary(place + 1)] if flag in _BREAKS else [event]
    return events
