"""EDF and BDF. MNE reads the samples; units, annotations and pauses follow the EDF+ standard."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from effint.recordings.formats.common import (
    TRIGGER_LABEL,
    Opened,
    RecordingError,
    decoded,
    linked,
    tell,
    volts_in,
)
from matlab_bridge.interop.mne_events import BREAKS, boundary, in_samples
from matlab_bridge.interop.mne_triggers import Event

_BLOCK = 256  # bytes of header for the file, and as many for each signal
# Where each field of the signals' header starts, in bytes per signal, and its width.
_FIELDS = {
    "label": (0, 16),
    "unit": (96, 8),
    "lowest value": (104, 8),
    "highest value": (112, 8),
    "lowest number": (120, 8),
    "highest number": (128, 8),
    "count": (216, 8),
}
_MOST_CODES = 1024  # a channel with more levels is analog
_NOTE_LABELS = (b"EDF Annotations", b"BDF Annotations")
_MNE_UNITS = {b"uV": 1e-6, b"\xb5V": 1e-6, b"\x83\xcaV": 1e-6, b"mV": 1e-3}  # others count as V
_BIOSEMI_RANGES = (2**23, 2**18)  # the limits that ActiView writes for Status
_NOTES = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d*\.?\d*))?\x14([^\0]*)")


@dataclass(frozen=True)
class Signal:
    """What a header says of one signal."""

    label: bytes
    unit: bytes
    limit: float  # its largest physical value, without the sign
    step: float  # the physical value of one stored unit
    count: int  # samples in a record


def is_edf(path: Path, start: bytes) -> bool:
    """Whether a file starts as EDF does."""
    return start[:8].rstrip(b" \0") == b"0" and start[184:192].strip(b" \0").isdigit()


def read_edf(path: Path, scratch: Path) -> Opened:
    """Read EDF, EDF+, BDF or BDF+."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        signals = _signals(file.read(_BLOCK * int(head[252:].strip(b" \0"))))
    kind, width = ("bdf", 3) if head[0] == 0xFF else ("edf", 2)
    sampled = [signal for signal in signals if signal.label not in _NOTE_LABELS]
    if not sampled:
        raise RecordingError("it holds only annotations; give the file with the signals.")
    records = _records(path, signals, width, int(head[236:244].strip(b" \0")))
    labels = decoded(signal.label for signal in sampled)
    triggers = [index for index, label in enumerate(labels) if TRIGGER_LABEL.fullmatch(label)]
    most = max(signal.count for signal in sampled)
    status = [
        index
        for index in triggers
        if kind == "bdf" and labels[index].lower() == "status"
        if head[192:196] != b"BDF+" or sampled[index].limit in _BIOSEMI_RANGES
    ]
    # MNE cuts a trigger's 4.999 down to 4. It is told only of those with bits, or too few samples.
    stepped = [index for index in triggers if index in status or sampled[index].count < most]
    read = partial(
        getattr(mne.io, f"read_raw_{kind}"),
        linked(scratch, {f".{kind}": path}),
        encoding="latin-1",
        preload=any(signal.count < most for signal in sampled),  # blocks would resample apart
    )
    raw = read(stim_channel=stepped or None)
    scaled = [index for index in triggers if index not in stepped]
    if unscaled := [index for index in scaled if _has_unscaled_codes(raw, index, sampled[index])]:
        stepped += unscaled
        raw = read(stim_channel=stepped)
    if slow := [name for name, s in zip(labels, sampled, strict=True) if s.count < most]:
        tell(f"These channels are resampled to {raw.info['sfreq']:g} Hz: {', '.join(slow)}.")
    _relabel(raw, sampled, labels)
    opened = Opened(raw, biosemi=bool(status), own_events=True)
    for index, (name, signal) in enumerate(zip(raw.ch_names, sampled, strict=True)):
        if index not in stepped:
            (unit,) = decoded([signal.unit])
            volts = volts_in(signal.unit.decode("latin-1")) or volts_in(unit)
            applied = _MNE_UNITS.get(signal.unit, 1.0)
            set_unit(opened, name, volts, bool(unit), signal.limit, applied)
    opened.events = _events(records, signals, width, raw, paused=head[195:197] == b"+D")
    return opened


def set_unit(
    opened: Opened, name: str, volts: float | None, named: bool, limit: float, applied: float
) -> None:
    """Correct a channel that MNE has multiplied by ``applied`` and taken for EEG in volts."""
    if TRIGGER_LABEL.fullmatch(name):
        opened.types[name], volts = "stim", 1.0
    elif named and volts is None:
        opened.types[name], volts = "misc", 1.0
    elif volts is None:
        volts = 1e-6 if limit > 1 else 1.0  # no EEG amplifier's range is volts, or under 1 µV
        tell(f"Channels without a unit are taken to be in {'µV' if limit > 1 else 'volts'}.")
    opened.gains[name] = volts / applied


def _signals(header: bytes) -> list[Signal]:
    count = len(header) // _BLOCK
    columns = [
        [header[at * count + width * row :][:width].split(b"\0")[0].strip() for row in range(count)]
        for at, width in _FIELDS.values()
    ]
    signals = []
    for label, unit, *ends, samples in zip(*columns, strict=True):
        low, high, least, most = (float(end.replace(b",", b".")) for end in ends)
        step = abs((high - low) / ((most - least) or 1))
        signals.append(Signal(label, unit, max(abs(low), abs(high)), step, int(samples)))
    return signals


def _has_unscaled_codes(raw: mne.io.BaseRaw, index: int, signal: Signal) -> bool:
    """Whether a trigger's codes are its stored numbers, as its physical values are not whole."""
    levels = np.unique(raw.get_data([index])) / _MNE_UNITS.get(signal.unit, 1.0)
    codes = np.rint(levels)
    whole = (np.abs(levels - codes) <= signal.step).all() and len(set(codes)) == len(levels)
    return len(levels) <= _MOST_CODES and not (whole and round(signal.step, 2) <= 1)


def _records(path: Path, signals: list[Signal], width: int, claimed: int) -> NDArray[np.uint8]:
    start, size = _BLOCK * (len(signals) + 1), width * sum(signal.count for signal in signals)
    count = (path.stat().st_size - start) // size
    if count < 1:
        raise RecordingError("it is cut off before its first samples; copy it again.")
    if count < claimed:
        tell(f"The file is cut off: it holds {count} of its {claimed} records.")
    return np.memmap(path, np.uint8, "r", start, (count, size))


def _relabel(raw: mne.io.BaseRaw, signals: list[Signal], labels: list[str]) -> None:
    """MNE reads every label as Latin-1, and numbers those that repeat."""
    raw.rename_channels(
        {
            name: name.replace(signal.label.decode("latin-1"), label)
            for name, signal, label in zip(raw.ch_names, signals, labels, strict=True)
        }
    )


def _events(
    records: NDArray[np.uint8], signals: list[Signal], width: int, raw: mne.io.BaseRaw, paused: bool
) -> list[Event]:
    """Annotations are timed by the clock, which runs on through a pause; the samples do not."""
    sfreq, per_record = raw.info["sfreq"], raw.n_times // len(records)
    stamps, notes = _annotations(records, signals, width)
    starts = (stamps - np.nan_to_num(stamps[0])) * sfreq
    steps = np.diff(starts) - per_record
    firsts = np.r_[0, np.flatnonzero(np.abs(steps) > 0.5) + 1] if paused else np.array([0])
    clock, stored = np.nan_to_num(starts[firsts]), firsts * per_record
    if (np.diff(clock) <= 0).any():
        raise RecordingError("its records are not in the order of time, so events have no place.")
    lengths = np.diff(stored, append=raw.n_times)

    def place(seconds: float) -> tuple[float, bool]:
        """The sample at a time, or the next one; and whether one was recorded at that time."""
        sample = (seconds - np.nan_to_num(stamps[0])) * sfreq
        part = max(int(np.searchsorted(clock, sample + 0.5, "right")) - 1, 0)
        within = in_samples((sample - clock[part]) / sfreq, sfreq)
        end = lengths[part] + (0 if part == len(clock) - 1 else -0.5)
        return stored[part] + min(max(within, 0), lengths[part]), -0.5 <= within <= end

    events = [boundary(first * per_record, round(steps[first - 1])) for first in firsts[1:]]
    by_channel: dict[tuple[float, float, str], Event] = {}
    lost = 0
    for (onset, duration, _), text in zip(notes, decoded(note[2] for note in notes), strict=True):
        (first, recorded), (last, _) = place(onset), place(onset + duration)
        if not recorded and last == first:
            lost += 1
            continue
        event: Event = {"type": text, "latency": first + 1, "duration": last - first}
        kind, mark, channel = text.partition("@@")  # MNE's way to name a note's channels
        if mark and channel in raw.ch_names:
            if twin := by_channel.get((onset, duration, kind)):
                twin["channels"] += f" {channel}"
                continue
            event = by_channel[onset, duration, kind] = event | {"type": kind, "channels": channel}
        events.append(boundary(first) if text in BREAKS else event)
    if lost:
        tell(f"{lost} annotations lie where nothing was recorded, and are left out.")
    return events


def _annotations(
    records: NDArray[np.uint8], signals: list[Signal], width: int
) -> tuple[NDArray[np.float64], list[tuple[float, float, bytes]]]:
    """Each record's time, or NaN; and every annotation's onset, duration and text."""
    edges = width * np.cumsum([0, *(signal.count for signal in signals)])
    holders = [index for index, signal in enumerate(signals) if signal.label in _NOTE_LABELS]
    stamps, notes = np.full(len(records), np.nan), []
    for index in holders:
        for number, record in enumerate(np.asarray(records[:, edges[index] : edges[index + 1]])):
            for order, (onset, duration, texts) in enumerate(_NOTES.findall(record.tobytes())):
                if order == 0 and index == holders[0] and texts[:1] in (b"", b"\x14"):
                    stamps[number] = float(onset)
                length = float(duration.rstrip(b".") or 0)
                notes += [(float(onset), length, text) for text in texts.split(b"\x14") if text]
    return stamps, notes
