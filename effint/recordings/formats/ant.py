"""ANT Neuro's .cnt, which only a C library reads."""

import re
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np

from effint.recordings.formats.common import (
    Opened,
    RecordingError,
    linked,
    namesakes,
    tell,
    volts_in,
)
from matlab_bridge.interop.mne_events import annotation_events, boundary

_TRIAL_READING = """
import sys, antio
cnt = antio.read_cnt(sys.argv[1])
count = cnt.get_sample_count()
for start in range(0, count, 4096):
    cnt.get_samples_as_nparray(start, min(start + 4096, count))
for number in range(cnt.get_trigger_count()):
    cnt.get_trigger(number)
"""
_DAMAGE = re.compile(rb"checksum error|unknown compression")
_PATIENCE, _SLOWEST = 60, 1e5  # s to start, and bytes a second: beyond that the library has hung


def read_ant(path: Path, scratch: Path) -> Opened:
    """Read an ANT Neuro .cnt, with its .evt or .trg, and its .seg."""
    from antio import read_cnt
    from antio.parser import read_info

    parts = namesakes(path, ".evt", ".trg", ".seg")
    with path.open("rb") as file:
        if int.from_bytes(file.read(8)[4:], "little") > path.stat().st_size:
            raise RecordingError("it is cut off; copy it again.")
    source = linked(scratch, {".cnt": path} | parts)  # the library opens only plain names
    _check_whole(source)
    raw = mne.io.read_raw_ant(source)
    pauses = _pauses(parts[".seg"], raw.n_times) if ".seg" in parts else []
    events = [*annotation_events(raw), *map(boundary, pauses)]
    opened = Opened(raw, list(parts.values()), events, aux_in_volts=True)
    for name, unit in zip(raw.ch_names, read_info(read_cnt(source))[1], strict=True):
        if unit not in ("uv", "µv") and (volts := volts_in(unit)):
            opened.gains[name] = volts
    return opened


def _check_whole(path: Path) -> None:
    """On a damaged file the library crashes, hangs or returns noise, so another process tries."""
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL_READING, path],
            capture_output=True,
            timeout=_PATIENCE + path.stat().st_size / _SLOWEST,
        )
    except subprocess.TimeoutExpired:
        trial = None
    if trial is None or trial.returncode or _DAMAGE.search(trial.stdout + trial.stderr):
        raise RecordingError("it is ANT Neuro, but it or its events are damaged; copy them again.")


def _pauses(path: Path, samples: int) -> list[int]:
    """A .seg has a line for each segment but the first, which ends in its number of samples."""
    lengths = re.findall(r"(?m)^\s*\S+[ \t]+\S+[ \t]+(\d+)\s*$", path.read_text("latin-1"))
    starts = samples - np.cumsum([int(length) for length in reversed(lengths)], dtype=int)
    if not lengths or (starts <= 0).any():
        tell(f"{path.name} does not fit the samples, so any pauses are not marked.")
        return []
    return starts.tolist()
