"""The formats that are read, and which of them a file is."""

from pathlib import Path

from effint.recordings.formats import (
    ant,
    brainvision,
    curry,
    edf,
    egi,
    neuroscan,
    nihon,
    others,
    table,
)
from effint.recordings.formats.common import Format, beside
from effint.recordings.formats.gdf import read_gdf
from effint.recordings.formats.others import by_mne, has, starts
from effint.recordings.formats.xdf import read_xdf

_START_BYTES = 1 << 16  # every signature, and a few rows of the widest table

# In the order of trying: signatures first, then files known by their company, then by name alone.
FORMATS = (
    Format("EDF", edf.read_edf, edf.is_edf, (".edf", ".rec"), True),
    Format("BDF", edf.read_edf, starts(rb"\xffBIOSEMI"), (".bdf",), True),
    Format("GDF", read_gdf, starts(rb"GDF \d\.\d"), (".gdf",), True),
    Format(
        "BrainVision", brainvision.read_brainvision, brainvision.is_header, (".vhdr", ".ahdr"), True
    ),
    Format("ANT Neuro", ant.read_ant, starts(rb"RIFF.{4}CNT |RF64.{8}CNT "), (".cnt",)),
    Format("Neuroscan", neuroscan.read_neuroscan, neuroscan.is_neuroscan, (".cnt",), True),
    Format("FIF", others.read_fif, others.is_fif, (".fif", ".fif.gz"), True),
    Format("XDF", read_xdf, starts(rb"XDF:", packed=True), (".xdf", ".xdfz", ".xdf.gz"), True),
    Format("Nihon Kohden", nihon.read_nihon, nihon.is_nihon, (".eeg",)),
    Format("EGI", egi.read_simple_binary, egi.is_simple_binary, (".raw",)),
    Format("Persyst", others.read_persyst, has(rb"\[FileInfo\]", rb"WaveformCount"), (".lay",)),
    Format("BCI2000", others.read_bci2000, starts(rb"(BCI2000V=.{1,9})?HeaderLen="), (".dat",)),
    Format("Neuroelectrics", by_mne("nedf", ".nedf"), has(rb"<NEDFversion"), (".nedf",), True),
    Format("Blackrock", by_mne("nsx", ".ns3"), starts(rb"NEURAL(SG|CD)|BRSMPGRP"), others.NSX),
    Format("SNIRF", by_mne("snirf", ".snirf"), others.is_snirf, (".snirf",), True),
    Format("EyeLink", by_mne("eyelink", ".asc"), has(rb"^\*\* ", rb"EYELINK"), ()),
    Format("BOXY", by_mne("boxy", ".txt"), starts(rb"BOXY\.EXE"), ()),
    Format("Hitachi", by_mne("hitachi", ".csv"), has(rb"^Header", rb"Wave\[nm\]"), ()),
    Format("KIT", others.read_kit, others.is_kit, (".sqd", ".con")),
    Format("Curry", curry.read_curry, curry.is_curry, (".cdt", ".dat")),
    Format("Nicolet", others.read_nicolet, others.is_nicolet, (".data",)),
    Format("4D/BTi", others.read_bti, others.is_bti, ()),
    Format("FIL", by_mne("fil"), others.is_fil, (".bin",)),
    Format("Artemis", by_mne("artemis123"), others.is_artemis, (".bin",)),
    Format("eXimia", others.read_eximia, others.is_eximia, (".nxe",)),
    Format("a table of samples", table.read_table, table.is_table, ()),
)
FOLDER_FORMATS = (
    Format("EGI", egi.read_mff, egi.is_mff, (".mff",), True),
    Format("CTF", by_mne("ctf"), others.holds("*.res4"), (".ds",), True),
    Format("MEF", by_mne("mef", ".mefd"), others.holds("*.timd"), (".mefd",), True),
    Format("NIRx", by_mne("nirx"), others.holds("*.wl1"), ()),
    Format("Neuralynx", by_mne("neuralynx"), others.holds("*.ncs"), ()),
)
# By the ending of a part, the endings of the files that it may belong to.
_OWNERS = {
    **dict.fromkeys((".eeg", ".vmrk", ".amrk"), (".vhdr", ".ahdr")),
    ".dat": (".vhdr", ".lay"),
    **dict.fromkeys((".evt", ".trg", ".seg"), (".cnt", ".vhdr")),
    **dict.fromkeys((".21e", ".log", ".pnt"), (".eeg",)),
    **dict.fromkeys((".dpa", ".dpo", ".cef", ".ceo", ".dap", ".rs3"), ("", ".cdt", ".dat")),
    ".head": (".data",),
}


def format_of(path: Path) -> Format | None:
    """The format that a file's or a folder's content shows, whatever its name."""
    if path.is_dir():
        return next((kind for kind in FOLDER_FORMATS if kind.matches(path, b"")), None)
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    return next((kind for kind in FORMATS if kind.matches(path, start)), None)


def owner_of(part: Path) -> Path | None:
    """The recording to which a file of samples, markers or labels belongs."""
    if owner := beside(part, *(part.stem + end for end in _OWNERS.get(part.suffix.lower(), ()))):
        return owner
    folder = part.absolute().parent
    return folder if claimant(folder) or part.suffix.lower() in (".hdr", ".ncs") else None


def claimant(path: Path) -> Format | None:
    """The format that a name promises."""
    kinds = FOLDER_FORMATS if path.is_dir() else FORMATS
    name = path.name.lower()
    return next((k for k in kinds if k.owns_suffixes and name.endswith(k.suffixes)), None)


def is_recording(path: Path) -> bool:
    """Whether a search of a folder takes this. A damaged one counts, so that it is reported."""
    if claimant(path) or (path.suffix.lower() == ".set" and not path.is_dir()):
        return True
    name = path.name.lower()
    named = [kind for kind in FORMATS if name.endswith(kind.suffixes)]
    return bool(named) and path.is_file() and format_of(path) in named


def format_names() -> list[str]:
    """All that is read, for a message."""
    *files, tables = (kind.name for kind in FORMATS)
    names = ["EEGLAB", "FieldTrip", *files, *(kind.name for kind in FOLDER_FORMATS), tables]
    return list(dict.fromkeys(names))
