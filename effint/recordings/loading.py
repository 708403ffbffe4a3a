"""One way in for every kind of recording: a file, a dataset or an MNE object."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from effint.errors import InputError
from matlab_bridge import Dataset, read_set
from matlab_bridge.interop.eegprep import from_eegprep
from matlab_bridge.interop.mne_import import from_mne, read_with_mne

MNE_SUFFIXES = (".edf", ".bdf", ".vhdr", ".cnt", ".fif", ".fif.gz")
_PARTNERS = {".fdt": ".set", ".eeg": ".vhdr", ".vmrk": ".vhdr"}


def load_recording(source: Any) -> Dataset:
    """Return a recording as an EEGLAB dataset.

    Parameters
    ----------
    source : path, Dataset, eegprep's dict, mne.io.Raw or mne.Epochs
        A file may be .set, EDF, BDF, BrainVision (.vhdr), Neuroscan (.cnt) or FIF.
    """
    source = getattr(source, "EEG", source) if isinstance(source, tuple) else source
    if isinstance(source, Dataset):
        return source
    if isinstance(source, Mapping) and "srate" in source:
        return from_eegprep(source)
    if isinstance(source, str | os.PathLike):
        return load_file(Path(source).expanduser())
    if any(kind.__module__.startswith("mne.") for kind in type(source).__mro__):
        return from_mne(source)
    raise InputError(
        f"A recording must be a path, a dataset, eegprep's dict, mne.io.Raw or mne.Epochs, not "
        f"{type(source).__name__}. For an array, use find_intervals_array."
    )


def load_file(path: Path, *, header_only: bool = False) -> Dataset:
    """Read a recording. Only a .set has a header that can be read alone."""
    if partner := _PARTNERS.get(path.suffix.lower()):
        raise InputError(f"{path} is only a part of a recording. Give its {partner} file.")
    if path.name.lower().endswith(MNE_SUFFIXES):
        return read_with_mne(path)
    return read_set(path, header_only=header_only)
