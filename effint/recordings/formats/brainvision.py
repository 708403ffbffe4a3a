"""BrainVision. MNE gets a tidied header, and the markers are read here."""

import re
from pathlib import Path, PureWindowsPath

import mne
import numpy as np

from effint._support.text import guess_encoding
from effint.recordings.formats.common import (
    Opened,
    RecordingError,
    beside,
    linked,
    tell,
    volts_in,
)
from matlab_bridge.interop.mne_events import boundary, marker_fields
from matlab_bridge.interop.mne_triggers import Event

Sections = dict[str, dict[str, str]]
_FIRST_LINE = "Brain Vision Data Exchange Header File Version 1.0"
_FOR_MNE = ("Common Infos", "Binary Infos", "ASCII Infos", "Channel Infos", "Coordinates")
_NUMBERS = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_MNE_UNITS = {"µV": 1e-6, "uV": 1e-6, "mV": 1e-3, "nV": 1e-9, "µS": 1e-6, "uS": 1e-6}
_DATA_ENDINGS = (".eeg", ".dat", ".seg")


def is_header(path: Path, start: bytes) -> bool:
    """Whether a file starts as a BrainVision header does."""
    start = start.replace(b"\0", b"")  # an editor may have made it UTF-16
    titled = re.search(rb"Brain ?Vision[^\n]*Header File", start[:200], re.I)
    return bool(titled or (re.search(rb"(?i)\[Common Infos\]", start) and b"MarkerFile=" in start))


def read_brainvision(path: Path, scratch: Path) -> Opened:
    """Read a .vhdr or .ahdr header, with its samples and markers."""
    header = _sections(path)
    common = header["common infos"]
    if not common.get("datatype", "TIME").upper().startswith("TIME"):
        raise RecordingError("it holds spectra, not samples in time.")
    data = _partner(path, common.get("datafile", ""), _DATA_ENDINGS)
    if data is None:
        raise RecordingError(f"its samples are missing; put {path.stem}.eeg in the same folder.")
    named = common.pop("markerfile", "")
    markers = _partner(path, named, (".vmrk", ".amrk"))
    if markers is None and named:
        tell(f"Its markers, {named}, are missing, so it has no events.")
    common.update(datafile=_plain_samples(data, header, scratch).name, codepage="UTF-8")
    tidy = scratch / ("recording.ahdr" if path.suffix.lower() == ".ahdr" else "recording.vhdr")
    lines = [_FIRST_LINE]
    for name in _FOR_MNE:
        if entries := header.get(name.lower()):
            lines += [f"[{name}]", *(f"{key}={value}" for key, value in entries.items())]
    tidy.write_text("\n".join(lines) + "\n", "utf-8")
    raw = mne.io.read_raw_brainvision(tidy)
    opened = Opened(raw, [data, *filter(None, [markers])], events=[])
    for number, (name, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        unit = [*header["channel infos"][f"ch{number + 1}"].split(","), "", "", ""][3] or "µV"
        volts = volts_in(unit)
        if kind == "misc" and volts:  # for an unusual spelling, or for want of a position
            opened.types[name] = "eeg"
        in_volts = volts if volts and kind != "stim" else 1.0
        opened.gains[name] = in_volts / _MNE_UNITS.get(unit.replace("Â", ""), 1.0)
    if markers:
        opened.events = _events(_sections(markers), raw.ch_names)
    return opened


def _sections(path: Path) -> Sections:
    """A header's or a marker file's entries, with sections and keys in lower case."""
    content = path.read_bytes()
    # A comment's code page is no guide to the labels', and a lone µ is no guide at all.
    text = content.decode(guess_encoding(content.replace(b"\xb5V", b"\xb5 V")), "replace")
    sections: Sections = {}
    entries: dict[str, str] = {}
    for line in re.split(r"[\r\n]+", text):
        key, equals, value = line.strip().partition("=")
        if key.startswith("[") and key.endswith("]"):
            if key.lower() == "[comment]":
                break
            entries = sections.setdefault(key[1:-1].lower(), {})
        elif equals and not key.startswith(";"):
            key = key.strip().lower()
            repeated = key in entries and key.startswith("mk")  # after editing by hand
            entries[f"{key} {len(entries)}" if repeated else key] = value.strip()
    return sections


def _partner(header: Path, stored: str, endings: tuple[str, ...]) -> Path | None:
    """The file that the header names, or after a renaming the one with the header's own name."""
    name = PureWindowsPath(stored.replace("$b", header.stem)).name
    own = beside(
        header, *(header.stem + ending for ending in (Path(name).suffix, *endings) if ending)
    )
    elsewhere = header.parent / stored.replace("\\", "/")
    named = elsewhere if elsewhere.is_file() else beside(header, name)
    if named and own and not named.samefile(own):
        tell(f"It names {named.name}, which is used, though {own.name} lies beside it too.")
    return named or own


def _plain_samples(data: Path, header: Sections, scratch: Path) -> Path:
    """MNE reads neither unsigned nor big-endian numbers, nor skips what surrounds them."""
    common, binary = header["common infos"], header.get("binary infos", {})
    if common.get("dataformat", "").upper() != "BINARY":
        return linked(scratch, {".eeg": data})
    big = binary.get("usebigendianorder", "").upper() == "YES"
    kind = _NUMBERS[binary.setdefault("binaryformat", "INT_16")]
    dtype = np.dtype((">" if big and kind != "f4" else "<") + kind)  # the flag is for integers
    skipped, trailer = (int(binary.get(key) or 0) for key in ("dataoffset", "trailersize"))
    count = (data.stat().st_size - skipped - trailer) // dtype.itemsize
    held, claimed = count // int(common["numberofchannels"]), int(common.get("datapoints") or 0)
    if held < 1 or (held < claimed and common.get("dataorientation") == "VECTORIZED"):
        raise RecordingError(f"{data.name} is cut off; copy it again.")
    if held < claimed:
        tell(f"{data.name} is cut off: it holds {held} of its {claimed} samples.")
    if not (big or skipped or trailer or kind == "u2"):
        return linked(scratch, {".eeg": data})
    binary["binaryformat"] = "IEEE_FLOAT_32" if kind == "f4" else "INT_32"
    numbers = np.memmap(data, dtype, "r", skipped, (count,))
    numbers.astype("<f4" if kind == "f4" else "<i4").tofile(scratch / "recording.eeg")
    return scratch / "recording.eeg"


def _events(markers: Sections, labels: list[str]) -> list[Event]:
    events = []
    for entry in markers.get("marker infos", {}).values():
        cells = [cell.replace("\\1", ",") for cell in entry.split(",")]
        kind, description, position, size, channel = [*cells, "", ""][:5]
        if kind.lower() == "new segment":
            events.append(boundary(int(position) - 1))
            continue
        event = marker_fields(kind, description) | {"latency": float(position)}
        event["duration"] = float(size.strip() or 0)
        if channel.strip().isdigit() and 1 <= int(channel) <= len(labels):
            event["channels"] = labels[int(channel) - 1]
        events.append(event)
    return events
