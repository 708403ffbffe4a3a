"""Nihon Kohden's .EEG, with its labels and its log."""

import re
from pathlib import Path

import mne

from effint.recordings.formats.common import Opened, decoded, linked, namesakes, tell
from matlab_bridge.interop.mne_events import annotation_events

_DEVICE = re.compile(rb"(EEG-\d{4}|QI-403|DAE-2100)[ -~]{0,3} V\d\d\.\d\d")
_PARTS = (".21E", ".LOG", ".PNT")
_MIDLINE = re.compile(r"(N|FP|AF|F|FC|C|CP|P|PO|O|I)Z")


def is_nihon(path: Path, start: bytes) -> bool:
    """Whether a file starts as all of Nihon Kohden's do, and is not one of the small ones."""
    return bool(_DEVICE.match(start)) and path.suffix.upper() not in _PARTS


def read_nihon(path: Path, scratch: Path) -> Opened:
    """Read a Nihon Kohden .EEG, with its labels and its log."""
    parts = namesakes(path, *_PARTS)
    if ".LOG" not in parts:
        tell(f"Its log, {path.stem}.LOG, is missing, so it has no events.")
    # Read at once: MNE goes wrong when a block of samples starts before a pause and ends after it.
    source = linked(scratch, {".EEG": path} | parts)
    raw = mne.io.read_raw_nihon(source, preload=True, encoding="latin-1")
    events = annotation_events(raw)
    texts = decoded(event["type"].encode("latin-1") for event in events)
    events = [event | {"type": text} for event, text in zip(events, texts, strict=True)]
    # MNE takes every label with a capital Z for an auxiliary channel's.
    types = dict.fromkeys(filter(_MIDLINE.fullmatch, raw.ch_names), "eeg")
    return Opened(raw, list(parts.values()), events, types=types, aux_in_volts=True)
