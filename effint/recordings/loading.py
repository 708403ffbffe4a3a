"""One way in for every kind of recording: a file, a dataset or an MNE object."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from effint.errors import InputError
from effint.recordings.formats import registry
from effint.recordings.formats.common import RecordingError
from effint.recordings.formats.fieldtrip import FIELDTRIP
from effint.recordings.formats.reading import read_recording
from matlab_bridge import Dataset, MatlabFileError, read_set
from matlab_bridge.interop.eegprep import from_eegprep
from matlab_bridge.interop.mne_import import from_mne
from matlab_bridge.matfile.files import check_is_content, is_mat


def load_recording(source: object) -> Dataset:
    """Return a recording as an EEGLAB dataset.

    Parameters
    ----------
    source : path, Dataset, eegprep's dict, mne.io.Raw or mne.Epochs
        A file may be a .set, any recording that MNE reads, XDF, or a table of samples. Its
        content tells which.

    Returns
    -------
    Dataset
        Its ``data`` is (channels, samples) or (channels, samples, epochs), in microvolts.

    Examples
    --------
    >>> effint.load_recording("effint-demo/demo.set").srate
    250.0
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
    """Read a recording by its content. Only a .set has a header that can be read alone."""
    if path.suffix.lower() == ".fdt":
        raise InputError(f"{path} is only a part of a recording. Give its .set file.")
    if not path.is_dir():
        check_is_content(path)
        if is_mat(path):
            return _read_mat_file(path, header_only)
    kind = registry.format_of(path)
    # Samples, markers and logs may be tables too, but their header knows more about them.
    if kind is None or not kind.suffixes:
        owner = registry.owner_of(path)
        if owner and (owners_kind := registry.format_of(owner)):
            path, kind = owner, owners_kind
    if kind:
        return read_recording(path, kind)
    if path.suffix.lower() in (".set", ".mat"):
        return read_set(path)  # for its account of what is wrong
    raise RecordingError(f"{path}: {_why_unknown(path)}")


def _read_mat_file(path: Path, header_only: bool) -> Dataset:
    try:
        return read_set(path, header_only=header_only)
    except MatlabFileError:
        if path.suffix.lower() == ".set" or not FIELDTRIP.matches(path, b""):
            raise
    return read_recording(path, FIELDTRIP)


def _why_unknown(path: Path) -> str:
    if path.is_file() and not path.stat().st_size:
        return "the file is empty; copy or download it again."
    if path.suffix.lower() in (".eeg", ".vmrk") and not registry.owner_of(path):
        return "this is damaged, or is a part of a recording whose .vhdr file is not beside it."
    *names, last = registry.format_names()
    what = "this folder is" if path.is_dir() else "this is"
    what += " damaged, or" if registry.claimant(path) else ""
    return f"{what} not a recording in a format that effint reads: {', '.join(names)} or {last}."
