"""The formats that MNE reads with little or no help."""

import re
import struct
import zlib
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote

import mne
import numpy as np

from effint.recordings.formats.common import (
    Opened,
    RecordingError,
    beside,
    decoded,
    linked,
    namesakes,
    volts_in,
)

Test = Callable[[Path, bytes], object]
NSX = tuple(f".ns{number}" for number in range(1, 7))
_GZIP = b"\x1f\x8b"
_FIF = struct.pack(">3i", 100, 31, 20)  # its first tag: the file's identity, of 20 bytes
_KIT_SECTIONS = struct.pack("<3i", 0, 16, 32)  # the first entry of its directory describes that
# The least that MNE accepts in a Persyst layout. A dataset keeps none of it.
_NO_PATIENT = "\n[Patient]\nSex=\nHand=\nBirthDate=//\nTestDate=01/01/2000\nTestTime=00:00:00\n"


def starts(pattern: bytes, packed: bool = False) -> Test:
    """A test of a file's signature, which may be ``packed`` by gzip."""
    return lambda _, start: re.match(pattern, _unpacked(start) if packed else start, re.S)


def has(*patterns: bytes) -> Test:
    """A test for words near the start of a file."""
    return lambda _, start: all(re.search(pattern, start, re.I) for pattern in patterns)


def holds(pattern: str) -> Test:
    """A test for a file in a folder."""
    return lambda folder, _: any(folder.glob(pattern))


def _unpacked(start: bytes) -> bytes:
    try:
        return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(start, len(_FIF))
    except zlib.error:
        return start


def by_mne(reader: str, ending: str = "") -> Callable[[Path, Path], Opened]:
    """One of MNE's readers as it is, for a file that it wants with this ending."""

    def read(path: Path, scratch: Path) -> Opened:
        source = linked(scratch, {ending: path}) if ending else path
        return Opened(getattr(mne.io, f"read_raw_{reader}")(source), aux_in_volts=None)

    return read


def is_fif(path: Path, start: bytes) -> bool:
    """Whether a file starts as FIF does, packed or not."""
    return _unpacked(start).startswith(_FIF)


def read_fif(path: Path, scratch: Path) -> Opened:
    """Read continuous or epoched FIF, with the parts that it was split into."""
    with path.open("rb") as file:
        ending = ".fif.gz" if file.read(2) == _GZIP else ".fif"
    source = path if path.name.endswith(ending) else linked(scratch, {ending: path})
    try:
        raw = mne.io.read_raw_fif(source, allow_maxshield="yes")
    except ValueError as error:
        if "split" in str(error).lower():
            raise RecordingError("it is split, and the next part is not beside it.") from None
        if (content := mne.what(source)) == "epochs":
            return Opened(mne.read_epochs(source), aux_in_volts=None)
        if content in ("raw", "unknown"):
            raise
        held = "averages" if content == "evoked" else "no samples"
        raise RecordingError(f"it holds {held}; give the recording or its epochs.") from None
    parts = [Path(name) for name in raw.filenames[1:] if name]
    return Opened(raw, parts, aux_in_volts=None)


def read_persyst(path: Path, scratch: Path) -> Opened:
    """Read a .lay and its samples. MNE gets neither the patient's details nor a stale name."""
    text = "\n".join(decoded(path.read_bytes().splitlines()))
    entry = re.compile(r"(?im)^File=(.*)")
    named = entry.search(text)
    data = beside(path, PureWindowsPath(named[1].strip()).name if named else "", f"{path.stem}.dat")
    if data is None:
        raise RecordingError(f"its samples are missing; put {path.stem}.dat in the same folder.")
    text = entry.sub(f"File={linked(scratch, {'.dat': data}).name}", text)
    text = re.sub(r"(?ims)^\[Patient\].*?(?=^\[|\Z)", "", text) + _NO_PATIENT
    (tidy := scratch / "recording.lay").write_text(text, errors="replace")
    return Opened(mne.io.read_raw_persyst(tidy), [data])


def read_bci2000(path: Path, scratch: Path) -> Opened:
    """Read a BCI2000 .dat. MNE applies neither its gains nor its offsets, nor names channels."""
    raw = mne.io.read_raw_bci2k(path, preload=True)
    with path.open("rb") as file:
        header = file.read(int(re.findall(rb"HeaderLen=\s*(\d+)", file.readline())[0]))

    def listed(name: str) -> list[str]:
        found = re.search(rf"\s{name}= +(\d+) (.*)", header.decode("latin-1"))
        return found[2].split()[: int(found[1])] if found else []

    signals = raw.ch_names[: raw.get_channel_types().count("eeg")]
    for index, offset in enumerate(listed("SourceChOffset")[: len(signals)]):
        raw[index] = raw.get_data([index]) - float(offset)
    labels = list(map(unquote, listed("ChannelNames")))
    if len(set(labels)) == len(signals):
        raw.rename_channels(dict(zip(signals, labels, strict=True)))
    gains = dict.fromkeys(raw.ch_names[: len(signals)], 1e-6)
    for name, gain in zip(list(gains), listed("SourceChGain"), strict=False):
        number, unit = re.findall(r"(.*[\d.])(\D*)", gain.replace("muV", "uV"))[0]
        gains[name] = float(number) * (volts_in(unit) or 1e-6)
    return Opened(raw, gains=gains)


def is_snirf(path: Path, start: bytes) -> bool:
    """Whether an HDF5 file has SNIRF's group."""
    return start.startswith(b"\x89HDF") and (b"nirs" in start or path.suffix.lower() == ".snirf")


def is_kit(path: Path, start: bytes) -> bool:
    """Whether a file starts with KIT's directory of sections."""
    return start.startswith(_KIT_SECTIONS) or path.suffix.lower() in (".sqd", ".con")


def read_kit(path: Path, scratch: Path) -> Opened:
    """Read a continuous .sqd or .con. Epoched ones do not hold their events."""
    try:
        return by_mne("kit", ".sqd")(path, scratch)
    except TypeError as error:
        if "epochs" not in str(error):
            raise
    raise RecordingError("it holds epochs or marker coils; give the continuous recording.")


def is_nicolet(path: Path, start: bytes) -> bool:
    """Whether these are samples with Nicolet's header beside them."""
    return path.suffix.lower() == ".data" and bool(namesakes(path, ".head"))


def read_nicolet(path: Path, scratch: Path) -> Opened:
    """Read a .data with its .head."""
    parts = namesakes(path, ".head")
    raw = mne.io.read_raw_nicolet(linked(scratch, {".data": path} | parts), "eeg")
    return Opened(raw, list(parts.values()))


def is_bti(path: Path, start: bytes) -> bool:
    """Whether a file is named as 4D's runs are ("c,rfDC"), and has their settings beside it."""
    return path.name[1:2] == "," and bool(beside(path, "config"))


def read_bti(path: Path, scratch: Path) -> Opened:
    """Read a 4D Neuroimaging run."""
    config = path.with_name("config").absolute()
    raw = mne.io.read_raw_bti(path, config, beside(path.absolute(), "hs_file"))
    return Opened(raw, [config], aux_in_volts=None)


def is_fil(path: Path, start: bytes) -> bool:
    """Whether these are the samples of the FIL's optically pumped magnetometers."""
    return path.name.endswith("_meg.bin")


def is_artemis(path: Path, start: bytes) -> bool:
    """Whether these are samples with Artemis's header beside them."""
    header = namesakes(path, ".txt").get(".txt") if path.suffix.lower() == ".bin" else None
    return bool(header and b"<Header" in header.read_bytes())


def is_eximia(path: Path, start: bytes) -> bool:
    """Nexstim's files have no header, so the name is all there is."""
    return path.suffix.lower() == ".nxe"


def read_eximia(path: Path, scratch: Path) -> Opened:
    """Read Nexstim's eXimia, whose microvolts MNE gives as volts."""
    raw = mne.io.read_raw_eximia(path)
    signals = np.array(raw.ch_names)[np.array(raw.get_channel_types()) != "stim"]
    return Opened(raw, gains=dict.fromkeys(signals.tolist(), 1e-6))
