"""ANT, Curry and Nihon Kohden, which each keep a recording in several files."""

import re
from pathlib import Path

import mne
import numpy as np

from effint.recordings.formats.common import (
    TRIGGER_LABEL,
    Opened,
    RecordingError,
    beside,
    decoded,
    linked,
    namesakes,
    tell,
    volts_in,
)
from matlab_bridge.interop.mne_events import annotation_events, boundary

_CURRY_PARTS = {
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".cdt.hpi"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
}
_CURRY_HEADERS = (".cdt.dpa", ".cdt.dpo", ".dap")
_NIHON_DEVICE = re.compile(rb"(EEG-\d{4}|QI-403|DAE-2100)[ -~]{1,3} V\d\d\.\d\d")
_NIHON_PARTS = (".21E", ".LOG", ".PNT")
_MIDLINE = re.compile(r"(N|FP|AF|F|FC|C|CP|P|PO|O|I)Z")


def read_ant(path: Path, scratch: Path) -> Opened:
    """Read an ANT Neuro .cnt, with its .evt or .trg."""
    from antio import read_cnt
    from antio.parser import read_info

    parts = namesakes(path, ".evt", ".trg", ".seg")
    if int.from_bytes(_start(path)[4:8], "little") > path.stat().st_size:
        raise RecordingError("it is cut off; copy it again.")
    source = linked(scratch, {".cnt": path} | parts)  # its C library opens only plain names
    raw = mne.io.read_raw_ant(source)
    opened = Opened(raw, list(parts.values()), annotation_events(raw), aux_in_volts=True)
    for name, unit in zip(raw.ch_names, read_info(read_cnt(source))[1], strict=True):
        if unit not in ("uv", "µv") and (volts := volts_in(unit)):
            opened.gains[name] = volts
    if ".seg" in parts:
        pauses = _ant_pauses(parts[".seg"], raw.n_times)
        opened.events = [*annotation_events(raw), *map(boundary, pauses)]
    return opened


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8)


def _ant_pauses(path: Path, samples: int) -> list[int]:
    """A .seg has a line for each segment but the first, which ends in its number of samples."""
    lengths = re.findall(r"(?m)^\s*\S+[ \t]+\S+[ \t]+(\d+)\s*$", path.read_text("latin-1"))
    starts = samples - np.cumsum([int(length) for length in reversed(lengths)], dtype=int)
    if (starts <= 0).any():
        tell(f"{path.name} does not fit the samples, so its pauses are not marked.")
        return []
    return starts.tolist()


def is_curry(path: Path, start: bytes) -> bool:
    """Whether these are Curry's samples, which have no signature."""
    return path.suffix.lower() == ".cdt" or curry_header(path) is not None


def curry_header(path: Path) -> Path | None:
    """The header of Curry's samples, if this file is such."""
    endings = _CURRY_PARTS.get(path.suffix.lower(), ())
    return beside(path, *(path.stem + ending for ending in endings if ending in _CURRY_HEADERS))


def read_curry(path: Path, scratch: Path) -> Opened:
    """Read Curry 7, 8 or 9, continuous or epoched."""
    ending, header = path.suffix.lower(), curry_header(path)
    if header is None:
        raise RecordingError(f"its header is missing; put {path.name}.dpa in the same folder.")
    parts, text = namesakes(path, *_CURRY_PARTS[ending]), header.read_text("latin-1")
    if re.search(r"DataSampOrder\s*=\s*CHAN", text):  # MNE would shuffle the samples
        raise RecordingError("it is stored channel by channel; export it again, multiplexed.")
    try:
        recording = mne.io.read_raw_curry(linked(scratch, {ending: path} | parts))
    except NotImplementedError:
        raise RecordingError("it holds averages; give the recording with the trials.") from None
    opened = Opened(recording, list(parts.values()), aux_in_volts=True)
    if isinstance(recording, mne.BaseEpochs):  # MNE starts them all at 0
        offset = re.search(r"TriggerOffsetUsec\s*=\s*(\S+)", text)
        samples = round(float(offset[1]) * 1e-6 * recording.info["sfreq"]) if offset else 0
        epochs = recording.load_data()
        opened.recording = mne.EpochsArray(
            epochs.get_data(),
            epochs.info,
            epochs.events,
            samples / epochs.info["sfreq"],
            epochs.event_id,
            metadata=epochs.metadata,
        )
    groups = re.findall(r"(?s)DEVICE_PARAMETERS\w* START\b(.*?)DEVICE_PARAMETERS", text)
    units = [
        unit
        for group in groups
        for unit in re.findall(r"DataUnit\s*=[ \t]*(\S*)", group)[:1]
        for count in re.findall(r"NumChanThisGroup\s*=\s*(\d+)", group)[:1]
        for _ in range(int(count))
    ]
    for name, unit in zip(recording.ch_names, units, strict=False):
        if unit != "uV" and len(units) == len(recording.ch_names):
            opened.gains[name] = volts_in(unit) or 1.0
    if isinstance(recording, mne.io.BaseRaw) and not len(recording.annotations):
        for name in filter(TRIGGER_LABEL.fullmatch, recording.ch_names):
            opened.types[name], opened.gains[name] = "stim", 1e6  # codes are stored as µV
    return opened


def is_nihon(path: Path, start: bytes) -> bool:
    """Whether a file starts as all of Nihon Kohden's do, and is not one of the small ones."""
    return bool(_NIHON_DEVICE.match(start)) and path.suffix.upper() not in _NIHON_PARTS


def read_nihon(path: Path, scratch: Path) -> Opened:
    """Read a Nihon Kohden .EEG, with its labels and its log."""
    parts = namesakes(path, *_NIHON_PARTS)
    # Read at once: MNE goes wrong when a block of samples starts before a pause and ends after it.
    source = linked(scratch, {".EEG": path} | parts)
    raw = mne.io.read_raw_nihon(source, preload=True, encoding="latin-1")
    events = annotation_events(raw)
    texts = decoded(event["type"].encode("latin-1") for event in events)
    events = [event | {"type": text} for event, text in zip(events, texts, strict=True)]
    # MNE takes every label with a capital Z for an auxiliary channel's.
    types = dict.fromkeys(filter(_MIDLINE.fullmatch, raw.ch_names), "eeg")
    return Opened(raw, list(parts.values()), events, types=types, aux_in_volts=True)
