"""Curry 7 to 9, which keep samples, header and events in separate files."""

import re
from pathlib import Path

import mne

from effint.recordings.formats.common import (
    TRIGGER_LABEL,
    Opened,
    RecordingError,
    beside,
    decoded,
    linked,
    namesakes,
    volts_in,
)

_PARTS = {
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".cdt.hpi"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
}
_HEADERS = (".cdt.dpa", ".cdt.dpo", ".dap")
_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"  # the header's DataGuid
_LABEL_LIST = re.compile(r"(?ms)(^LABELS\w* START_LIST[^\n]*\n)(.*?)(?=^LABELS)")


def is_curry(path: Path, start: bytes) -> bool:
    """Whether these are Curry's samples, which have no signature."""
    return path.suffix.lower() == ".cdt" or curry_header(path) is not None


def curry_header(path: Path) -> Path | None:
    """The header of Curry's samples, if this file is such."""
    endings = _PARTS.get(path.suffix.lower(), ())
    return beside(path, *(path.stem + ending for ending in endings if ending in _HEADERS))


def read_curry(path: Path, scratch: Path) -> Opened:
    """Read Curry 7, 8 or 9, continuous or epoched."""
    ending, header = path.suffix.lower(), curry_header(path)
    if header is None:
        raise RecordingError(f"its header is missing; put {path.name}.dpa in the same folder.")
    parts, text = namesakes(path, *_PARTS[ending]), header.read_text("latin-1")
    if re.search(r"DataSampOrder\s*=\s*CHAN", text):  # MNE would shuffle the samples
        raise RecordingError("it is stored channel by channel; export it again, multiplexed.")
    if _COMPRESSED in text:
        raise RecordingError("it is compressed; export it from Curry again, as raw float.")
    labels = _copy_tidily(parts, scratch)
    try:
        recording = mne.io.read_raw_curry(linked(scratch, {ending: path}))
    except NotImplementedError:
        raise RecordingError("it holds averages; give the recording with the trials.") from None
    recording.rename_channels({name: labels.get(name, name) for name in recording.ch_names})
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


def _copy_tidily(parts: dict[str, Path], scratch: Path) -> dict[str, str]:
    """Copy the text files for MNE, and return each label by its spelling in the copies.

    MNE reads only the system's encoding, and takes a label with a space for two labels.
    """
    labels: dict[str, str] = {}

    def joined(found: re.Match[str]) -> str:
        own = [("_".join(line.split()), line.strip()) for line in found[2].splitlines()]
        labels.update(own)
        return found[1] + "".join(f"{name}\n" for name, _ in own)

    for ending, file in parts.items():
        text = _LABEL_LIST.sub(joined, "\n".join(decoded(file.read_bytes().splitlines())) + "\n")
        (scratch / f"recording{ending}").write_text(text, errors="replace")
    return labels
