"""One way in for every kind of recording: a file, a dataset or an MNE object."""

import os
from pathlib import Path
from typing import Any

from effint.errors import InputError
from matlab_bridge import Dataset, read_set

__all__ = ["RECORDING_SUFFIXES", "load_recording"]

RECORDING_SUFFIXES = (".set",)


def load_recording(source: Any) -> Dataset:
    """Return a recording as an EEGLAB dataset."""
    if isinstance(source, Dataset):
        return source
    if isinstance(source, str | os.PathLike):
        return read_set(Path(source))
    raise InputError(f"A recording must be a path or a dataset, not {type(source).__name__}.")
