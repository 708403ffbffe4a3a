"""GDF 1 and 2. MNE reads the samples, but knows few units and takes events to be in samples."""

import shutil
import struct
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from effint.recordings.formats.common import Opened, RecordingError, linked, volts_in
from effint.recordings.formats.edf import set_unit
from matlab_bridge.interop.mne_events import boundary, in_samples
from matlab_bridge.interop.mne_triggers import Event

_BLOCK = 256  # bytes of header for the file, and as many for each signal
_SECOND_LAYOUT, _SECOND_EVENT_LAYOUT = 1.9, 1.94  # the versions that brought them
_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}  # bytes, by type of number
_FLOATS = (16, 17)
_VOLTS = {4256: 1.0, 4274: 1e-3, 4275: 1e-6, 4276: 1e-9}  # by ISO 11073's code of the unit
_MNE_UNITS = (4274, 4275)  # it leaves the others unscaled
_NO_UNIT = (0, 512)  # unknown, and dimensionless
_NEW_SEGMENT = 0x7FFE
_WITH_DURATIONS = 2  # a bit of the event table's mode


def read_gdf(path: Path, scratch: Path) -> Opened:
    """Read a GDF file."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        version, (count,) = float(head[4:8]), struct.unpack_from("<H", head, 252)
        signals = file.read(_BLOCK * count)
    old = version < _SECOND_LAYOUT

    def column(at: int, dtype: str) -> NDArray:
        return np.frombuffer(signals, dtype, count, at * count)

    counts, types = column(216, "<u4"), column(220, "<u4")
    if len({(_WIDTHS.get(kind), kind in _FLOATS) for kind in types}) > 1 or types[0] not in _WIDTHS:
        raise RecordingError("its kinds of numbers are not read; convert it to EDF with BioSig.")
    start = struct.unpack_from("<q" if old else "<H", head, 184)[0] * (1 if old else _BLOCK)
    end = start + struct.unpack_from("<q", head, 236)[0] * int(counts.sum()) * _WIDTHS[types[0]]
    if not start < end <= path.stat().st_size:
        raise RecordingError("it is cut off, or was never closed; copy it again.")
    with path.open("rb") as file:
        file.seek(end)
        table = file.read()
    if start > len(head + signals) or (old and not table):
        source = _plain_copy(path, scratch, head + signals, start, old)
    else:
        source = linked(scratch, {".gdf": path})
    # BioSemi's Status is bits, which the header's ranges would scale.
    status = "status" if types[0] not in _FLOATS else None
    raw = mne.io.read_raw_gdf(source, stim_channel=status, preload=len(set(counts)) > 1)
    opened = Opened(raw, events=_events(table, version, raw.info["sfreq"]), own_events=True)
    opened.biosemi = "stim" in raw.get_channel_types()
    limits = np.maximum(np.abs(column(104, "<f8")), np.abs(column(112, "<f8")))
    texts, codes = column(96, "S8" if old else "S6"), column(102, "<u2")
    for name, text, code, limit in zip(raw.ch_names, texts, codes, limits, strict=True):
        if name.lower() == status:
            continue
        unit = text.split(b"\0")[0].decode("latin-1").strip()
        if old:
            applied = 1e-6 if unit.startswith("uV") else 1.0
            set_unit(opened, name, volts_in(unit), bool(unit), limit, applied)
        else:
            volts = volts_in(unit) if code in _NO_UNIT else _VOLTS.get(code)
            applied = _VOLTS[code] if code in _MNE_UNITS else 1.0
            set_unit(opened, name, volts, code not in _NO_UNIT, limit, applied)
    return opened


def _plain_copy(path: Path, scratch: Path, header: bytes, start: int, old: bool) -> Path:
    """MNE fails on the optional third header, and on GDF 1 without a table of events."""
    size = struct.pack("<q", len(header)) if old else struct.pack("<H", len(header) // _BLOCK)
    with path.open("rb") as source, (scratch / "recording.gdf").open("wb") as copy:
        copy.write(header[:184] + size + header[184 + len(size) :])
        source.seek(start)
        shutil.copyfileobj(source, copy)
        copy.write(bytes(8))  # an empty table
    return scratch / "recording.gdf"


def _events(table: bytes, version: float, sfreq: float) -> list[Event]:
    if len(table) < 8:
        return []
    rate: float
    short = int.from_bytes(table[1:4], "little")
    if version < _SECOND_EVENT_LAYOUT:
        rate, count = short, struct.unpack_from("<I", table, 4)[0]
    else:
        rate, count = struct.unpack_from("<f", table, 4)[0], short
    rate = rate if rate > 0 and not np.isclose(rate, sfreq) else sfreq
    places = np.frombuffer(table, "<u4", count, 8) - 1.0
    codes = np.frombuffer(table, "<u2", count, 8 + 4 * count)
    timed = table[0] & _WITH_DURATIONS
    lengths = np.frombuffer(table, "<u4", count, 8 + 8 * count) if timed else np.zeros(count)
    events = []
    for place, code, length in zip(places, codes, lengths, strict=True):
        sample = in_samples(place / rate, sfreq)
        events.append({"type": str(code), "latency": sample + 1, "duration": length * sfreq / rate})
        if code == _NEW_SEGMENT:
            events.append(boundary(sample))
    return events
